"""OpenFst's text symbol tables, which Kaldi and k2 use too: a symbol and its number on each line."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pynini

from fstlib.core.errors import FstlibError
from fstlib.core.files import read_text
from fstlib.core.symbols import EPSILON

PHONES, WORDS = "phones.txt", "words.txt"


def read_table(path: Path) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for line, text in enumerate(read_text(path).split("\n"), 1):
        if not (fields := text.split()):
            continue
        if len(fields) != 2 or not fields[1].isdecimal() or len(fields[1]) > 9:
            raise FstlibError(f"expected a symbol and its number, not {text[:40]!r}", path, line)
        if numbers.setdefault(fields[0], int(fields[1])) != int(fields[1]):
            raise FstlibError(f"{fields[0]!r} has two numbers", path, line)
    return numbers


class Table:
    """Numbers symbols as they come, or as the file at `path` does."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.numbers = read_table(path) if path else {EPSILON: 0}

    def add(self, name: str) -> int:
        """The number of a symbol. A new symbol gets the next one, unless the table is a file's."""
        if not name:
            return 0
        if self.path and name not in self.numbers:
            raise FstlibError(f"has no number for {name!r}", self.path)
        return self.numbers.setdefault(name, len(self.numbers))

    __getitem__ = add

    def text(self) -> str:
        return "".join(f"{name} {number}\n" for name, number in self.numbers.items())

    def subset(self, names: Iterable[str], title: str) -> pynini.SymbolTable:
        """The table for one FST, which need not carry a whole corpus's words."""
        table = pynini.SymbolTable(title)
        for number, name in sorted({(self[name], name or EPSILON) for name in ("", *names)}):
            table.add_symbol(name, number)
        return table


class Tables(NamedTuple):
    phones: Table
    words: Table

    @staticmethod
    def of(folder: Path | None) -> "Tables":
        """The tables in a folder such as Kaldi's `lang`, or else new ones."""
        return Tables(Table(folder and folder / PHONES), Table(folder and folder / WORDS))
