"""The sparse, beam-pruned Viterbi search. A mixture is scored only in frames where a live node needs it."""

import heapq
from typing import NamedTuple

import numpy as np

from .graph import JUNCTION, Graph
from .jit import doubled, kernel
from .mixtures import Mixtures, expand, log_density

MAX_TOKENS = 30_000_000
MAX_ACTIVE = 4000


class Trellis(NamedTuple):
    """The *tokens* that survived: each is a node at a time, with the best way to reach it.

    Step `t` holds the tokens from `offsets[t]` to `offsets[t + 1]`: first those that heard frame
    `t - 1`, and then the junctions before frame `t`.
    """

    offsets: np.ndarray
    nodes: np.ndarray
    edges: np.ndarray
    """The edge by which each token was reached."""
    backs: np.ndarray
    """The token that it was reached from."""
    costs: np.ndarray
    emissions: np.ndarray
    """The scaled cost of the frame that each token heard."""


def search(graph: Graph, mixtures: Mixtures, features: np.ndarray, scale: float, beam: float) -> Trellis:
    """Keeps what is within `beam` of the best. The trellis stops short if every path dies."""
    active = max(50, min(MAX_ACTIVE, MAX_TOKENS // (3 * len(features) + 1)))
    arrays = (graph.states, graph.offsets, graph.targets, graph.costs)
    return Trellis(*_search(arrays, mixtures.table, mixtures.offsets, expand(features), scale, beam, active))


@kernel
def _search(
    graph: tuple,
    table: np.ndarray,
    owned: np.ndarray,
    frames: np.ndarray,
    scale: float,
    beam: float,
    active: int,
) -> tuple:
    room = 64 * len(frames) + 64
    tokens = (
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room),
        np.empty(room, np.float32),
    )
    size = len(graph[0])
    # The best offer that each node has had in this step: its cost, edge and token.
    offers = (np.full(size, np.inf), np.full(size, -1, np.int32), np.full(size, -1, np.int32))
    waiting, offsets = np.empty(size, np.int32), np.zeros(len(frames) + 2, np.int64)
    scores = (
        np.empty(len(owned), np.float32),
        np.full(len(owned), -1, np.int32),
        np.empty(len(table), np.float32),
    )
    junctions, count, limit = [0], 0, beam
    offers[0][0] = 0.0
    for t in range(len(frames) + 1):
        while count + size > len(tokens[0]):
            tokens = (
                doubled(tokens[0]),
                doubled(tokens[1]),
                doubled(tokens[2]),
                doubled(tokens[3]),
                doubled(tokens[4]),
            )
        limit = np.inf if t == len(frames) else limit
        count, offered = _spread(graph, tokens, offsets[t], count, offers, junctions, waiting, limit)
        offsets[t + 1] = count
        if t < len(frames):
            limit = _hear(
                graph[0], waiting[:offered], offers[0], (table, owned, frames, t, scale), scores, beam, active
            )
            count = _admit(graph[0], waiting[:offered], offers, scores[0], tokens, count, limit)
    return (
        offsets,
        tokens[0][:count],
        tokens[1][:count],
        tokens[2][:count],
        tokens[3][:count],
        tokens[4][:count],
    )


@kernel
def _spread(
    graph: tuple,
    tokens: tuple,
    token: int,
    count: int,
    offers: tuple,
    junctions: list,
    waiting: np.ndarray,
    limit: float,
) -> tuple[int, int]:
    """Follows edges from this step's tokens, through junctions in order, to the next frame's nodes."""
    states, offsets, targets, weights = graph
    nodes, edges, backs, costs, emissions = tokens
    best, best_edge, best_token = offers
    offered = 0
    while token < count or len(junctions):
        if token == count:
            node = heapq.heappop(junctions)
            nodes[count], edges[count], backs[count] = node, best_edge[node], best_token[node]
            costs[count], emissions[count], best[node] = best[node], 0, np.inf
            count += 1
        for edge in range(offsets[nodes[token]], offsets[nodes[token] + 1]):
            target, cost = targets[edge], costs[token] + weights[edge]
            if cost < best[target] and cost <= limit:
                if best[target] == np.inf and states[target] == JUNCTION:
                    heapq.heappush(junctions, np.int64(target))
                elif best[target] == np.inf:
                    waiting[offered] = target
                    offered += 1
                best[target], best_edge[target], best_token[target] = cost, edge, token
        token += 1
    return count, offered


@kernel
def _hear(
    states: np.ndarray,
    waiting: np.ndarray,
    best: np.ndarray,
    sound: tuple,
    scores: tuple,
    beam: float,
    active: int,
) -> float:
    """Adds a frame's cost to each offer, and returns the highest cost worth keeping."""
    table, owned, frames, t, scale = sound
    emissions, scored_at, each = scores
    lowest = np.inf
    for node in waiting:
        state = states[node]
        if scored_at[state] != t:
            scored_at[state] = t
            emissions[state] = -scale * log_density(table, owned[state], owned[state + 1], frames, t, each)
        best[node] += emissions[state]
        lowest = min(lowest, best[node])
    if len(waiting) > active:
        histogram, kept = np.zeros(257, np.int64), 0
        for node in waiting:
            histogram[int(min(256.0, 256 * (best[node] - lowest) / beam))] += 1
        for index in range(256):
            kept += histogram[index]
            if kept > active:
                return lowest + beam * (index + 1) / 256
    return lowest + beam


@kernel
def _admit(
    states: np.ndarray,
    waiting: np.ndarray,
    offers: tuple,
    heard: np.ndarray,
    tokens: tuple,
    count: int,
    limit: float,
) -> int:
    """Makes a token of each offer within the limit."""
    nodes, edges, backs, costs, emissions = tokens
    best, best_edge, best_token = offers
    for node in waiting:
        if best[node] <= limit:
            nodes[count], edges[count], backs[count] = node, best_edge[node], best_token[node]
            costs[count], emissions[count] = best[node], heard[states[node]]
            count += 1
        best[node] = np.inf
    return count


@kernel
def trace_back(backs: np.ndarray, token: int) -> np.ndarray:
    """The tokens of the best path to `token`, without the start."""
    length, earlier = 0, token
    while earlier:
        length, earlier = length + 1, backs[earlier]
    path = np.empty(length, np.int64)
    for index in range(length - 1, -1, -1):
        path[index], token = token, backs[token]
    return path
