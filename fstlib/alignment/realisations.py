"""What became of each canonical segment in an alignment: kept, changed or deleted; and what was inserted."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from fstlib.alignment import Alignment, Phone
from fstlib.core.alphabet import Alphabet
from fstlib.lattice.unreduced import UNREDUCED, unreduced


class Realisation(NamedTuple):
    canonical: str
    """Empty for an insertion."""
    unreduced: tuple[str, ...]
    """What is heard when it is kept, such as an occlusion and a release for a plosive."""
    segments: tuple[Phone, ...]

    @property
    def heard(self) -> tuple[str, ...]:
        return tuple(segment.label for segment in self.segments if segment.label)

    @property
    def change(self) -> str:
        if self.heard == self.unreduced:
            return "none"
        return "deletion" if not self.heard else "substitution" if self.canonical else "insertion"


def realisations(alignment: Alignment) -> list[Realisation]:
    """In the order of speech. Marks are left out."""
    alphabet, marks = alignment.lattice.alphabets.get(UNREDUCED), alignment.lattice.marks
    words = itertools.groupby(alignment.segments, lambda segment: segment.word)
    found = (each for _, segments in words for each in _of_word(list(segments), alphabet))
    return [each for each in found if not marks.issuperset(filter(None, (each.canonical, *each.heard)))]


def _of_word(segments: Sequence[Phone], alphabet: Alphabet | None) -> list[Realisation]:
    wanted = iter(unreduced(tuple(segment.canonical for segment in segments if segment.canonical), alphabet))
    found: list[Realisation] = []
    for segment in segments:
        if segment.canonical:
            found.append(Realisation(segment.canonical, next(wanted), (segment,)))
        elif found and len(found[-1].segments) < len(found[-1].unreduced):
            found[-1] = found[-1]._replace(segments=(*found[-1].segments, segment))
        else:
            found.append(Realisation("", (), (segment,)))
    return found
