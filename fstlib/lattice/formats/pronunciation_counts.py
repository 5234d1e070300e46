"""Gathers a dictionary from lattices: each token's pronunciations, weighted by their expected counts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from fstlib.core.alphabet import Alphabet
from fstlib.dictionary.reader import Row
from fstlib.lattice import Lattice
from fstlib.lattice.formats.graph import symbol
from fstlib.lattice.formats.mfa_words import mfa_entries
from fstlib.lattice.token_variants import token_variants, written_form

_MIN_SHARE = 1e-4
"""Of the likeliest pronunciation. What the audio has all but ruled out is not listed."""


class PronunciationCounts:
    """With `spoken`, the words that a token is read as, such as those of a number, get entries too.

    With `for_mfa`, so do the words that MFA cuts the text into, and words that differ in case are one.
    """

    def __init__(self, most: int, marks: bool, spoken: bool, for_mfa: bool = False) -> None:
        self.most, self.marks, self.spoken, self.for_mfa = most, marks, spoken, for_mfa
        self.spellings: dict[str, set[str]] = defaultdict(set)
        self.counts: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))

    def add(self, lattice: Lattice, alphabet: Alphabet) -> None:
        """Counts a lattice's tokens under their written form. Unknown words are left out."""
        unknown = {word.token for word in lattice.words if not word.known}
        dropped = frozenset() if self.marks or alphabet.joined else lattice.marks
        beam = max(100, 4 * self.most)

        def units_of(words: Iterable[Sequence[str]]) -> list[tuple[str, ...]]:
            return [_units([phone for phone in word if phone not in dropped], alphabet) for word in words]

        for token, variants in token_variants(lattice, beam).items():
            for variant in () if token in unknown else variants:
                words = units_of(variant.phones)
                entries = dict(zip(variant.words, words)) if self.spoken else {}
                entries[written_form(lattice, token, variant)] = sum(words, ())
                for word, units in entries.items():
                    self._count(word, units, variant.probability)
        for word, said, probability in mfa_entries(lattice, beam) if self.for_mfa else ():
            self._count(word, sum(units_of(said), ()), probability)

    def _count(self, word: str, units: tuple[str, ...], probability: float) -> None:
        if word and units:
            key = symbol(word.lower() if self.for_mfa else word)
            self.counts[key][units] += probability
            self.spellings[key].add(symbol(word))

    def rows(self) -> Iterator[Row]:
        for key, counts in self.counts.items():
            word = min(self.spellings[key]) if len(self.spellings[key]) == 1 else key
            best = sorted(counts.items(), key=lambda item: -item[1])[: self.most]
            yield from (Row(word, said, count) for said, count in best if count >= _MIN_SHARE * best[0][1])


def _units(phones: list[str], alphabet: Alphabet) -> tuple[str, ...]:
    """A word's phones; or, in a romanisation, its syllables."""
    return tuple(map(symbol, alphabet.write([phones]).split()))
