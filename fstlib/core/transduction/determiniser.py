"""Runs one FST on strings without composing, by determinising it on demand, as far as the strings lead.

Once warm, a symbol costs one look-up. Where the FST offers a local choice, as an optional rule does, the
output holds a code that stands for the alternatives, and the next FST's weights can decide among them.
"""

import contextlib
import operator
import os
from collections.abc import Iterable, Sequence
from typing import Any

import pynini

from fstlib.core.transduction.arc_index import END, MAX_PATHS, ArcIndex, Path, TooManyPaths, within_limit

# Past these, Pynini is faster. They also keep memory constant.
_MAX_STATES = 100_000
_MAX_NODES = 2_000
_MAX_CACHED_ARCS = 100_000
_CHOICE_CODES = range(0xD800, 0xE000)  # Surrogates, which no symbol can be.

_TIE_COST = 1e-4  # Nats. Pynini breaks ties, so that a trace and a lattice agree with us.
_COST = operator.itemgetter(2)

_Node = dict[str | None, Any]
"""For each symbol, the next node and what to write. Under None, the paths that the node stands for."""
_DONE: _Node = {}
_STUCK: _Node = {}

Choices = dict[str, tuple[tuple[str, float], ...]]
"""For the code of each choice, its alternatives with their costs."""


class LazyDeterminiser:
    def __init__(self, fst: pynini.Fst) -> None:
        self.choices: Choices = {}
        self._codes: dict[tuple[tuple[str, float], ...], str] = {}
        self._nodes: dict[tuple[Path, ...], _Node] = {}
        self._credit = 20  # Runs out on an FST that is mostly too wide, such as an n-gram model.
        self._start, self._first_paths = (_STUCK, ""), list[Path]()
        if fst.start() >= 0 and fst.num_states() <= _MAX_STATES and fst.arc_type() == "standard":
            self._arcs = ArcIndex(fst)
            with contextlib.suppress(TooManyPaths):
                self._first_paths = self._arcs.closure(fst.start())
                self._start = self._node(self._first_paths)

    def run(self, coded: str) -> str | None:
        """The output, perhaps with choices in it. None if there is none, or it is not so simple."""
        node, output = self._start
        for code in coded:
            try:
                node, written = node[code]
            except KeyError:
                if node is _STUCK:
                    return None
                node, written = self._extend(node, code)
            output += written
        node, written = node.get(END) or self._extend(node, END)
        return output + written if node is _DONE else None

    def _extend(self, node: _Node, code: str) -> tuple[_Node, str]:
        if node is _STUCK or self._arcs.size > _MAX_CACHED_ARCS or len(self._nodes) > _MAX_NODES:
            return _STUCK, ""
        try:
            node[code] = self._node(within_limit(self._step(node[None], code)))
        except TooManyPaths:
            node[code] = _STUCK, ""
        return node[code]

    def _step(self, paths: Iterable[Path], code: str) -> list[Path]:
        find = self._arcs.find
        return [(to, out + new, cost + more) for at, out, cost in paths for to, new, more in find(at, code)]

    def _node(self, paths: list[Path]) -> tuple[_Node, str]:
        """The node for some paths, and the output that they agree on."""
        if not paths:
            return _STUCK, ""
        states, outputs, costs = zip(*sorted(paths))
        if len(set(states)) < len(states):
            return self._node([self._merge([path for path in paths if path[0] == at]) for at in set(states)])
        if states[0] == pynini.NO_STATE_ID:
            return _DONE, outputs[0]
        agreed, least = outputs[0] if len(paths) == 1 else _common_prefix(outputs), min(costs)
        residuals = zip(states, outputs, costs)
        key = tuple([(at, out[len(agreed) :], round(cost - least, 6)) for at, out, cost in residuals])
        return self._nodes.setdefault(key, {None: key}), agreed

    def _merge(self, paths: list[Path]) -> Path:
        """Paths that meet in one state become one, with a choice where their outputs differ."""
        costs = {output: cost for _, output, cost in sorted(paths, reverse=True)}
        head, least = _common_prefix(list(costs)), min(costs.values())
        if len(costs) == 1:
            return paths[0][0], head, least
        tail = _common_prefix([output[len(head) :][::-1] for output in costs])[::-1]
        choice = tuple((out[len(head) : len(out) - len(tail)], round(costs[out] - least, 6)) for out in costs)
        if choice not in self._codes:
            if len(self._codes) == len(_CHOICE_CODES):
                raise TooManyPaths
            self._codes[choice] = chr(_CHOICE_CODES[len(self._codes)])
            self.choices[self._codes[choice]] = choice
        return paths[0][0], head + self._codes[choice] + tail, least

    def cheapest(self, coded: str, choices: Choices) -> str | None:
        """The best output for an input that holds another FST's choices, by Viterbi's algorithm."""
        if not self._first_paths or self._arcs.size > _MAX_CACHED_ARCS or self._credit < 0:
            return None
        self._credit += 1
        try:
            ends = self._follow(self._first_paths, [*coded, END], choices)
        except TooManyPaths:
            self._credit -= 5
            return None
        ends.sort(key=_COST)
        is_clear = len(ends) == 1 or (ends and ends[0][2] + _TIE_COST < ends[1][2])
        return ends[0][1] if is_clear else None

    def _follow(self, paths: list[Path], codes: Iterable[str], choices: Choices) -> list[Path]:
        """This is where the time goes, and so it is written out."""
        known = self._arcs.known
        for code in codes:
            reached = []
            if code in choices:
                for alternative, more in choices[code]:
                    ends = self._follow(paths, alternative, choices) if alternative else paths
                    reached += [(at, output, cost + more) for at, output, cost in ends] if more else ends
            else:
                try:
                    by_state = known[code]
                    for state, output, cost in paths:
                        for target, written, more in by_state[state]:
                            reached.append((target, output + written, cost + more))
                except KeyError:
                    reached = self._step(paths, code)
            paths = reached if len(reached) <= MAX_PATHS // 8 else within_limit(_recombine(reached))
        return paths


def _common_prefix(strings: Sequence[str]) -> str:
    return os.path.commonprefix(strings)  # noqa: RUF071


def _recombine(paths: list[Path]) -> list[Path]:
    """The cheapest path to each state, with any that tie."""
    least: dict[int, float] = {}
    paths = sorted(set(paths), key=_COST)
    return [path for path in paths if path[2] < least.setdefault(path[0], path[2]) + _TIE_COST]
