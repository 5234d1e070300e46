"""On which words two grammars differ."""

import math
from typing import NamedTuple

from fstlib.lattice import Lattice
from fstlib.lattice.arcs import Variant

_VARIANTS_COMPARED = 20


class Difference(NamedTuple):
    text: str
    ours: str
    theirs: str
    """With `ours`, the canonical forms; or, if those agree, the variants that do not."""


class Differences(list[Difference]):
    """A list that a notebook shows as a table."""

    compared = 0

    def _repr_html_(self) -> str:
        from fstlib.notebook.grammar import differences_html

        return differences_html(self)


def differing_variants(ours: Lattice, theirs: Lattice, alphabet: str) -> list[str]:
    """For each of two lattices, the variants that the other lacks or weighs differently."""
    first, second = (lattice.nbest(_VARIANTS_COMPARED, alphabet) for lattice in (ours, theirs))
    return [_not_in(first, second), _not_in(second, first)]


def _not_in(variants: list[Variant], others: list[Variant]) -> str:
    """A list that was cut short may hide ties."""
    known, least = dict(others), others[-1].probability * (len(others) == _VARIANTS_COMPARED)
    return " , ".join(
        f"{text} ({probability:.3g})"
        for text, probability in variants
        if not math.isclose(probability, known.get(text, min(least, probability)), rel_tol=2e-3)
    )
