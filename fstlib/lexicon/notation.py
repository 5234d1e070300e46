"""Pronunciations as people write them in a lexicon, and the way back from those to a grammar's phones."""

import itertools
import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

import pynini

from fstlib.core import fsts
from fstlib.core.alphabet import choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.core.symbols import BOUNDARY, FILLER, OTHER, SILENCE
from fstlib.core.transduction.runner import Runner
from fstlib.grammar import Grammar
from fstlib.lexicon.entries import Lexicon

# Pollák and Hanžl write a word of these without spaces, and the alphabets are made for that.
_RUN_TOGETHER = ("ctu", "ctu-lower", "sampa")
_SAMPLED_ENTRIES = 300

Words = Sequence[Sequence[str]]
"""The phones of each word of a pronunciation. An acronym has several words."""


class Notation:
    """One alphabet of one grammar."""

    def __init__(self, grammar: Grammar, name: str) -> None:
        self.grammar, self.name = grammar, name
        self.alphabet = choose_alphabet(grammar.alphabets, name)
        self.runs_together = self.alphabet.joined or name in _RUN_TOGETHER
        self._table = grammar._symbols
        self._forward = Runner(self.alphabet.cascade)
        self.other = cache(lambda name: Notation(grammar, name))
        """Another alphabet of the same grammar."""

    @cached_property
    def symbols(self) -> list[str]:
        """Everything that a pronunciation may be written with."""
        names = {*self.grammar.phones, *self.grammar.marks}
        if self.alphabet.cascade:
            names = set(self._table.decode("".join(fsts.codes_of(self.alphabet.cascade[-1], "output"))))
        return sorted(names - {BOUNDARY, FILLER, SILENCE, OTHER})

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        longest_first = sorted(self.symbols, key=len, reverse=True)
        return re.compile("|".join([f"^{FILLER}$", f"^{SILENCE}$", *map(re.escape, longest_first), "."]))

    @cached_property
    def _allowed(self) -> frozenset[str]:
        return frozenset([*self.symbols, FILLER, SILENCE])

    @cached_property
    def _backward(self) -> Runner:
        return Runner([pynini.invert(fst).arcsort("ilabel") for fst in reversed(self.alphabet.cascade)])

    def words(self, text: str) -> list[list[str]]:
        """The symbols of each word, whether they are run together or stand between spaces."""
        chunks = [self._pattern.findall(chunk) for chunk in text.split()]
        if not self.alphabet.joined and (not self.runs_together or all(len(chunk) == 1 for chunk in chunks)):
            return [list(itertools.chain(*chunks))] if chunks else []
        return chunks

    def split(self, text: str) -> tuple[str, ...]:
        """The symbols, by which pronunciations are compared."""
        return tuple(itertools.chain(*self.words(text)))

    def unknown_symbols(self, text: str) -> list[str]:
        """The symbols of `text` that the alphabet lacks."""
        return list(dict.fromkeys(symbol for symbol in self.split(text) if symbol not in self._allowed))

    def join(self, words: Iterable[Iterable[str]]) -> str:
        return " ".join(map("".join, words) if self.runs_together else itertools.chain(*words))

    def symbols_of(self, coded: str) -> list[str]:
        """The symbols for the coded phones of one word."""
        if (written := self._forward.only(BOUNDARY + coded + BOUNDARY)) is None:
            return list(self.alphabet.convert(self._table.decode(coded)))
        return self._table.decode(written.strip(BOUNDARY))

    def run_together(self, coded: str) -> str:
        """The same, with nothing between the symbols."""
        written = self._forward.only(BOUNDARY + coded + BOUNDARY)
        return written.translate(self._names) if written else "".join(self.symbols_of(coded))

    @cached_property
    def _names(self) -> dict[int, str]:
        return {self._table.label(name): name for name in self._table.long_names} | {ord(BOUNDARY): ""}

    def write(self, words: Words) -> str:
        return self.join(self.symbols_of(self._table.encode(phones)) for phones in words)

    def read(self, text: str, word: str) -> Words:
        """The grammar's phones. Where the alphabet writes two alike, the rules' form of `word` decides."""
        if unknown := self.unknown_symbols(text):
            raise FstlibError(f"{text!r} has {' '.join(map(repr, unknown))}, which {self.name} lacks")
        return [self._phones(symbols, word) for symbols in self.words(text)]

    def _phones(self, symbols: list[str], word: str) -> list[str]:
        if symbols in ([FILLER], [SILENCE]):
            return symbols
        written = BOUNDARY + self._table.encode(symbols) + BOUNDARY
        if (coded := self._backward.only(written)) is None:
            candidates = fsts.apply(fsts.acceptor(written), self._backward.cascade)
            expected = self._table.encode(itertools.chain(*self.grammar.pronounce(word).words))
            if (coded := _nearest(candidates, BOUNDARY + expected + BOUNDARY)) is None:
                raise FstlibError(f"{self.join([symbols])!r} is not how {self.name} writes any sounds")
        return self._table.decode(coded.replace(BOUNDARY, ""))


def _nearest(candidates: pynini.Fst, expected: str) -> str | None:
    """The output of `candidates` with the least edit distance to `expected`."""
    labels = list(map(ord, fsts.codes_of(candidates, "output")))
    arcs = [(at, at, label, label, 1.0) for at in range(len(expected) + 1) for label in labels]
    for at, code in enumerate(expected):
        arcs += [(at, at + 1, label, label, float(label != ord(code))) for label in (0, *labels)]
    return fsts.best_output(pynini.compose(candidates, fsts.from_arcs(arcs, len(expected)).arcsort("ilabel")))


def notation_of(lexicon: Lexicon, grammar: Grammar, likely: str | None = None) -> Notation | None:
    """The alphabet that a lexicon declares, or else the one that most of it is written in, if any.

    Of those that fit equally well, the one in which the rules agree with it most often is taken.
    """
    if lexicon.alphabet:
        return Notation(grammar, lexicon.alphabet)
    step = len(lexicon.entries) // _SAMPLED_ENTRIES + 1
    entries = itertools.islice(lexicon.entries.values(), 0, None, step)
    sample = [(entry.word, variant.pronunciation) for entry in entries for variant in entry.variants]
    likely = likely or {"wrd": None, "speechdat": "sampa"}.get(lexicon.format, "ipa")
    names = sorted(grammar.alphabets, key=lambda name: (name != likely, name == "ipa"))
    notations = [Notation(grammar, name) for name in names]
    faults = [sum(not _fits(each, text, lexicon.format) for _, text in sample) for each in notations]
    if 2 * min(faults) > len(sample):
        return None
    fitting = [notation for notation, count in zip(notations, faults) if count == min(faults)]
    return max(fitting, key=lambda each: sum(_is_regular(each, *pair) for pair in sample if fitting[1:]))


def _is_regular(notation: Notation, word: str, text: str) -> bool:
    try:
        return notation.split(notation.write(notation.grammar.pronounce(word).words)) == notation.split(text)
    except FstlibError:
        return False


def _fits(notation: Notation, text: str, format: str) -> bool:
    """Outside the paper's layout, spaces separate the phones, and nothing else does."""
    is_spaced = format == "wrd" or notation.alphabet.joined or list(notation.split(text)) == text.split()
    return is_spaced and not notation.unknown_symbols(text)
