"""Reads a pronunciation dictionary in MFA's format, and compiles it."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import pynini

from fstlib.core import fsts
from fstlib.grammar.archive import Archive
from fstlib.grammar.compiler.patterns import parse_number
from fstlib.grammar.compiler.syntax import Place
from fstlib.grammar.compiler.tables import Row, split_header
from fstlib.grammar.runtime.cascades import Cascades
from fstlib.grammar.runtime.token_reader import Reader
from fstlib.core.symbols import BOUNDARY, FILLER, SILENCE, Symbols

_NUMBER = re.compile(r"-?\d+[.,]\d+([eE]-?\d+)?|\d+[eE]-\d+|1")
_NUMERIC_COLUMNS = 4  # A probability, then three figures about silence that are not used here.


class Entry(NamedTuple):
    word: str
    phones: tuple[str, ...]
    probability: float
    place: Place


def read_entries(rows: list[Row]) -> list[Entry]:
    """Entries from rows of a word, up to four numbers, and phones between spaces."""
    if len(rows) > 1 and len(rows[0][1]) == 1 and all(len(cells) > 1 for _, cells in rows[1:]):
        rows = rows[1:]  # A spreadsheet's title.
    entries = []
    for place, cells in split_header(rows)[1]:
        word, *rest = cells if len(cells) > 1 else " ".join(cells).split() or [""]
        numbers: list[str] = []
        while len(rest) > 1 and len(numbers) < _NUMERIC_COLUMNS and _NUMBER.fullmatch(rest[0]):
            numbers.append(rest.pop(0))
        phones = tuple(rest[0].split() if len(cells) > 1 else rest)
        if not word or not phones:
            raise place.error(f"the entry {' '.join(cells)!r} needs a word, then its phones")
        if BOUNDARY in phones:
            raise place.error(f"{BOUNDARY!r} marks a word boundary, and cannot be a phone")
        probability = parse_number(numbers[0], place) if numbers else 1.0
        entries.append(Entry(word, phones, max(probability, 1e-6), place))
    return entries


def sound_out(entries: list[Entry], base: Archive) -> list[Entry]:
    """In a dictionary that extends a grammar, a pronunciation with none of its phones is a respelling."""
    phones = {*base.settings.phones, *base.settings.marks, SILENCE, FILLER}
    if not base.settings.phones or not any(phones.isdisjoint(entry.phones) for entry in entries):
        return entries
    reader = Reader(Cascades(base))

    def read(entry: Entry) -> Entry:
        words = reader.respell(text := " ".join(entry.phones))
        if not words or not all(word.known for word in words):
            raise entry.place.error(f"{text!r} is neither phones of the grammar nor text that it can read")
        coded = "".join(word.pronunciations[0][0] for word in words).replace(BOUNDARY, "")
        return entry._replace(phones=tuple(reader.symbols.decode(coded)))

    return [read(entry) if phones.isdisjoint(entry.phones) else entry for entry in entries]


def compile_dictionary(entries: Iterable[Entry], symbols: Symbols) -> pynini.Fst:
    """Words to phones. A capitalised word answers for its lower case too, unless that is listed."""
    words: dict[str, dict[str, float]] = {}
    for entry in entries:
        words.setdefault(entry.word, {}).setdefault(symbols.encode(entry.phones), entry.probability)
    for word in list(words):
        words.setdefault(word.lower(), words[word])
    rows = (
        # Of equally likely variants, the first listed is canonical: the rest cost a trifle more.
        (word, coded, rank * 1e-5 - math.log(probability))
        for word, variants in words.items()
        for rank, (coded, probability) in enumerate(variants.items())
    )
    return fsts.from_pairs(rows)
