"""An alignment in which the canonical segments have times of their own, as Jande's method gives them."""

from dataclasses import dataclass
from typing import NamedTuple

from fstlib.alignment import Alignment, Interval
from fstlib.alignment.realisations import Realisation
from fstlib.alignment.tiers import without_empty_spans
from fstlib.core.alphabet import choose_alphabet

NULL = "null"
EQUAL_DIVISION = "equal-division"


class TimedRealisation(NamedTuple):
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

    slots: tuple[TimedRealisation, ...] = ()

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
                    tiers[tier] = without_empty_spans((s.start, s.end, text) for s, text in zip(own, labels))
        return tiers
