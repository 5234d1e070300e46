"""Inverts a cascade of FSTs, where the inputs that give one output may be endless."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import pynini

from fstlib.core import fsts

_MAX_STATES = 3_000
_MAX_STEPS = 20_000
_BEAM = 12.0  # Nats.


def preimage(outputs: pynini.Fst, cascade: Sequence[pynini.Fst]) -> pynini.Fst:
    """The inputs from which a cascade can make `outputs`. If they are too many, the likelier ones."""
    for step in reversed(cascade):
        outputs = _without_negative_costs(pynini.compose(step, outputs.arcsort("ilabel")).project("input"))
        if outputs.num_states() > _MAX_STATES:
            outputs.prune(weight=_BEAM, nstate=_MAX_STATES)
        outputs = outputs.rmepsilon()
    return outputs


def _without_negative_costs(fst: pynini.Fst) -> pynini.Fst:
    """A negative cost on a cycle would make ever longer strings cheaper, so it counts as none."""
    if fst.properties(pynini.CYCLIC | pynini.WEIGHTED, True) == pynini.CYCLIC | pynini.WEIGHTED:
        for state in fst.states():
            arcs = fst.mutable_arcs(state)
            for arc in arcs:
                if float(arc.weight) < 0:
                    arcs.set_value(pynini.Arc(arc.ilabel, arc.olabel, 0, arc.nextstate))
    return fst


def cheapest_strings(fst: pynini.Fst) -> Iterator[str]:
    """Distinct strings, cheapest first, by a search that is sure to end.

    Pynini's n-best would determinise, and that need not end where rules delete and the FST has cycles.
    """
    if fsts.is_empty(fst):
        return
    ahead = [float(cost) for cost in pynini.shortestdistance(fst, reverse=True)]
    queue: list[tuple[float, int, str, dict[int, float]]] = [(0.0, 0, "", {fst.start(): 0.0})]
    for _ in range(_MAX_STEPS):
        if not queue:
            return
        string, states = heapq.heappop(queue)[2:]
        if not states:
            yield string
            continue
        if (cost := min(cost + float(fst.final(state)) for state, cost in states.items())) < math.inf:
            heapq.heappush(queue, (round(cost, 3), -len(string) - 1, string, {}))
        following: dict[str, dict[int, float]] = defaultdict(dict)
        for state, cost in states.items():
            for arc in fst.arcs(state):
                reached = following[string + chr(arc.ilabel)]
                reached[arc.nextstate] = min(reached.get(arc.nextstate, math.inf), cost + float(arc.weight))
        for longer, reached in following.items():
            least = min(cost + ahead[state] for state, cost in reached.items())
            heapq.heappush(queue, (round(least, 3), -len(longer), longer, reached))
