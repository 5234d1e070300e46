"""Reads pronunciation dictionaries: MFA's and Kaldi's, the same saved by a spreadsheet, and HTK's."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fstlib.core import htk_strings, tables
from fstlib.core.errors import FstlibError, Place
from fstlib.core.symbols import BOUNDARY

MIN_PROBABILITY = 1e-6  # MFA, Kaldi and HTK refuse a probability of 0, or take its logarithm.
_MAX_NUMBERS = 4  # Before the phones: a probability, then three figures about silence that are not used.
_NUMBER = re.compile(r"-?\d+[.,]\d+([eE]-?\d+)?|\d+[eE]-\d+|1")
# A count on its own, or the probabilities before the phones. In SAMPA, a bare 9 among others is a phone.
_COUNT_OR_PROBABILITIES = re.compile(r"^\d+$|^(-?\d+[.,]\d+(e-?\d+)?(\s+|$))+")
_HTK_FIELD = re.compile(rf"\s*({htk_strings.STRING})")
_HTK_PROBABILITY = re.compile(r"[01]?\.\d+([eE]-\d+)?|1\.?|\d[eE]-\d+")


class Row(NamedTuple):
    """One pronunciation of a word."""

    word: str
    phones: Sequence[str]
    weight: float = 1.0
    """A probability or a count. Only its ratio to the word's other weights matters."""


class Entry(NamedTuple):
    """A pronunciation, with the line that it was read from."""

    word: str
    phones: tuple[str, ...]
    probability: float
    place: Place


def read_entries(rows: list[tables.Row], weighted: bool = True, marks: Collection[str] = ()) -> list[Entry]:
    """Entries from rows of a word, perhaps some numbers, and phones between spaces.

    If not `weighted`, the numbers are passed over unread, and may be counts.
    Where a later column has the same phones with `marks` among them, that column is taken.
    """
    has_title = len(rows) > 1 and len(rows[0][1]) == 1 and all(len(cells) > 1 for _, cells in rows[1:])
    header, rows = tables.split_header(rows[1:] if has_title else rows)
    word_column = header.index("word") if "word" in header else 0
    entries = []
    for place, cells in rows:
        has_columns = len(cells) > 1
        fields = list(cells) if has_columns else "".join(cells).split()
        word = fields.pop(word_column if has_columns else 0) if word_column < len(fields) else ""
        numbers: list[str] = []
        while weighted and len(fields) > 1 and len(numbers) < _MAX_NUMBERS and _NUMBER.fullmatch(fields[0]):
            numbers.append(fields.pop(0))
        columns = fields if has_columns else [" ".join(fields)]
        if not weighted:
            columns = [rest for column in columns if (rest := _COUNT_OR_PROBABILITIES.sub("", column))]
        if not word or not columns or not columns[0]:
            raise place.error(f"the entry {' '.join(cells)!r} needs a word, then its phones")
        phones = _with_marks(columns, marks)
        if weighted and BOUNDARY in phones:
            raise place.error(f"{BOUNDARY!r} marks a word boundary, and cannot be a phone")
        probability = tables.parse_number(numbers[0], place) if numbers else 1.0
        entries.append(Entry(word, phones, max(probability, MIN_PROBABILITY), place))
    return entries


def _with_marks(columns: list[str], marks: Collection[str]) -> tuple[str, ...]:
    """The phones of the first column, or of the longest later one that only adds marks to them."""
    first = columns[0].split()
    later = (column.split() for column in columns[1:])
    marked = [phones for phones in later if [phone for phone in phones if phone not in marks] == first]
    fullest = max([first, *marked], key=len)
    return tuple(fullest)


def parse_mfa(text: str, path: Path) -> list[Row]:
    """Reads MFA's dictionaries, and Kaldi's `lexicon.txt` and `lexiconp.txt`, which are a kind of them."""
    entries = read_entries(tables.read_rows(path, text))
    return [Row(entry.word, entry.phones, entry.probability) for entry in entries]


def parse_htk(text: str, path: Path) -> list[Row]:
    """Reads `word [output] probability phones`, where the second and third fields are optional."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            word, *rest = _htk_fields(line.rstrip())
        except ValueError as error:
            raise FstlibError(f"{line[:40]!r} has a bad escape: {error}", path, number) from None
        if rest and rest[0].startswith("[") and rest[0].endswith("]"):
            del rest[0]
        weight = float(rest.pop(0)) if len(rest) > 1 and _HTK_PROBABILITY.fullmatch(rest[0]) else 1.0
        if not word or not rest or not all(rest):
            raise FstlibError(f"the entry {line[:40]!r} needs a word, then its phones", path, number)
        rows.append(Row(word, tuple(rest), weight))
    return rows


def _htk_fields(line: str) -> Iterator[str]:
    position = 0
    while position < len(line):
        if not (field := _HTK_FIELD.match(line, position)):
            raise ValueError("a backslash must be doubled")
        position = field.end()
        yield htk_strings.unescape(field[1])
