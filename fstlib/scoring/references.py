"""Reads right answers and pairs them with outputs: from lexica, lines of text, or folders."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding, read_text
from fstlib.core.tables import read_rows
from fstlib.dictionary.reader import read_entries


class Item(NamedTuple):
    """A word, line or file. If `output` is None, it is still to be made from `text`."""

    text: str
    references: list[str]
    output: str | None = None


def read_lexicon(
    path: Path, decoding: Decoding = UNICODE, marks: Collection[str] = ()
) -> dict[str, list[str]]:
    """Each word's transcriptions. Where a later column has the same phones with `marks`, that is taken."""
    rows = [row for row in read_rows(path, read_text(path, decoding)) if row[1]]
    lexicon: dict[str, list[str]] = {}
    for entry in read_entries(rows, weighted=False, marks=marks):
        lexicon.setdefault(entry.word, []).append(" ".join(entry.phones))
    if not lexicon:
        raise FstlibError("has no entries", path)
    return lexicon


def from_files(
    reference: Path, output: Path | None, decoding: Decoding, marks: Collection[str]
) -> list[Item]:
    """A lexicon against the grammar, another lexicon, or a line for each word; or line against line."""
    if output is None:
        return [Item(*entry) for entry in read_lexicon(reference, decoding, marks).items()]
    wanted, found = (read_text(path, decoding).removesuffix("\n").split("\n") for path in (reference, output))
    if not _is_table(wanted):
        items = [Item(f"line {number}", [line]) for number, line in enumerate(wanted, 1)]
    else:
        items = from_files(reference, None, decoding, marks)
        listed = {item.text for item in items}
        lines_with_words = sum(re.split(r"[\t;, ]", line)[0] in listed for line in found)
        if 2 * lines_with_words > len(found) or _is_table(found):
            theirs = read_lexicon(output, decoding, marks)
            return [item._replace(output=theirs.get(item.text, [""])[0]) for item in items]
    unpaired = [*found[len(items) :], *(item.references[0] for item in items[len(found) :])]
    if any(line.strip() for line in unpaired):
        raise FstlibError(f"has {len(found)} lines, but {reference} has {len(items)} entries", output)
    return [item._replace(output=line) for item, line in zip(items, found) if line or item.references[0]]


def _is_table(lines: list[str]) -> bool:
    """Whether most rows have a word, and then a tab or a spreadsheet's separator."""
    filled = [line for line in lines if line.strip()]
    return 2 * sum(bool(re.match(r"[^\t]+\t|[^\s;,]+[;,]\S", line)) for line in filled) > len(filled)


def from_folders(
    reference: Path, output: Path | None, decoding: Decoding, suffix: str
) -> tuple[list[Item], list[FstlibError]]:
    """Files that end in `suffix` against `.txt` files, and the faults. A missing output is all wrong."""
    wanted = _files(reference, suffix)
    if not wanted:
        raise FstlibError(f"holds no {suffix} files", reference)
    found = _files(output or reference, ".txt")
    by_stem = {name.name: path for name, path in found.items()}
    items, faults = [], []
    for name, path in wanted.items():
        is_unique = len(by_stem) == len(found) and len({each.name for each in wanted}) == len(wanted)
        partner = found.get(name) or (by_stem.get(name.name) if is_unique else None)
        try:
            if partner is None:
                faults.append(FstlibError(f"has no {name.name}.txt in {output or reference}", path))
            text, right = read_text(partner, decoding) if partner else "", [read_text(path, decoding)]
            items.append(Item(str(name), right, text) if output else Item(text.strip(), right))
        except FstlibError as error:
            faults.append(error)
    return items, faults


def _files(folder: Path, suffix: str) -> dict[Path, Path]:
    paths = sorted(path for path in folder.rglob("[!.]*") if path.suffix.lower() == suffix.lower())
    return {path.relative_to(folder).with_suffix(""): path for path in paths}
