"""Alphabets: ways to write a grammar's phones down."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import pynini

from fstlib.core.errors import GrammarError
from fstlib.core.symbols import BOUNDARY, FILLER, SILENCE, Symbols
from fstlib.core.transduction.runner import Runner

WORD_SEPARATOR = " | "


class Alphabet:
    """Writes phones through a cascade of FSTs, a word at a time.

    A phonetic alphabet prints its symbols between spaces. A romanisation (`joined`) prints the
    symbols of a word run together, and spaces between words.
    """

    def __init__(
        self,
        name: str,
        cascade: Sequence[pynini.Fst] = (),
        symbols: Symbols | None = None,
        joined: bool = False,
    ) -> None:
        self.name = name
        self.cascade = tuple(cascade)
        self.symbols = symbols or Symbols()
        self.joined = joined
        self._runner = Runner(self.cascade)
        self._convert = lru_cache(maxsize=4096)(self._run)

    def __reduce__(self) -> tuple[type["Alphabet"], tuple[object, ...]]:
        return Alphabet, (self.name, self.cascade, self.symbols, self.joined)

    def __repr__(self) -> str:
        return f"<Alphabet {self.name}>"

    def _run(self, phones: tuple[str, ...]) -> tuple[str, ...] | None:
        coded = BOUNDARY + self.symbols.encode(phones) + BOUNDARY
        written = self._runner.best(coded)
        return None if written is None else tuple(self.symbols.decode(written.strip(BOUNDARY)))

    def convert(self, phones: Iterable[str]) -> tuple[str, ...]:
        """The phones of one word, in this alphabet."""
        phones = tuple(phones)
        if not self.cascade or phones in ((), (FILLER,), (SILENCE,)):
            return phones
        if (written := self._convert(phones)) is None:
            raise GrammarError(f"the alphabet {self.name} cannot write {' '.join(phones)!r}")
        return written

    def label(self, phone: str) -> str:
        """One phone, as a tier or an arc shows it. A romanisation has no letters for single phones."""
        return phone if self.joined or not phone else " ".join(self.convert([phone]))

    def write(self, words: Iterable[Iterable[str]]) -> str:
        """A line of text for the phones of several words."""
        within, between = ("", " ") if self.joined else (" ", WORD_SEPARATOR)
        return between.join(within.join(self.convert(word)) for word in words)

    def write_sentence(self, symbols: Iterable[str]) -> str:
        """A line of text for phones with boundaries and pauses among them."""
        return self.write(split_words(symbols))


IPA = Alphabet("ipa")


def split_words(symbols: Iterable[str]) -> list[tuple[str, ...]]:
    """The runs of phones between boundaries and pauses."""
    runs = itertools.groupby(symbols, (BOUNDARY, SILENCE).__contains__)
    return [tuple(run) for is_gap, run in runs if not is_gap]


def choose_alphabet(alphabets: Mapping[str, Alphabet], name: str) -> Alphabet:
    if name not in alphabets:
        raise GrammarError(f"this grammar has no alphabet {name!r}; it has {', '.join(alphabets)}")
    return alphabets[name]
