"""Sums over the paths of a lattice: how likely each arc is, and each pronunciation of each token."""

import heapq
import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from fstlib.core.fsts import add_costs
from fstlib.lattice import NO_WORD, Arc, Lattice

if TYPE_CHECKING:
    from fstlib.lattice.formats.graph import Link

_Said = tuple[tuple[int, tuple[str, ...]], ...]
"""A token so far: the index of each of its words, with the phones."""


class Saying(NamedTuple):
    """One way to say a token."""

    words: tuple[str, ...]
    phones: tuple[tuple[str, ...], ...]
    """Those of each word."""
    probability: float


def choice_costs(arcs: "Sequence[Arc] | Sequence[Link]") -> list[float]:
    """For each arc of a lattice, the cost of choosing it: the probabilities sum to 1 at each state."""
    remaining: dict[int, float] = defaultdict(float)
    for arc in arcs[::-1]:
        cost = arc.cost + arc.acoustic + remaining[arc.target]
        remaining[arc.source] = add_costs([cost, remaining[arc.source]]) if arc.source in remaining else cost
    return [max(0.0, arc.cost + arc.acoustic + remaining[arc.target] - remaining[arc.source]) for arc in arcs]


def detour_costs(arcs: "Sequence[Arc] | Sequence[Link]") -> list[float]:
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


def arc_posteriors(lattice: Lattice) -> list[float]:
    """For each arc, the probability that a path takes it."""
    reached, posteriors = [1.0] + [0.0] * lattice.final, []
    for arc, cost in zip(lattice.arcs, choice_costs(lattice.arcs)):
        posteriors.append(min(1.0, reached[arc.source] * math.exp(-cost)))
        reached[arc.target] += posteriors[-1]
    return posteriors


def _choices(lattice: Lattice) -> dict[int, list[tuple[Arc, float]]]:
    leaving = defaultdict(list)
    for arc, cost in zip(lattice.arcs, choice_costs(lattice.arcs)):
        leaving[arc.source].append((arc, math.exp(-cost)))
    return leaving


def random_paths(lattice: Lattice, seed: int | None) -> Iterator[list[Arc]]:
    """Paths without end, each drawn with its probability."""
    generator = random.Random(seed)
    choices = {state: tuple(zip(*leaving)) for state, leaving in _choices(lattice).items()}
    while True:
        path, state = [], 0
        while state != lattice.final:
            path += generator.choices(*choices[state])
            state = path[-1].target
        yield path


def token_sayings(lattice: Lattice, beam: int = 100) -> dict[int, list[Saying]]:
    """Each token's pronunciations in their context, likeliest first.

    The probabilities are exact, unless more than `beam` beginnings of a token meet in one state.
    """
    reached = [1.0] + [0.0] * lattice.final
    begun: dict[int, dict[_Said, float]] = defaultdict(lambda: defaultdict(float), {0: {(): 1.0}})
    ended: dict[_Said, float] = defaultdict(float)
    for source, leaving in _choices(lattice).items():
        kept = heapq.nlargest(beam, begun.pop(source).items(), key=lambda item: item[1])
        for arc, chance in leaving:
            reached[arc.target] += reached[source] * chance
            is_started = False
            for said, mass in kept:
                if (longer := _extended(said, arc, lattice)) is None:
                    ended[said] += mass * chance
                    is_started = True
                else:
                    begun[arc.target][longer] += mass * chance
            if is_started:  # A new token starts with all the mass, whatever the beam took from the last.
                begun[arc.target][(arc.word, _phones(arc)),] += reached[source] * chance
    ended.update({said: ended[said] + mass for said, mass in begun[lattice.final].items()})
    sayings = defaultdict(list)
    for said, mass in sorted(ended.items(), key=lambda item: -item[1]):
        if said:
            words = [lattice.words[index] for index, _ in said]
            saying = Saying(tuple(word.text for word in words), tuple(phones for _, phones in said), mass)
            sayings[words[0].token].append(saying)
    return dict(sorted(sayings.items()))


def written_form(lattice: Lattice, token: int, saying: Saying) -> str:
    """A token as the text has it. A lattice that was read from a file has only its words."""
    return lattice.tokens[token] if token < len(lattice.tokens) else " ".join(saying.words)


def _phones(arc: Arc) -> tuple[str, ...]:
    return (arc.phone,) if arc.phone else ()


def _extended(said: _Said, arc: Arc, lattice: Lattice) -> _Said | None:
    """What has been said of a token after one more arc; None if the arc belongs to the next token."""
    if arc.word == NO_WORD:
        return said
    if not said or lattice.words[said[-1][0]].token != lattice.words[arc.word].token:
        return None
    if said[-1][0] == arc.word:
        return (*said[:-1], (arc.word, said[-1][1] + _phones(arc)))
    return (*said, (arc.word, _phones(arc)))
