"""The best output of a cascade, by compiled code, for grammars that weigh many rivals in every word.

It composes as Pynini does and prunes nothing, but builds no FST objects, which makes it several times
faster. Loading it takes half a second, so a `Runner` turns to it only in a long text.
"""

import threading
from collections.abc import Sequence

import numpy as np
import pynini
import pywrapfst

from fstlib.acoustic.jit import kernel

_MAX_ARCS = 20_000  # Arcs in one word's lattice. Pynini takes over past this.
# OpenFst ends a file of the type "const" with these two arrays.
_STATE = np.dtype([("final", "f4"), ("first", "i4"), ("count", "i4"), ("free", "i4"), ("silent", "i4")])
_ARC = np.dtype([("input", "i4"), ("output", "i4"), ("cost", "f4"), ("target", "i4")])
_STEP = np.dtype([("start", "i4"), ("states", "i4"), ("arcs", "i4"), ("is_decided", "i4")])

# A lattice is nodes and edges. A node pairs a node of the lattice before with a state of the FST.
_NUMBERS = ("before", "state", "sibling", "first", "end", "best")
_NODE = np.dtype([*((name, "i4") for name in _NUMBERS), ("final", "f8"), ("rest", "f8")])
_EDGE = np.dtype([("label", "i4"), ("target", "i4"), ("cost", "f8")])
_UNSEEN, _OPEN, _STOP = -3, -2, -1


class Viterbi:
    def __init__(self, cascade: Sequence[pynini.Fst], last_weighted: int) -> None:
        """Past the step `last_weighted`, only the best path is followed."""
        states, arcs, steps = list[np.ndarray](), list[np.ndarray](), []
        for index, fst in enumerate(cascade):
            is_sorted = fst.properties(pynini.I_LABEL_SORTED, True) == pynini.I_LABEL_SORTED
            data = pywrapfst.convert(fst if is_sorted else fst.copy().arcsort(), "const").write_to_string()
            start = len(data) - _ARC.itemsize * sum(map(fst.num_arcs, range(fst.num_states())))
            steps.append((fst.start(), sum(map(len, states)), sum(map(len, arcs)), index > last_weighted))
            arcs.append(np.frombuffer(data, _ARC, offset=start))
            states_start = start - _STATE.itemsize * fst.num_states()
            states.append(np.frombuffer(data, _STATE, fst.num_states(), states_start))
        self._tables = np.array(steps, _STEP), np.concatenate(states), np.concatenate(arcs)
        self._buffers = (
            np.empty((2, _MAX_ARCS), _NODE),
            np.empty((2, _MAX_ARCS), _EDGE),
            np.empty(_MAX_ARCS, np.int32),
        )
        self._lock = threading.Lock()

    def best(self, coded: str) -> str | None:
        """None if there is no output, or if the lattice is too large or has a cycle."""
        with self._lock:
            labels = _best(np.frombuffer(coded.encode("utf-32-le"), np.int32), *self._tables, *self._buffers)
            return labels.tobytes().decode("utf-32-le") or None


@kernel
def _best(
    labels: np.ndarray,
    steps: np.ndarray,
    states: np.ndarray,
    arcs: np.ndarray,
    nodes: np.ndarray,
    edges: np.ndarray,
    output: np.ndarray,
) -> np.ndarray:
    size, length = len(labels) + 1, 0
    if size >= _MAX_ARCS or len(labels) == 0:
        return output[:0]
    for at in range(size):
        node, edge, is_last = nodes[0, at], edges[0, at], at == size - 1
        node.first, node.end, node.best, node.rest = at, at + 1 - is_last, _STOP if is_last else at, 0.0
        node.final = 0.0 if is_last else np.inf
        edge.label, edge.target, edge.cost = labels[at - is_last], at + 1, 0.0
    now = 0
    for step in steps:
        old, now = now, 1 - now
        size = _compose(nodes[old, :size], edges[old], step, states, arcs, nodes[now], edges[now])
        if size == 0 or not _backward_pass(nodes[now, :size], edges[now], output):
            return output[:0]
    best = nodes[now, 0].best
    while best != _STOP:
        output[length] = edges[now, best].label
        length += edges[now, best].label != 0
        best = nodes[now, edges[now, best].target].best
    return output[:length]


@kernel
def _compose(
    olds: np.ndarray,
    old_edges: np.ndarray,
    step: np.record,
    states: np.ndarray,
    arcs: np.ndarray,
    nodes: np.ndarray,
    edges: np.ndarray,
) -> int:
    """Fills `nodes` and `edges`, and returns how many nodes there are; 0 if they do not fit."""
    latest = np.full(len(olds), -1, np.int32)  # For each old node, the head of a chain of siblings.
    node = nodes[0]
    node.before, node.state, node.sibling, node.best = 0, step.start, -1, _UNSEEN
    latest[0], size, used, at = 0, 1, 0, 0
    while at < size and step.start >= 0:
        node = nodes[at]
        old, state = olds[node.before], states[step.states + node.state]
        first, end = step.arcs + state.first, step.arcs + state.first + state.count
        node.first, node.final = used, old.final + state.final
        for index in range(old.first - 1, old.end):  # The first round takes the FST's epsilon arcs.
            label, before, cost = 0, node.before, 0.0
            if index >= old.first:
                label, before, cost = old_edges[index].label, old_edges[index].target, old_edges[index].cost
                if olds[before].rest == np.inf or (step.is_decided and index != old.best):
                    continue
            stays = index >= old.first and label == 0
            place, high = first, end if label else first
            while place < high:  # Calls that pass arrays are slow, so this and the next search are in line.
                middle = (place + high) >> 1
                place, high = (middle + 1, high) if arcs[middle].input < label else (place, middle)
            while stays or (place < end and arcs[place].input == label):
                if used + 1 == _MAX_ARCS:
                    return 0
                edge, target = edges[used], node.state if stays else arcs[place].target
                edge.label, edge.cost = (0, cost) if stays else (arcs[place].output, cost + arcs[place].cost)
                found = latest[before]
                while found >= 0 and nodes[found].state != target:
                    found = nodes[found].sibling
                if found < 0:
                    new = nodes[size]
                    new.before, new.state, new.sibling, new.best = before, target, latest[before], _UNSEEN
                    latest[before], found, size = size, size, size + 1
                edge.target, used = found, used + 1
                place, stays = end if stays else place + 1, False
        node.end, at = used, at + 1
    return at


@kernel
def _backward_pass(nodes: np.ndarray, edges: np.ndarray, pending: np.ndarray) -> bool:
    """Gives each node its best edge, and the cost of the `rest` of the way. False if there is no one way."""
    pending[0] = 0
    depth = 1
    while depth:
        node = nodes[pending[depth - 1]]
        if node.best == _UNSEEN:
            node.best = _OPEN
            for index in range(node.first, node.end):
                edge = edges[index]
                if nodes[edge.target].best == _OPEN:
                    return False
                if nodes[edge.target].best == _UNSEEN:
                    pending[depth] = edge.target
                    depth += 1
            continue
        depth -= 1
        if node.best == _OPEN:
            node.best, node.rest = _STOP, node.final
            for index in range(node.first, node.end):
                rest = edges[index].cost + nodes[edges[index].target].rest
                if rest < node.rest:
                    node.best, node.rest = index, rest
    return bool(nodes[0].rest < np.inf)
