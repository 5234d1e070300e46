"""The inner loops of rescoring. A *link* is a graph edge between two tokens of a trellis."""

from typing import NamedTuple

import numpy as np

from .graph import Graph
from .jit import kernel
from .search import Trellis

MAX_LINKS = 4_000_000
_RUNS_PER_TOKEN = 12


class Links(NamedTuple):
    """Sorted by source, which is an order that every path follows."""

    sources: np.ndarray
    targets: np.ndarray
    edges: np.ndarray
    costs: np.ndarray
    totals: np.ndarray
    """The cost of the best whole path through each link."""
    nexts: np.ndarray
    """For each token, the link by which its best path goes on."""


def prune(graph: Graph, trellis: Trellis, end: int, beam: float) -> Links:
    """The links on paths within `beam` of the best, or within less if those are too many."""
    room = 32 * len(trellis.offsets)
    while True:
        arrays = (graph.offsets, graph.targets, graph.costs, graph.states)
        count, ends, costs, nexts = _prune(arrays, tuple(trellis), end, beam, room)
        if count <= room:
            sources, targets, edges = (np.ascontiguousarray(column[::-1]) for column in ends[:count].T)
            return Links(
                sources,
                targets,
                edges,
                costs[:count, 0][::-1].copy(),
                costs[:count, 1][::-1],
                count - 1 - nexts,
            )
        room, beam = (count, beam) if count <= MAX_LINKS or beam < 0.01 else (MAX_LINKS, beam / 2)


@kernel
def _prune(graph: tuple, trellis: tuple, end: int, beam: float, room: int) -> tuple:
    offsets, targets, weights, states = graph
    steps, nodes, _, _, costs, emissions = trellis
    ends, scores, count = np.empty((room, 3), np.int32), np.empty((room, 2)), 0
    remaining, nexts = np.full(len(nodes), np.inf), np.zeros(len(nodes), np.int32)
    # The earliest token so far, for each node, that leads to the end. A step's own wait until it is done.
    alive = np.full(len(states), len(nodes), np.int64)
    remaining[end], alive[nodes[end]] = 0.0, end
    for t in range(len(steps) - 2, -1, -1):
        horizon = steps[min(t + 2, len(steps) - 1)]
        for token in range(steps[t + 1] - 1, steps[t] - 1, -1):
            for edge in range(offsets[nodes[token]], offsets[nodes[token] + 1]):
                target = alive[targets[edge]]
                if target >= (steps[t + 1] if states[targets[edge]] < 0 else horizon):
                    continue
                cost = weights[edge] + emissions[target]
                total = costs[token] + cost + remaining[target]
                if total <= costs[end] + beam:
                    if cost + remaining[target] < remaining[token]:
                        remaining[token], nexts[token] = cost + remaining[target], count
                    if count < room:
                        ends[count, 0], ends[count, 1], ends[count, 2] = token, target, edge
                        scores[count, 0], scores[count, 1] = cost, total
                    count += 1
            if states[nodes[token]] < 0 and remaining[token] < np.inf:
                alive[nodes[token]] = token
        for token in range(steps[t], steps[t + 1]):
            if remaining[token] < np.inf:
                alive[nodes[token]] = token
    return count, ends, scores, nexts


def forward_backward(links: Links, end: int) -> np.ndarray:
    """The posterior probability of each link."""
    forward = _sum_paths(links.sources, links.targets, links.costs, 0, end + 1)
    backward = _sum_paths(
        links.targets[::-1].copy(), links.sources[::-1].copy(), links.costs[::-1].copy(), end, end + 1
    )
    return np.exp(forward[links.sources] - links.costs + backward[links.targets] - forward[end])


@kernel
def _sum_paths(
    sources: np.ndarray, targets: np.ndarray, costs: np.ndarray, start: int, size: int
) -> np.ndarray:
    sums = np.full(size, -np.inf)
    sums[start] = 0.0
    for link in range(len(costs)):
        sums[targets[link]] = np.logaddexp(sums[targets[link]], sums[sources[link]] - costs[link])
    return sums


@kernel
def share_among_runs(flow: tuple, size: int, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lets probability flow along links, keeping apart the runs of arcs by which it came through a group.

    Returns the runs as a trie (each node's parent and last arc), and the probability that ended at each node.
    """
    sources, targets, arcs, shares = flow
    parents, labels, children, siblings, ended = [0], [-1], [0], [0], [0.0]
    runs, masses = np.zeros((size, _RUNS_PER_TOKEN), np.int32), np.zeros((size, _RUNS_PER_TOKEN), np.float32)
    masses[0, 0] = 1.0
    for link in range(len(arcs)):
        source, target, arc = sources[link], targets[link], int(arcs[link])
        for slot in range(_RUNS_PER_TOKEN):
            if masses[source, slot] == 0:
                break
            run, mass = int(runs[source, slot]), masses[source, slot] * shares[link]
            if run and (target == size - 1 or (arc >= 0 and groups[arc] != groups[labels[run]])):
                ended[run] += mass
                run = 0
            if arc >= 0 and groups[arc] >= 0:
                parent, run = run, children[run]
                while run and labels[run] != arc:
                    run = siblings[run]
                if not run:
                    run = len(parents)
                    parents.append(parent)
                    labels.append(arc)
                    siblings.append(children[parent])
                    children.append(0)
                    ended.append(0.0)
                    children[parent] = run
            _deposit(runs, masses, target, run, mass)
    return np.array(parents), np.array(labels), np.array(ended)


@kernel
def _deposit(runs: np.ndarray, masses: np.ndarray, token: int, run: int, mass: float) -> None:
    """Adds to a token's slot for a run. When its slots are full, the least likely run is forgotten."""
    least = 0
    for slot in range(_RUNS_PER_TOKEN):
        if masses[token, slot] == 0 or runs[token, slot] == run:
            runs[token, slot] = run
            masses[token, slot] += mass
            return
        if masses[token, slot] < masses[token, least]:
            least = slot
    if mass > masses[token, least]:
        runs[token, least], masses[token, least] = run, mass
