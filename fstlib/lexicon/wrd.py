"""The lexicon layout of Pollák and Hanžl: for each word a block of lines, each behind a keyword.

WRD, PRN, OCW, OCP and SND are theirs. We add CHK and PRB, and an opening block of LEX, LNG and ALP.
"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from fstlib.core.errors import FstlibError
from fstlib.lexicon.entries import BAD, NEW, OK, Entry, Lexicon, Variant, distinct

FORMAT_VERSION = 1
SIGNATURE = re.compile(r"^[ \t]*(WRD|LEX)[ \t]*:", re.IGNORECASE | re.MULTILINE)

_WORD_LINE = re.compile(r"\n[ \t]*WRD[ \t]*:", re.IGNORECASE)
_KEYWORDS = frozenset({"PRN", "OCW", "OCP", "PRB", "SND", "CHK"})
_HEADER_KEYWORDS = frozenset({"LEX", "LNG", "ALP"})
_ESCAPED = re.compile("%(2C|3B|25|0A)")
_SPECIAL = re.compile("[,;\n]|%(?=2C|3B|25|0A)")

_Fields = dict[str, tuple[str, int]]
"""For each keyword, its value and its line."""
_Value = TypeVar("_Value")


def parse(text: str, path: Path) -> Lexicon:
    head, *blocks = _WORD_LINE.split("\n" + text)
    lexicon, line = _header(head, path), head.count("\n") + 1
    for block in blocks:
        lexicon.add(_entry(block, path, line))
        line += block.count("\n") + 1
    return lexicon


def _header(text: str, path: Path) -> Lexicon:
    fields, notes = _fields(text.split("\n"), _HEADER_KEYWORDS | _KEYWORDS, path, 0)
    for keyword in sorted(_KEYWORDS & fields.keys()):
        raise FstlibError(f"{keyword}: comes before any WRD: line", path, fields[keyword][1])
    if (version := _value(fields, "LEX", _count, path) or 0) > FORMAT_VERSION:
        raise FstlibError(f"has format version {version}, from a newer fstlib; upgrade to read it", path)
    return Lexicon({}, _value(fields, "LNG", str, path), _value(fields, "ALP", str, path), notes)


def _fields(
    lines: list[str], keywords: frozenset[str], path: Path, first: int
) -> tuple[_Fields, tuple[str, ...]]:
    fields: _Fields = {}
    notes = []
    for number, line in enumerate(lines, first):
        if not line:
            continue
        keyword, colon, value = line.partition(":")
        if (keyword := keyword.strip().upper()) in keywords and colon:
            if keyword in fields:
                cause = f"a second {keyword}: line for one word; is its WRD: missing?"
                raise FstlibError(cause, path, number)
            fields[keyword] = value.strip(), number
        elif keyword.startswith("#") or (colon and keyword.isalnum()):
            notes.append(line.strip())
        elif line.strip():
            raise FstlibError(f"{line[:40]!r} does not start with a keyword, such as PRN:", path, number)
    return fields, tuple(notes)


def _entry(block: str, path: Path, line: int) -> Entry:
    first, *lines = block.split("\n")
    fields, notes = _fields(lines, _KEYWORDS, path, line + 1)
    if not (word := first.strip()) or "PRN" not in fields:
        raise FstlibError(f"the entry {word!r} needs a word, and then a PRN: line", path, line)
    written = [_unescape(text.strip()) for text in fields["PRN"][0].rstrip("; ").split(";")]
    columns = [_column(fields, keyword, read, empty, len(written), path) for keyword, read, empty in _COLUMNS]
    variants = tuple(map(Variant, written, *columns))
    count = _value(fields, "OCW", _count, path)
    return Entry(word, distinct(variants) if len(variants) > 1 else variants, count, notes)


def _value(fields: _Fields, keyword: str, read: Callable[[str], _Value], path: Path) -> _Value | None:
    text, line = fields.get(keyword, ("", 0))
    try:
        return read(text) if text else None
    except ValueError as error:
        raise FstlibError(f"{keyword}: {error}", path, line) from None


def _column(
    fields: _Fields, keyword: str, read: Callable[[str], object], empty: object, size: int, path: Path
) -> list:
    """A line's value for each pronunciation. One CHK value stands for all."""
    if keyword not in fields:
        return [empty] * size
    text, line = fields[keyword]
    cells = [cell.strip() for cell in text.split(";")] * (size if keyword == "CHK" and ";" not in text else 1)
    try:
        if any(cells[size:]):
            raise ValueError(f"has {len(cells)} values, but PRN: has {size}")
        return [read(cell) if cell else empty for cell in cells[:size]] + [empty] * (size - len(cells))
    except ValueError as error:
        raise FstlibError(f"{keyword}: {error}", path, line) from None


def _count(text: str) -> int:
    if not text.isdecimal() or len(text) > 18:
        raise ValueError(f"{text[:40]!r} is not a count")
    return int(text)


def _probability(text: str) -> float:
    if not re.fullmatch(r"[01]?[.,]?\d+([eE]-\d+)?", text) or (number := float(text.replace(",", "."))) > 1:
        raise ValueError(f"{text[:40]!r} is not a probability")
    return number


def _sounds(text: str) -> tuple[str, ...]:
    return tuple([_unescape(name.strip()) for name in text.split(",") if name.strip()])


def _status(text: str) -> str:
    if text.lower() not in (NEW, OK, BAD):
        raise ValueError(f"{text[:40]!r} is not {NEW}, {OK} or {BAD}")
    return text.lower()


_COLUMNS: list[tuple[str, Callable[[str], object], object]] = [
    ("OCP", _count, None),
    ("SND", _sounds, ()),
    ("CHK", _status, ""),
    ("PRB", _probability, None),
]


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda char: f"%{ord(char[0]):02X}", text)


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "%" in text else text


def format_header(lexicon: Lexicon) -> str:
    """Nothing for a lexicon that declares nothing, which so stays exactly in the paper's layout."""
    declared = {"LNG": lexicon.language, "ALP": lexicon.alphabet}
    lines = [f"{keyword}:\t{value}" for keyword, value in declared.items() if value]
    lines = [f"LEX:\t{FORMAT_VERSION}", *lines, *lexicon.notes] if lines else list(lexicon.notes)
    return "\n".join(lines) + "\n\n" if lines else ""


def format_entry(entry: Entry) -> str:
    written, counts, sounds, statuses, probabilities = zip(*entry.variants)
    lines = [f"WRD:\t{entry.word}", "PRN:\t" + ";".join(map(_escape, written))]
    if entry.count is not None:
        lines.append(f"OCW:\t{entry.count}")
    for keyword, numbers in (("OCP", counts), ("PRB", probabilities)):
        if numbers.count(None) < len(numbers):
            cells = ["" if number is None else str(number) for number in numbers]
            lines.append(f"{keyword}:\t" + ";".join(cells))
    if any(sounds):
        lines.append("SND:\t" + ";".join([",".join(map(_escape, names)) for names in sounds]))
    if any(statuses):
        lines.append("CHK:\t" + ";".join(statuses))
    return "\n".join([*lines, *entry.notes, "\n"])


def format_entries(entries: Iterable[Entry]) -> str:
    return "".join(map(format_entry, entries))
