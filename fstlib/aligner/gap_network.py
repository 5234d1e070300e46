"""A decoding network in which audio and text may stop matching between any two tokens, and match again.

Before each token there is a *gap*, with a way in and a way out. In a gap the filler and silence take up
audio that the text lacks, and a chain of arcs that take no time skips text that the audio lacks.
"""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

from fstlib.acoustic.network import BREAK_NAME, Network
from fstlib.aligner.networks import arcs_between, network_arcs
from fstlib.core.symbols import FILLER, SILENCE
from fstlib.lattice import NO_WORD, Arc, Lattice


class GapSearch(NamedTuple):
    """How far ahead the text is searched, and what a gap costs. The costs and the beam are in nats."""

    lookahead_tokens: int
    open_cost: float
    skip_cost: float
    """For skipping any text at all."""
    token_cost: float
    """For each token skipped."""
    beam: float


DETECTION_SEARCH = GapSearch(300, 24.0, 0.0, 4.0, 30.0)
"""Enough to tell whether there is a gap."""
LOCAL_SEARCH = GapSearch(300, 14.0, 0.0, 0.3, 40.0)
WIDE_SEARCH = GapSearch(5000, 14.0, 20.0, 0.0005, 45.0)
"""Among so much text something always fits a little, so a skip needs more evidence."""


class TokenStarts:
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
        """The states that start a token, from `state` on, for so many tokens."""
        rank = bisect.bisect_right(self._ranked, self._passed[state]) + tokens
        last = max(state, self._last[self._ranked[min(rank, len(self._ranked) - 1)]])
        states = self.states[bisect.bisect_left(self.states, state) : bisect.bisect_right(self.states, last)]
        return [each for each in states if self.tokens[each] > self._passed[state]]


@dataclass(frozen=True)
class GapNetwork:
    """The first arcs of `network` are `arcs`. `enters` and `leaves` map arcs of gaps to lattice states."""

    network: Network
    arcs: list[Arc]
    enters: dict[int, int]
    leaves: dict[int, int]


def with_gaps(lattice: Lattice, starts: TokenStarts, first: int, search: GapSearch) -> GapNetwork:
    """The text that follows state `first`."""
    states = starts.ahead(first, search.lookahead_tokens)
    arcs, last = arcs_between(lattice, first, states[-1]), states[-1] - first
    ranks = {token: rank for rank, token in enumerate(sorted({starts.tokens[state] for state in states}))}
    found, enters, leaves = network_arcs(arcs, lattice.marks, first), {}, {}
    for state in states:
        way_in = last + 1 + 3 * ranks[starts.tokens[state]]
        enters[len(found)] = leaves[len(found) + 1] = state
        found.append((state - first, way_in, BREAK_NAME, search.open_cost))
        found.append((way_in + 2, state - first, BREAK_NAME, 0.0))
    for rank in range(len(ranks)):
        way_in, passing, way_out = (last + 3 * rank + part for part in (1, 2, 3))
        found.append((way_in, way_out, FILLER, 0.0))
        found += [(way_out, way_out, phone, 0.0) for phone in (FILLER, SILENCE)]
        found.append((passing, way_out, BREAK_NAME, 0.0))
        if rank + 1 < len(ranks):
            costs = {way_in: search.skip_cost, way_out: search.skip_cost + search.token_cost, passing: 0.0}
            for state, cost in costs.items():
                found.append((state, passing + 3, BREAK_NAME, cost + search.token_cost))
    return GapNetwork(Network.of(found, 0, last).padded(), arcs, enters, leaves)
