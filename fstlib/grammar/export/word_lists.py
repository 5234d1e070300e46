"""FSTs that look for listed words in a text, and stay in proportion to the list.

Each has to say "any other symbol" at every letter of every word, and a plain FST has no such arc.
"""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping

import pynini

from fstlib.core import fsts
from fstlib.grammar.export.arc_sharing import merge_states

_BRANCHES = 8  # Into how many parts a range of symbols is cut.


class _Arcs:
    """Gathers the arcs of an FST over coded strings. State 0 is its start, and state 1 its end."""

    def __init__(self) -> None:
        self.new_state = itertools.count(2).__next__
        self._arcs: list[fsts.ArcTuple] = []

    def add(self, source: int, target: int, given: str = "", output: str = "") -> None:
        pairs = list(itertools.zip_longest(map(ord, given), map(ord, output), fillvalue=0)) or [(0, 0)]
        states = [source, *(self.new_state() for _ in pairs[1:]), target]
        self._arcs += [(start, end, *labels, 0.0) for start, end, labels in zip(states, states[1:], pairs)]

    def fst(self) -> pynini.Fst:
        return merge_states(fsts.from_arcs(self._arcs, final=1))


class _Defaults:
    """What each symbol does by default: its output and its target. Ranges of symbols share a state."""

    def __init__(self, arcs: _Arcs, moves: Mapping[str, tuple[str, int]]) -> None:
        self._arcs, self._moves, self._codes = arcs, moves, sorted(moves)
        self._states: dict[tuple[int, int, tuple[int, ...]], int] = {}

    def without(self, codes: Iterable[str]) -> int:
        """A state that has the default arc of each symbol but `codes`."""
        gaps = sorted(bisect.bisect_left(self._codes, code) for code in set(codes) & self._moves.keys())
        return self._range(0, len(self._codes), tuple(gaps))

    def _range(self, start: int, stop: int, gaps: tuple[int, ...]) -> int:
        if (start, stop, gaps) not in self._states:
            self._states[start, stop, gaps] = state = self._arcs.new_state()
            if gaps and stop - start > _BRANCHES:
                edges = [start + (stop - start) * part // _BRANCHES for part in range(_BRANCHES + 1)]
                for low, high in itertools.pairwise(edges):
                    self._arcs.add(state, self._range(low, high, tuple(g for g in gaps if low <= g < high)))
            else:
                for code in (self._codes[index] for index in range(start, stop) if index not in gaps):
                    output, target = self._moves[code]
                    self._arcs.add(state, target, code, output)
        return self._states[start, stop, gaps]


def _continuations(words: Iterable[str]) -> dict[str, set[str]]:
    """Each beginning of a word, with the symbols that may come next."""
    following: dict[str, set[str]] = defaultdict(set, {"": set()})
    for word in words:
        following.setdefault(word, set())
        for end, code in enumerate(word):
            following[word[:end]].add(code)
    return dict(sorted(following.items()))


def listed_or_not(words: Iterable[str], alphabet: Iterable[str]) -> tuple[pynini.Fst, pynini.Fst]:
    """Two FSTs for one word. The first lower-cases it if that is listed, and the second copies any other."""
    words, alphabet = set(words), sorted(alphabet)
    cases = defaultdict(list)
    for code in alphabet:
        cases[code.lower()].append(code)
    following = _continuations(words)
    listed, others = _Arcs(), _Arcs()
    states = {prefix: listed.new_state() if prefix else 0 for prefix in following}
    others.new_state = itertools.count(len(states) + 1).__next__
    strayed = others.new_state()  # The word begins as no listed word does.
    defaults = _Defaults(others, {code: (code, strayed) for code in alphabet})
    others.add(strayed, defaults.without(""))
    others.add(strayed, 1)
    for prefix, state in states.items():
        steps = [(code, small) for small in sorted(following[prefix]) for code in cases[small]]
        for code, small in steps:
            listed.add(state, states[prefix + small], code, small)
            others.add(state, states[prefix + small], code, code)
        (listed if prefix in words else others).add(state, 1)
        others.add(state, defaults.without(code for code, _ in steps))
    return listed.fst(), others.fst()


def longest_match(outputs: Mapping[str, str], alphabet: Iterable[str]) -> pynini.Fst:
    """From the left, rewrites the longest listed string as its output, or else copies one symbol.

    A state is the beginning of a listed string, read and not yet written, as in Aho and Corasick's machine.
    """
    following, arcs = _continuations(outputs), _Arcs()
    states = {prefix: arcs.new_state() if prefix else 0 for prefix in following}

    def settle(held: str, kept: Iterable[str] = following) -> tuple[str, str]:
        """Writes from the left until what is left is among `kept`. Returns the output and the rest."""
        output = ""
        while held not in kept:
            end = next((end for end in range(len(held), 1, -1) if held[:end] in outputs), 1)
            output, held = output + outputs.get(held[:end], held[0]), held[end:]
        return output, held

    def move(held: str) -> tuple[str, int]:
        output, rest = settle(held)
        return output, states[rest]

    defaults = _Defaults(arcs, {code: move(code) for code in alphabet})
    for prefix, state in states.items():
        continuing = {code for cut in range(len(prefix)) for code in following.get(prefix[cut:], ())}
        for code in sorted(continuing):
            output, target = move(prefix + code)
            arcs.add(state, target, code, output)
        arcs.add(state, flushed := arcs.new_state(), "", settle(prefix, {""})[0])
        arcs.add(flushed, defaults.without(continuing))
        arcs.add(flushed, 1)
    return arcs.fst()
