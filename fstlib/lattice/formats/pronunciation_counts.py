"""Gathers a dictionary from lattices: each token's pronunciations, weighted by their expected counts."""

from collections import defaultdict
from collections.abc import Iterator

from fstlib.core.alphabet import Alphabet
from fstlib.dictionary.reader import Row
from fstlib.lattice import Lattice
from fstlib.lattice.formats.graph import symbol
from fstlib.lattice.token_variants import token_variants, written_form

_MIN_SHARE = 1e-4
"""Of the likeliest pronunciation. What the audio has all but ruled out is not listed."""


class PronunciationCounts:
    """With `spoken`, the words that a token is read as, such as those of a number, get entries too."""

    def __init__(self, most: int, marks: bool, spoken: bool) -> None:
        self.most, self.marks, self.spoken = most, marks, spoken
        self.counts: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))

    def add(self, lattice: Lattice, alphabet: Alphabet) -> None:
        """Counts a lattice's tokens under their written form. Unknown words are left out."""
        unknown = {word.token for word in lattice.words if not word.known}
        dropped = frozenset() if self.marks or alphabet.joined else lattice.marks
        for token, variants in token_variants(lattice, beam=max(100, 4 * self.most)).items():
            for variant in () if token in unknown else variants:
                kept = ([phone for phone in word if phone not in dropped] for word in variant.phones)
                words = [_units(phones, alphabet) for phones in kept]
                entries = dict(zip(variant.words, words)) if self.spoken else {}
                entries[written_form(lattice, token, variant)] = sum(words, ())
                for word, units in entries.items():
                    if word and units:
                        self.counts[symbol(word)][units] += variant.probability

    def rows(self) -> Iterator[Row]:
        for word, counts in self.counts.items():
            best = sorted(counts.items(), key=lambda item: -item[1])[: self.most]
            yield from (Row(word, said, count) for said, count in best if count >= _MIN_SHARE * best[0][1])


def _units(phones: list[str], alphabet: Alphabet) -> tuple[str, ...]:
    """A word's phones; or, in a romanisation, its syllables."""
    return tuple(map(symbol, alphabet.write([phones]).split()))
