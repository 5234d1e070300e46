"""From a network of phones to a graph of HMM states, with context across words and through variants.

Each network state becomes *junctions*, which take no time: one for each pair of a phone that can come before
it and a phone that can come after. Each phone arc becomes its first states (one for each left context
that the model tells apart), a middle state, and its last states. So size grows with the sum of an arc's
contexts, and not with their product.
"""

from typing import NamedTuple

import numpy as np

from .errors import AcousticError
from .jit import kernel
from .model import SILENCE_ID, Model
from .network import BREAK, EPSILON, Network

MAX_EDGES = 60_000_000
JUNCTION = -1


class Graph(NamedTuple):
    """Junctions come first, in an order that their edges follow: node 0 starts, and node `final` ends."""

    final: int
    states: np.ndarray
    """Each node's tied state, or -1 for a junction."""
    positions: np.ndarray
    """Each node's place in its phone: 0, 1 or 2."""
    offsets: np.ndarray
    """Node `n` is left by the edges from `offsets[n]` to `offsets[n + 1]`."""
    targets: np.ndarray
    costs: np.ndarray
    arcs: np.ndarray
    """The network arc that each edge begins, or -1."""
    phones: np.ndarray
    """The model's phone for each network arc."""


def build_graph(model: Model, network: Network, scale: float) -> Graph:
    """`scale` weighs the model's transitions against the network's costs."""
    phones = np.array([*model.ids(network.names), BREAK, EPSILON], np.int32)[network.labels]
    first, last = network.size, network.size + 1  # A break at each end makes silence the outer context.
    sources = np.append(network.sources, [first, network.final])
    targets = np.append(network.targets, [network.start, last])
    labels, costs = np.append(phones, [BREAK, BREAK]), np.append(network.costs, [0, 0])
    ranks = _rank_states(sources, targets, labels, first, last)
    sources, targets = ranks[sources], ranks[targets]
    order = np.argsort(sources, kind="stable")
    before, after = _contexts(sources, targets, labels, order, len(model.phones))
    lefts, rights = before.sum(axis=1), after.sum(axis=1)
    bases = np.concatenate([[0], np.cumsum(lefts * rights)])
    room = int(
        np.where(
            labels < 0, lefts[sources] * rights[targets], 4 * (lefts[sources] + rights[targets]) + 1
        ).sum()
    )
    if max(room, bases[-1]) > MAX_EDGES:
        raise AcousticError(f"the lattice needs more than the limit of {MAX_EDGES:,} HMM transitions")
    loops = model.loops.astype(float)
    states, positions, edges, weights = _expand(
        (sources, targets, labels, costs),
        (before, after, before.cumsum(axis=1) - 1, after.cumsum(axis=1) - 1, rights, bases),
        (model.tying, -scale * np.log(loops), -scale * np.log1p(-loops), scale * model.skips.astype(float)),
        room,
    )
    edges[edges[:, 2] >= len(phones), 2] = -1
    order = np.argsort(edges[:, 0], kind="stable")
    offsets = np.concatenate([[0], np.cumsum(np.bincount(edges[:, 0], minlength=len(states)))])
    return Graph(
        int(bases[-1]) - 1,
        states,
        positions,
        offsets,
        edges[order, 1],
        weights[order],
        edges[order, 2],
        phones,
    )


def _rank_states(
    sources: np.ndarray, targets: np.ndarray, labels: np.ndarray, first: int, last: int
) -> np.ndarray:
    """New numbers for the states, such that every arc that takes no time leads to a higher one."""
    instant = np.flatnonzero(labels < 0)
    instant = instant[np.argsort(sources[instant], kind="stable")]
    depths = _depths(sources[instant], targets[instant], last + 1)
    if depths.max() > last:
        raise AcousticError("the network has a cycle that takes no time; remove its epsilon arcs")
    depths[first], depths[last] = -1, last + 1
    return np.argsort(np.argsort(depths, kind="stable"))


@kernel
def _depths(sources: np.ndarray, targets: np.ndarray, size: int) -> np.ndarray:
    """The longest run of arcs that ends in each state. On a cycle it reaches `size`."""
    depths, is_changing = np.zeros(size, np.int64), True
    while is_changing:
        is_changing = False
        for arc in range(len(sources)):
            if depths[targets[arc]] <= depths[sources[arc]] < size:
                depths[targets[arc]], is_changing = depths[sources[arc]] + 1, True
    return depths


@kernel
def _contexts(
    sources: np.ndarray, targets: np.ndarray, labels: np.ndarray, order: np.ndarray, phones: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each state, which phones can come just before it, and which just after."""
    shape = (targets[-1] + 1, phones)
    before, after = np.zeros(shape, np.bool_), np.zeros(shape, np.bool_)
    before[0, SILENCE_ID] = after[-1, SILENCE_ID] = True
    for arc in order:
        if labels[arc] != EPSILON:
            phone = SILENCE_ID if labels[arc] == BREAK else labels[arc]
            before[targets[arc], phone] = after[sources[arc], phone] = True
    for index in range(len(order)):
        early, late = order[index], order[-1 - index]
        for phone in range(phones if labels[early] == EPSILON else 0):
            before[targets[early], phone] |= before[sources[early], phone]
        for phone in range(phones if labels[late] == EPSILON else 0):
            after[sources[late], phone] |= after[targets[late], phone]
    return before, after


@kernel
def _expand(network: tuple, contexts: tuple, hmms: tuple, room: int) -> tuple:
    """The nodes' states and positions, and the edges as rows of source, target and arc, with their costs."""
    sources, targets, labels, costs = network
    before, after, left_ranks, right_ranks, rights, bases = contexts
    tying, stay, leave, skips = hmms
    states, positions = np.full(bases[-1] + room, JUNCTION, np.int32), np.zeros(bases[-1] + room, np.int8)
    edges, weights = np.empty((room, 3), np.int32), np.empty(room)
    used = np.zeros(2, np.int64)  # Nodes and edges so far.
    used[0] = bases[-1]

    def junction(state: int, left: int, right: int) -> int:
        return bases[state] + left_ranks[state, left] * rights[state] + right_ranks[state, right]

    def link(source: int, target: int, cost: float, arc: int) -> None:
        edges[used[1], 0], edges[used[1], 1], edges[used[1], 2], weights[used[1]] = source, target, arc, cost
        used[1] += 1

    def node(state: int, position: int, since: int) -> tuple[int, bool]:
        """This arc's node for a tied state, and whether it is new."""
        for old in range(since, used[0]):
            if states[old] == state and positions[old] == position:
                return old, False
        states[used[0]], positions[used[0]] = state, position
        link(used[0], used[0], stay[state], -1)
        used[0] += 1
        return used[0] - 1, True

    for arc in range(len(labels)):
        source, target, phone, cost = sources[arc], targets[arc], labels[arc], costs[arc]
        if phone < 0:
            for left in range(len(tying)):
                for right in range(len(tying) if before[source, left] else 0):
                    if after[target, right]:
                        ahead, behind = (SILENCE_ID, SILENCE_ID) if phone == BREAK else (right, left)
                        link(junction(source, left, ahead), junction(target, behind, right), cost, arc)
            continue
        middle, _ = node(tying[phone, 1, 0], 1, used[0])
        for other in range(len(tying)):
            if before[source, other]:
                first, is_new = node(tying[phone, 0, other], 0, middle)
                if is_new:
                    link(first, middle, leave[states[first]], -1)
                link(junction(source, other, phone), first, cost, arc)
                link(junction(source, other, phone), middle, cost + skips[phone], arc)
            if after[target, other]:
                last, is_new = node(tying[phone, 2, other], 2, middle)
                if is_new:
                    link(middle, last, leave[states[middle]], -1)
                link(last, junction(target, phone, other), leave[states[last]], -1)
                link(middle, junction(target, phone, other), leave[states[middle]] + skips[phone], -1)
    return states[: used[0]].copy(), positions[: used[0]].copy(), edges[: used[1]], weights[: used[1]]
