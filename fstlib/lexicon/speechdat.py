"""SpeechDat's LEXICON.TBL: a word, its frequency and each of its pronunciations, between tabs."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core.tables import read_rows
from fstlib.lexicon.entries import Entry, Lexicon, Variant, distinct

_HEADER = ("Orthography", "Frequency", "Pronunciation")
_HEADINGS = {
    "word": re.compile("ortho(graphy)?|word", re.IGNORECASE),
    "count": re.compile("freq(uency)?|count", re.IGNORECASE),
    "phones": re.compile("(pron|phon|transcr|sampa|variant|alternativ).*|", re.IGNORECASE),
}
_COUNT = re.compile(r"\d{1,15}([.,]0+)?|\d([.,]\d+)?[eE]\+?\d{1,2}")  # As a spreadsheet may write it.
_SAMPLED_LINES = 500

_Rows = list[tuple[int | None, list[str]]]


class _Columns(NamedTuple):
    word: int = 0
    frequency: int | None = 1
    other: frozenset[int] = frozenset()
    """Those whose heading is not that of a pronunciation."""


def is_table(text: str, path: Path) -> bool:
    """Known by its name, its header, or whole numbers where a dictionary would have probabilities."""
    rows = _rows("\n".join(text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES]), path)
    headings = {cell.lower() for _, cells in rows[:3] if _columns(cells) for cell in cells}
    counts = {cells[1] if len(cells) > 2 else "" for _, cells in rows}
    return (
        path.suffix.lower() == ".tbl"
        or bool(headings & {"orthography", "frequency"})
        or (all(map(str.isdecimal, counts)) and bool(counts - {"1"}))
    )


def _rows(text: str, path: Path) -> _Rows:

    return [(place.line, cells) for place, cells in read_rows(path, text) if cells]


def _columns(cells: list[str]) -> _Columns | None:
    """What a header says, if this row is one."""
    words, counts, phones = (
        [at for at, cell in enumerate(cells) if heading.fullmatch(cell)] for heading in _HEADINGS.values()
    )
    if not words or not (counts or any(cells[at] for at in phones)):
        return None
    return _Columns(words[0], counts[0] if counts else None, frozenset(range(len(cells))) - set(phones))


def parse(text: str, path: Path) -> Lexicon:
    """The header and the frequency may be left out, and a spreadsheet may have put a title on top."""
    rows, lexicon = _rows(text, path), Lexicon(format="speechdat")
    header = next(((at, found) for at, (_, cells) in enumerate(rows[:3]) if (found := _columns(cells))), None)
    has_counts = any(_COUNT.fullmatch(cell) for _, cells in rows for cell in cells[1:2])
    at, columns = header or (-1, _Columns(0, 1 if has_counts else None))
    for line, cells in rows[at + 1 :]:
        row = dict(enumerate(cells))
        word = row.pop(columns.word, "")
        count = "" if columns.frequency is None else row.pop(columns.frequency, "")
        written = [" ".join(cell.split()) for at, cell in row.items() if cell and at not in columns.other]
        if not word or not written:
            raise FstlibError(f"the entry {word!r} needs a word, its frequency and its phones", path, line)
        if count and not _COUNT.fullmatch(count):
            raise FstlibError(f"the frequency {count[:40]!r} of {word!r} is not a whole number", path, line)
        number = min(round(float(count.replace(",", "."))), 10**15) if count else None
        lexicon.add(Entry(word, distinct(map(Variant, written)), number))
    return lexicon


def format_table(entries: Iterable[Entry]) -> str:
    """The pronunciations must have their phones between spaces."""
    rows = (
        (entry.word, str(entry.count or 0), *(variant.pronunciation for variant in entry.variants))
        for entry in entries
    )
    return "".join("\t".join(row) + "\n" for row in (_HEADER, *rows))
