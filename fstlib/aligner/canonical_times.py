"""Times the canonical form within each word, so that a segment that was not heard has a place too."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from fstlib.alignment import Alignment, Interval
from fstlib.core.alphabet import choose_alphabet
from fstlib.lattice import Arc, Lattice, Word
from fstlib.alignment.realisations import Realisation, realisations

if TYPE_CHECKING:
    from fstlib.aligner.recording import Recording

NULL = "null"
EQUAL_DIVISION = "equal-division"


class Slot(NamedTuple):
    """A realisation, at the time of its canonical segment. An insertion takes no time."""

    realisation: Realisation
    start: float
    end: float
    is_divided: bool = False
    """Whether the word was too short for its canonical form, and was cut into equal parts."""

    @property
    def word(self) -> int:
        return self.realisation.segments[0].word


@dataclass(frozen=True, repr=False)
class DetailedAlignment(Alignment):
    """An alignment with the second output of Jande's method, which its TextGrid shows as `detailed`."""

    slots: tuple[Slot, ...] = ()

    def tiers(self, alphabet: str = "ipa") -> dict[str, list[Interval]]:
        """The tiers `canonical` and `detailed` share the canonical form's own times."""
        tiers, label = {}, choose_alphabet(self.lattice.alphabets, alphabet).label
        for name, intervals in super().tiers(alphabet).items():
            tiers[name] = intervals
            speaker, dash, kind = name.rpartition(" - ")
            if kind == "canonical":
                own = [s for s in self.slots if self.words[s.word].speaker == speaker]
                for tier, side in ((name, "unreduced"), (f"{speaker}{dash}detailed", "heard")):
                    labels = (" ".join(map(label, getattr(slot.realisation, side))) or NULL for slot in own)
                    tiers[tier] = _intervals(own, labels)
        return tiers


def _intervals(slots: Sequence[Slot], labels: Iterable[str]) -> list[Interval]:
    """An insertion, or a word that was deleted whole, has no time, so it shares a neighbour's interval."""
    intervals: list[Interval] = []
    waiting: list[str] = []
    for slot, label in zip(slots, labels):
        waiting.append(label)
        if slot.end > slot.start:
            intervals.append(Interval(slot.start, slot.end, " ".join(waiting)))
            waiting = []
    if waiting and intervals:
        intervals[-1] = intervals[-1]._replace(label=" ".join([intervals[-1].label, *waiting]))
    return intervals


def with_canonical_times(alignment: Alignment, recording: "Recording") -> DetailedAlignment:
    """Aligns each word again, between the same boundaries, with nothing but its canonical form."""
    slots: list[Slot] = []
    for index, group in itertools.groupby(realisations(alignment), lambda each: each.segments[0].word):
        word, own = alignment.words[index], list(group)
        phones = [phone for each in own for phone in each.unreduced]
        placed = (
            recording.align_within(_chain(alignment.lattice, phones), word.start, word.end)
            if phones
            else None
        )
        times = [word.start, *(each.end for each in placed.segments)] if placed else None
        times = times or equal_division(word.start, word.end, len(phones))
        ends = list(itertools.accumulate((len(each.unreduced) for each in own), initial=0))
        slots += (Slot(each, times[a], times[b], not placed) for each, a, b in zip(own, ends, ends[1:]))
    return DetailedAlignment(**vars(alignment), slots=tuple(slots))


def _chain(like: Lattice, phones: Sequence[str]) -> Lattice:
    arcs = tuple(Arc(at, at + 1, phone, phone, 0, at, 0.0) for at, phone in enumerate(phones))
    return replace(like, text="", words=(Word("", 0),), arcs=arcs, times=None)


def equal_division(start: float, end: float, parts: int) -> list[float]:
    """The boundaries of equal parts, with both ends."""
    return [start, *(round(start + (end - start) * at / parts, 6) for at in range(1, parts)), end]
