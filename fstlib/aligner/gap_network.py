"""A network in which the audio and the text may part ways between any two tokens, and meet again.

Before each token there is a *gap*, with a way in and a way out. In a gap the filler and silence take up
audio that the text lacks, and a chain of arcs that take no time passes over text that the audio lacks.
"""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

from fstlib.acoustic.network import BREAK_NAME, Network
from fstlib.aligner.networks import arcs_between, rows
from fstlib.core.symbols import FILLER, SILENCE
from fstlib.lattice import NO_WORD, Arc, Lattice


class Reach(NamedTuple):
    """How far ahead the text is searched, and what it costs to part from it."""

    tokens: int
    opening: float
    leap: float
    """The cost of passing over any text at all."""
    skip: float
    """The cost of each token passed over."""
    beam: float


QUICK = Reach(300, 24.0, 0.0, 4.0, 30.0)
"""Enough to tell whether there is a gap."""
NEAR = Reach(300, 14.0, 0.0, 0.3, 40.0)
FAR = Reach(5000, 14.0, 20.0, 0.0005, 45.0)
"""Among so much text something always fits a little, so a leap needs more evidence."""


class Entries:
    """The states at which each token of a lattice begins. The final state begins one token more."""

    def __init__(self, lattice: Lattice) -> None:
        passed, self.tokens = [-1] * (lattice.final + 1), dict[int, int]()
        for arc in lattice.arcs:
            token = passed[arc.source] if arc.word == NO_WORD else lattice.words[arc.word].token
            if token > passed[arc.source]:
                self.tokens.setdefault(arc.source, token)
            passed[arc.target] = max(passed[arc.target], token)
        self.tokens[lattice.final] = passed[-1] + 1
        self.states = sorted(self.tokens)
        self._passed = passed
        self._last = {self.tokens[state]: state for state in self.states}
        self._ranked = sorted(self._last)

    def ahead(self, state: int, tokens: int) -> list[int]:
        """The entry states from `state` on, for so many tokens."""
        rank = bisect.bisect_right(self._ranked, self._passed[state]) + tokens
        last = max(state, self._last[self._ranked[min(rank, len(self._ranked) - 1)]])
        states = self.states[bisect.bisect_left(self.states, state) : bisect.bisect_right(self.states, last)]
        return [each for each in states if self.tokens[each] > self._passed[state]]


@dataclass(frozen=True)
class Gapped:
    """The first arcs of `network` are `arcs`. `enters` and `leaves` map arcs of gaps to lattice states."""

    network: Network
    arcs: list[Arc]
    enters: dict[int, int]
    leaves: dict[int, int]


def with_gaps(lattice: Lattice, entries: Entries, first: int, reach: Reach) -> Gapped:
    """The text that follows state `first`."""
    states = entries.ahead(first, reach.tokens)
    arcs, last = arcs_between(lattice, first, states[-1]), states[-1] - first
    ranks = {token: rank for rank, token in enumerate(sorted({entries.tokens[state] for state in states}))}
    found, enters, leaves = rows(arcs, lattice.marks, first), {}, {}
    for state in states:
        way_in = last + 1 + 3 * ranks[entries.tokens[state]]
        enters[len(found)] = leaves[len(found) + 1] = state
        found += [
            (state - first, way_in, BREAK_NAME, reach.opening),
            (way_in + 2, state - first, BREAK_NAME, 0.0),
        ]
    for rank in range(len(ranks)):
        way_in, passing, way_out = (last + 3 * rank + part for part in (1, 2, 3))
        found += [
            (way_in, way_out, FILLER, 0.0),
            (way_out, way_out, FILLER, 0.0),
            (way_out, way_out, SILENCE, 0.0),
        ]
        found.append((passing, way_out, BREAK_NAME, 0.0))
        if rank + 1 < len(ranks):
            costs = {way_in: reach.leap, way_out: reach.leap + reach.skip, passing: 0.0}
            found += [(state, passing + 3, BREAK_NAME, cost + reach.skip) for state, cost in costs.items()]
    return Gapped(Network.of(found, 0, last).padded(), arcs, enters, leaves)
