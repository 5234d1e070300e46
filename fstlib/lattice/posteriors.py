"""Sums over the paths of a lattice, by the forward and backward algorithms. Arcs are sorted by source."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

from fstlib.core.fsts import add_costs
from fstlib.lattice.arcs import Arc, Link, final_state


def choice_costs(arcs: Sequence[Arc] | Sequence[Link]) -> list[float]:
    """For each arc of a lattice, the cost of choosing it: the probabilities sum to 1 at each state."""
    remaining: dict[int, float] = defaultdict(float)
    for arc in arcs[::-1]:
        cost = arc.cost + arc.acoustic + remaining[arc.target]
        remaining[arc.source] = add_costs([cost, remaining[arc.source]]) if arc.source in remaining else cost
    return [max(0.0, arc.cost + arc.acoustic + remaining[arc.target] - remaining[arc.source]) for arc in arcs]


def detour_costs(arcs: Sequence[Arc] | Sequence[Link]) -> list[float]:
    """How much the best path through each arc costs over the best. Pruning by it leaves no loose ends."""
    before: dict[int, float] = {0: 0.0}
    after: dict[int, float] = {}
    for arc in arcs:
        cost = before[arc.source] + arc.cost + arc.acoustic
        before[arc.target] = min(before.get(arc.target, math.inf), cost)
    for arc in arcs[::-1]:
        cost = after.get(arc.target, 0.0) + arc.cost + arc.acoustic
        after[arc.source] = min(after.get(arc.source, math.inf), cost)
    return [before[a.source] + a.cost + a.acoustic + after.get(a.target, 0.0) - after[0] for a in arcs]


def arc_posteriors(arcs: Sequence[Arc]) -> list[float]:
    """For each arc, the probability that a path takes it."""
    reached, posteriors = [1.0] + [0.0] * final_state(arcs), []
    for arc, cost in zip(arcs, choice_costs(arcs)):
        posteriors.append(min(1.0, reached[arc.source] * math.exp(-cost)))
        reached[arc.target] += posteriors[-1]
    return posteriors


def transitions(arcs: Sequence[Arc]) -> dict[int, list[tuple[Arc, float]]]:
    """For each state, the arcs that leave it, each with the probability of taking it from there."""
    leaving = defaultdict(list)
    for arc, cost in zip(arcs, choice_costs(arcs)):
        leaving[arc.source].append((arc, math.exp(-cost)))
    return leaving


def random_paths(arcs: Sequence[Arc], seed: int | None) -> Iterator[list[Arc]]:
    """Paths without end, each drawn with its probability."""
    generator = random.Random(seed)
    choices = {state: tuple(zip(*leaving)) for state, leaving in transitions(arcs).items()}
    while True:
        path, state = [], 0
        while state in choices:
            path += generator.choices(*choices[state])
            state = path[-1].target
        yield path
