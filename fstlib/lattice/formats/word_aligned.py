"""Rebuilds a timed graph so that it branches only between words, as Kaldi's `lattice-align-words` does.

Kaldi takes a word to last from its label to the next branch. Only then are the times of its CTM right.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fstlib.core.symbols import SILENCE
from fstlib.lattice.arcs import Link
from fstlib.lattice.formats.from_graph import connected
from fstlib.lattice.formats.graph import Graph

_MAX_PRONUNCIATIONS = 50  # Of a word, from one start to one state.
_DECOY_COST = 50.0  # Nats: a path that costs this much more counts for nothing.

_Scored = tuple[float, tuple[Link, ...]]


def word_aligned(graph: Graph) -> Graph:
    """Keeps the best timing of each pronunciation between two states, as Kaldi's decoders do."""
    assert graph.times
    leaving: dict[int, list[Link]] = defaultdict(list)
    for link in graph.links:
        leaving[link.source].append(link)
    times, links = list(graph.times), list[Link]()

    def copy_of(state: int) -> int:
        times.append(times[state])
        return len(times) - 1

    reached = {graph.start}
    for state in range(graph.final):
        starts = [link for link in leaving[state] if _starts_unit(link) or state == graph.start]
        for first in starts if state in reached else ():
            source = state
            if first.phone == SILENCE and not first.word and state != graph.start:
                # A second arc makes a branch, without which Kaldi counts the pause to the word before it.
                source = copy_of(state)
                links += [Link(state, source, "", "", cost) for cost in (0.0, _DECOY_COST)]
            for path in _units(first, leaving, graph.final):
                states = [source, *(copy_of(link.target) for link in path[:-1]), path[-1].target]
                steps = zip(path, itertools.pairwise(states))
                links += [link._replace(source=start, target=end) for link, (start, end) in steps]
                reached.add(path[-1].target)
    return connected(Graph(graph.name, links, graph.final, graph.start, times), Path(graph.name))


def _starts_unit(link: Link) -> bool:
    return bool(link.word) or link.phone == SILENCE


def _units(first: Link, leaving: Mapping[int, Sequence[Link]], final: int) -> Iterator[tuple[Link, ...]]:
    """The paths of the word or pause that begins with `first`."""
    paths: dict[int, dict[tuple[str, ...], _Scored]] = {first.target: {(): (0.0, (first,))}}
    while paths:
        state = min(paths)
        best = heapq.nsmallest(_MAX_PRONUNCIATIONS, paths.pop(state).items(), key=lambda item: item[1][0])
        if state == final or any(map(_starts_unit, leaving[state])):
            yield from (path for _, (_, path) in best)
        for link in itertools.filterfalse(_starts_unit, leaving[state]):
            ahead = paths.setdefault(link.target, {})
            for phones, (cost, path) in best:
                said = (*phones, link.phone) if link.phone else phones
                longer = (cost + link.cost + link.acoustic, (*path, link))
                ahead[said] = min(longer, ahead.get(said, longer))
