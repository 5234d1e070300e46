"""What a lexicon holds: words, their pronunciations, counts of each, and sound examples."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

NEW, OK, BAD = "new", "ok", "bad"
MAX_SOUNDS = 5

_SPAN = re.compile(r"(.+)@(\d{1,9}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)")
_ACCENT = re.compile("[\u0300-\u036f]")


class Sound(NamedTuple):
    """A recording, relative to its corpus, and where in it a word was said, if that is known."""

    file: str
    start: float | None = None
    end: float | None = None

    def __str__(self) -> str:
        return self.file if self.start is None else f"{self.file}@{self.start:.3f}-{self.end:.3f}"

    @classmethod
    def parse(cls, text: str) -> "Sound":
        span = _SPAN.fullmatch(text)
        return cls(span[1], float(span[2]), float(span[3])) if span else cls(text)


class Variant(NamedTuple):
    """One pronunciation of a word, as the lexicon's alphabet writes it. Empty if none could be proposed."""

    pronunciation: str
    count: int | None = None  # type: ignore[assignment]
    sounds: tuple[str, ...] = ()
    status: str = ""
    """`new` awaits review, `ok` was accepted and `bad` was rejected."""
    probability: float | None = None
    """What a dictionary gave, for want of a count."""

    @property
    def is_usable(self) -> bool:
        return bool(self.pronunciation) and self.status != BAD

    def plus(self, other: "Variant") -> "Variant":
        """This pronunciation, with the evidence for both."""
        sounds = tuple(dict.fromkeys(self.sounds + other.sounds))
        return self._replace(count=add_counts(self.count, other.count), sounds=sounds)


class Entry(NamedTuple):
    word: str
    variants: tuple[Variant, ...]
    count: int | None = None  # type: ignore[assignment]
    notes: tuple[str, ...] = ()
    """Comments, and lines with other programs' keywords, which are kept as they are."""

    def plus(self, other: "Entry") -> "Entry":
        """Both entries in one, as when a file lists a word twice."""
        variants = distinct(self.variants + other.variants)
        return Entry(self.word, variants, add_counts(self.count, other.count), self.notes + other.notes)


@dataclass
class Lexicon:
    entries: dict[str, Entry] = field(default_factory=dict)
    language: str | None = None
    alphabet: str | None = None
    notes: tuple[str, ...] = ()
    format: str = "wrd"
    """The format that it was read from."""

    def add(self, entry: Entry) -> None:
        listed = self.entries.get(entry.word)
        self.entries[entry.word] = listed.plus(entry) if listed else entry


def add_counts(first: int | None, second: int | None) -> int | None:
    return None if first is None and second is None else (first or 0) + (second or 0)


def distinct(variants: Iterable[Variant]) -> tuple[Variant, ...]:
    """Variants that are written alike become one."""
    found: dict[str, Variant] = {}
    for variant in variants:
        earlier = found.get(variant.pronunciation)
        found[variant.pronunciation] = earlier.plus(variant) if earlier else variant
    return tuple(found.values())


def fold(text: str) -> str:
    """Without case and accents, for sorting and searching."""
    text = text.lower()
    return text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFD", text))
