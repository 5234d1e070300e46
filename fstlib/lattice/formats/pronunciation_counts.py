"""Gathers a dictionary from lattices: each token's pronunciations, weighted by their expected counts."""

from collections import defaultdict
from collections.abc import Iterator

from fstlib.core.alphabet import Alphabet
from fstlib.dictionary.reader import Row
from fstlib.lattice import Lattice
from fstlib.lattice.formats.graph import symbol
from fstlib.lattice.token_variants import token_sayings, written_form

_LEAST_SHARE = 1e-4
"""Of the likeliest pronunciation. What the audio has all but ruled out is not listed."""


class Pronunciations:
    """With `spoken`, the words that a token is read as, such as those of a number, get entries too."""

    def __init__(self, most: int, marks: bool, spoken: bool) -> None:
        self.most, self.marks, self.spoken = most, marks, spoken
        self.counts: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))

    def add(self, lattice: Lattice, alphabet: Alphabet) -> None:
        """Counts a lattice's tokens under their written form. Unknown words are left out."""
        unknown = {word.token for word in lattice.words if not word.known}
        dropped = frozenset() if self.marks or alphabet.joined else lattice.marks
        for token, sayings in token_sayings(lattice, beam=max(100, 4 * self.most)).items():
            for saying in () if token in unknown else sayings:
                words = [
                    _units([p for p in phones if p not in dropped], alphabet) for phones in saying.phones
                ]
                entries = dict(zip(saying.words, words)) if self.spoken else {}
                entries[written_form(lattice, token, saying)] = sum(words, ())
                for word, units in entries.items():
                    if word and units:
                        self.counts[symbol(word)][units] += saying.probability

    def rows(self) -> Iterator[Row]:
        for word, counts in self.counts.items():
            best = sorted(counts.items(), key=lambda item: -item[1])[: self.most]
            yield from (Row(word, said, count) for said, count in best if count >= _LEAST_SHARE * best[0][1])


def _units(phones: list[str], alphabet: Alphabet) -> tuple[str, ...]:
    """A word's phones; or, in a romanisation, its syllables."""
    return tuple(map(symbol, alphabet.write([phones]).split()))
