"""The templates of transformations, and a training lexicon as arrays on which they are matched."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fstlib.core.errors import FstlibError
from fstlib.core.symbols import BOUNDARY
from fstlib.learn.pairs import Pair

Word = Sequence[Pair]
Template = tuple[tuple[str, int], ...]
"""For each condition, what it looks at (`letters`, `phones` or `class`) and how far from the target."""

# Brill's contexts, without the disjunctive ones.
_SHAPES = ((1,), (-1,), (2,), (-2,), (-1, 1), (1, 2), (-2, -1))
TEMPLATES: tuple[Template, ...] = (
    (),
    *(tuple((view, at) for at in shape) for shape in _SHAPES for view in ("letters", "phones")),
)
# A class matches more often than a letter, so its contexts can be wider.
CLASS_TEMPLATES: tuple[Template, ...] = (
    *(tuple(("class", at) for at in shape) for shape in (*_SHAPES, (1, 2, 3), (-3, -2, -1), (-1, 1, 2))),
    *((("letters", a), ("class", b)) for a, b in ((1, 2), (-1, -2), (1, -1), (-1, 1), (2, 1), (-2, -1))),
    (("letters", 1), ("letters", 2), ("class", 3)),
    (("letters", -1), ("letters", 1), ("class", 2)),
    (("letters", -1), ("letters", -2), ("class", -3)),
)
CONTEXT_LETTERS = 3
_FIELD_BITS = 14
_PADDING, _EDGE = 0, 1


class Condition(NamedTuple):
    view: str
    offset: int
    value: str


class Transformation(NamedTuple):
    target: Pair
    output: Pair
    conditions: tuple[Condition, ...]
    score: int
    """How many more training segments were right after it than before."""


def value_of(pair: Pair, view: str, classes: Mapping[str, str]) -> str:
    """What a condition sees of a pair. A letter in no class is a class of its own."""
    if view == "phones":
        return pair.sound
    return classes.get(pair.letters, pair.letters) if view == "class" else pair.letters


class Corpus:
    """The words in a row, as numbered pairs. A key packs a template, a target and a context into an int."""

    def __init__(
        self,
        guesses: Sequence[Word],
        truths: Sequence[Word],
        classes: Mapping[str, str],
        more: Iterable[Pair] = (),
    ) -> None:
        self.pairs = sorted({*itertools.chain(*guesses, *truths, more)})
        if len(self.pairs) + 2 > 1 << _FIELD_BITS:
            raise FstlibError(f"there are {len(self.pairs):,} letter-phone pairs, and the limit is 16,382")
        self.numbers = {pair: number for number, pair in enumerate(self.pairs, 2)}
        self.templates = TEMPLATES + (CLASS_TEMPLATES if classes else ())
        self.current, self.truth = self._row(guesses), self._row(truths)
        self.places = np.flatnonzero(self.current > _EDGE)
        self.names: dict[str, list[str]] = {}
        self.views: dict[str, np.ndarray] = {}
        for view in ("letters", "phones", "class"):
            values = [value_of(pair, view, classes) for pair in self.pairs]
            names, inverse = np.unique(values, return_inverse=True)
            self.names[view] = ["", BOUNDARY, *names.tolist()]
            self.views[view] = np.array([_PADDING, _EDGE, *inverse + 2])
        letters = self.views["letters"][self.current]
        self._by_letter = [np.flatnonzero(letters == letter) for letter in range(len(self.names["letters"]))]

    def _row(self, words: Sequence[Word]) -> np.ndarray:
        padding = [_PADDING] * (CONTEXT_LETTERS - 1)
        before, after = [*padding, _EDGE], [_EDGE, *padding]
        return np.array([n for word in words for n in (*before, *map(self.numbers.get, word), *after)], int)

    def words(self) -> list[tuple[Pair, ...]]:
        runs = itertools.groupby(self.current.tolist(), lambda number: number > _EDGE)
        return [tuple(self.pairs[number - 2] for number in run) for is_word, run in runs if is_word]

    def keys(self, places: np.ndarray) -> np.ndarray:
        """For each template, the key at each place; -1 where the context reaches past the word's edge."""
        keys = np.empty((len(self.templates), len(places)), np.int64)
        seen = {(v, at): self.views[v][self.current[places + at]] for v, at in set().union(*self.templates)}
        for index, template in enumerate(self.templates):
            values = [seen[condition] for condition in template]
            keys[index] = _pack(index, self.current[places], values)
            for value in values:
                keys[index, value == _PADDING] = -1
        return keys

    def _unpack(self, key: int) -> tuple[int, list[tuple[str, int, int]]]:
        mask = (1 << _FIELD_BITS) - 1
        target, *values = ((key >> _FIELD_BITS * slot) & mask for slot in range(CONTEXT_LETTERS + 1))
        template = self.templates[key >> _FIELD_BITS * (CONTEXT_LETTERS + 1)]
        return target, [(view, at, value) for (view, at), value in zip(template, values)]

    def matches(self, key: int) -> np.ndarray:
        """The places where a rule applies."""
        target, conditions = self._unpack(key)
        places = self._by_letter[self.views["letters"][target]]
        places = places[self.current[places] == target]
        for view, at, value in conditions:
            places = places[self.views[view][self.current[places + at]] == value]
        return places

    def score(self, key: int, output: int) -> int:
        truths = self.truth[self.matches(key)]
        return int(np.count_nonzero(truths == output) - np.count_nonzero(truths == self._unpack(key)[0]))

    def around(self, places: np.ndarray) -> np.ndarray:
        """The places whose context includes one of `places`."""
        near = np.unique(places[:, None] + np.arange(-CONTEXT_LETTERS, CONTEXT_LETTERS + 1))
        return near[self.current[near] > _EDGE]

    def describe(self, key: int, output: int, score: int) -> Transformation:
        target, conditions = self._unpack(key)
        named = tuple(Condition(view, at, self.names[view][value]) for view, at, value in conditions)
        return Transformation(self.pairs[target - 2], self.pairs[output - 2], named, score)

    def key_of(self, rule: Transformation) -> int | None:
        """None if its context names something that these words lack."""
        if any(value not in self.names[view] for view, _, value in rule.conditions):
            return None
        index = self.templates.index(tuple(condition[:2] for condition in rule.conditions))
        values = [self.names[view].index(value) for view, _, value in rule.conditions]
        return int(_pack(index, self.numbers[rule.target], values))


def _pack(template: int, target: np.ndarray | int, values: Sequence[np.ndarray | int]) -> np.ndarray | int:
    shifted = (value << _FIELD_BITS * slot for slot, value in enumerate(values, 1))
    return sum(shifted, target + (template << _FIELD_BITS * (CONTEXT_LETTERS + 1)))
