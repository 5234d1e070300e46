"""Where each symbol leads from each state of an FST, looked up when it is first needed.

Pynini makes an object of every arc that it shows, which is slow, so arcs are read from the FST's bytes.
"""

import bisect
import itertools
import math

import pynini

END = ""
"""Stands for the end of the input, and leads to `pynini.NO_STATE_ID`."""
MAX_PATHS = 64

Path = tuple[int, str, float]
"""A state, what was written on the way there, and at what cost."""

# OpenFst ends a file with its states. In 32-bit words, each has a final weight, a 64-bit count of arcs,
# and for each arc an input label, an output label, a weight and a target.
_WORDS_PER_STATE, _WORDS_PER_ARC = 3, 4


class TooManyPaths(Exception):
    """There are too many paths to follow one by one."""


def within_limit(paths: list[Path]) -> list[Path]:
    if len(paths) > MAX_PATHS:
        raise TooManyPaths
    return paths


class ArcIndex:
    def __init__(self, fst: pynini.Fst) -> None:
        if fst.properties(pynini.I_LABEL_SORTED, True) != pynini.I_LABEL_SORTED:
            fst = fst.copy().arcsort("ilabel")
        counts = map(fst.num_arcs, range(fst.num_states()))
        sizes = [_WORDS_PER_STATE + _WORDS_PER_ARC * count for count in counts]
        self._offsets = [0, *itertools.accumulate(sizes)]
        data = fst.write_to_string()
        states = memoryview(data)[len(data) - 4 * self._offsets[-1] :]
        self._integers, self._floats = states.cast("i"), states.cast("f")
        self._closures: dict[int, list[Path]] = {}
        self.known: dict[str, dict[int, list[Path]]] = {}
        """The results of `find` so far, by symbol and then by state."""
        self.size = 0

    def find(self, state: int, code: str) -> list[Path]:
        """Where one symbol leads, and then any epsilon arcs."""
        by_state = self.known.get(code) or self.known.setdefault(code, {})
        if (paths := by_state.get(state)) is None:
            paths = []
            if code != END:
                for target, written, cost in self._arcs(state, ord(code)):
                    for end, later, more in self._closures.get(target) or self.closure(target):
                        paths.append((end, written + later, cost + more))
            elif (cost := self._floats[self._offsets[state]]) < math.inf:
                paths.append((pynini.NO_STATE_ID, "", cost))
            by_state[state] = within_limit(paths)
            self.size += 1
        return paths

    def closure(self, state: int) -> list[Path]:
        """The epsilon closure of a state."""
        paths = [(state, "", 0.0)]
        for at, written, cost in paths:
            for target, later, more in self._arcs(at, 0):
                within_limit(paths).append((target, written + later, cost + more))
        self._closures[state] = paths
        return paths

    def _arcs(self, state: int, label: int) -> list[Path]:
        integers, found = self._integers, list[Path]()
        start, stop = self._offsets[state] + _WORDS_PER_STATE, self._offsets[state + 1]
        arc = start + _WORDS_PER_ARC * bisect.bisect_left(integers[start:stop:_WORDS_PER_ARC], label)
        while arc < stop and integers[arc] == label and len(found) <= MAX_PATHS:
            olabel = integers[arc + 1]
            found.append((integers[arc + 3], chr(olabel) if olabel else "", self._floats[arc + 2]))
            arc += _WORDS_PER_ARC
        return found
