"""Makes a `Lattice` of a graph that was read: orders its states, and works out each arc's word."""

import dataclasses
import graphlib
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.symbols import SILENCE
from fstlib.lattice import NO_WORD, Arc, Lattice, Word
from fstlib.lattice.formats.graph import Graph
from fstlib.lattice.posteriors import detour_costs

_INFINITE_COST = 1e30  # Nats.
_Node = tuple[int, bool, int]
"""A state, whether a word is about to start there, and the word."""


def connected(graph: Graph, path: Path) -> Graph:
    """Keeps what lies on a path from start to end, with states in topological order."""
    for link in graph.links:
        if not (link.cost > -_INFINITE_COST and link.acoustic > -_INFINITE_COST):
            raise FstlibError(f"an arc from state {link.source} has a weight that is not a cost", path)
    links = [link for link in graph.links if max(link.cost, link.acoustic) < _INFINITE_COST]
    live = _reached(graph.start, (link[:2] for link in links))
    live &= _reached(graph.final, ((link.target, link.source) for link in links))
    if not (links := [link for link in links if live.issuperset(link[:2])]):
        raise FstlibError("has no path from its start to an end", path)
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for link in links:
        sorter.add(link.target, link.source)
    try:
        ranks = {state: rank for rank, state in enumerate(sorter.static_order())}
    except graphlib.CycleError as error:
        raise FstlibError(f"has a cycle through state {error.args[1][0]}; a lattice has none", path) from None
    links = [link._replace(source=ranks[link.source], target=ranks[link.target]) for link in links]
    times = graph.times and [graph.times[state] for state in ranks]
    if times and not all(map(math.isfinite, times)):
        raise FstlibError("has a time that is not a number of seconds", path)
    return Graph(graph.name, sorted(links, key=lambda link: link.source), len(ranks) - 1, 0, times)


def pruned(graph: Graph, beam: float | None, path: Path) -> Graph:
    """A connected graph without the links whose best path costs more than `beam` over the best of all."""
    if beam is None:
        return graph
    kept = [link for link, cost in zip(graph.links, detour_costs(graph.links)) if cost <= beam + 1e-6]
    return connected(dataclasses.replace(graph, links=kept), path)


def _reached(start: int, steps: Iterable[tuple[int, int]]) -> set[int]:
    following = defaultdict(list)
    for source, target in steps:
        following[source].append(target)
    reached, pending = {start}, [start]
    while pending:
        new = set(following[pending.pop()]) - reached
        reached |= new
        pending += new
    return reached


def word_depths(graph: Graph) -> list[int]:
    """The most words that a path has passed at each state. Rival words get the same place in the text."""
    depths = [0] * (graph.final + 1)
    for link in graph.links:
        depths[link.target] = max(depths[link.target], depths[link.source] + bool(link.word))
    return depths


def assemble(graph: Graph) -> Lattice:
    """A word runs from its label to the next label or pause. Each phone is its own canonical form."""
    depths, words = word_depths(graph), dict[Word, int]()
    segments: dict[int, dict[int, int]] = defaultdict(dict, {0: {NO_WORD: 0}})
    found: list[tuple[_Node, _Node, str, str, int, int, float, float]] = []
    joins: set[tuple[_Node, _Node]] = set()
    for link in graph.links:
        taken = set()
        for word, segment in segments[link.source].items():
            source: _Node = (link.source, False, word)
            if link.word or (word == NO_WORD and link.phone not in ("", SILENCE)):
                word, segment = words.setdefault(Word(link.word, depths[link.source]), len(words)), 0
                joins.add((source, source := (link.source, True, word)))
            elif link.phone == SILENCE:
                word, segment = NO_WORD, 0
            if source not in taken:
                taken.add(source)
                canonical, ahead = "" if word == NO_WORD else link.phone, segments[link.target]
                ahead[word] = max(ahead.get(word, 0), segment + bool(canonical))
                target = (link.target, False, word)
                found.append((source, target, link.phone, canonical, word, segment, link.cost, link.acoustic))
    joins.update(((graph.final, False, word), (graph.final, True, NO_WORD)) for word in segments[graph.final])
    found += [(source, target, "", "", NO_WORD, 0, 0.0, 0.0) for source, target in sorted(joins)]
    states = {node: state for state, node in enumerate(sorted({node for arc in found for node in arc[:2]}))}
    arcs = [Arc(states[arc[0]], states[arc[1]], *arc[2:]) for arc in found]
    arcs.sort(key=lambda arc: arc.source)
    times = tuple(graph.times[state] for state, _, _ in states) if graph.times else None
    return with_best_text(Lattice("", tuple(words), tuple(arcs), times=times))


def with_best_text(lattice: Lattice) -> Lattice:
    """A lattice that was read has no text but that of its best path."""
    said = dict.fromkeys(arc.word for arc in lattice.best_path() if arc.word != NO_WORD)
    return dataclasses.replace(lattice, text=" ".join(filter(None, (lattice.words[i].text for i in said))))
