"""Compiles the entries of a pronunciation dictionary into an FST from words to phones."""

import math
from collections.abc import Iterable

import pynini

from fstlib.core import fsts
from fstlib.core.symbols import BOUNDARY, FILLER, SILENCE, Symbols
from fstlib.dictionary.reader import Entry
from fstlib.grammar.archive import Archive
from fstlib.grammar.runtime.cascades import Cascades
from fstlib.grammar.runtime.token_reader import TokenReader

_HTK_PAUSES = ("sp", SILENCE)


def without_final_pauses(entries: list[Entry]) -> list[Entry]:
    """HTK's recipes end every pronunciation with a pause. Here one is optional after any word."""
    is_paused = [len(entry.phones) > 1 and entry.phones[-1] in _HTK_PAUSES for entry in entries]
    if 2 * sum(is_paused) < len(entries):
        return entries
    pairs = zip(entries, is_paused)
    return [entry._replace(phones=entry.phones[:-1]) if paused else entry for entry, paused in pairs]


def read_respellings(entries: list[Entry], base: Archive) -> list[Entry]:
    """In a dictionary that extends a grammar, a pronunciation with none of its phones is a respelling."""
    phones = {*base.settings.phones, *base.settings.marks, SILENCE, FILLER}
    if not base.settings.phones or not any(phones.isdisjoint(entry.phones) for entry in entries):
        return entries
    reader = TokenReader(Cascades(base))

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
        # Counts are scaled to the greatest.
        (word, coded, rank * 1e-5 - math.log(probability / max(1, *variants.values())))
        for word, variants in words.items()
        for rank, (coded, probability) in enumerate(variants.items())
    )
    return fsts.from_pairs(rows)
