"""Aligns letters with phones, so that a word becomes a string of pairs such as `sk=ɧ`."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

__all__ = ["Pair", "align_letters"]

Symbols = tuple[str, ...]

_MAX_PHONES = 3  # For one letter.
_EM_ITERATIONS = 6
# One phone for one letter is the rule. Without this bias, EM drifts to long chunks and silent letters.
_PRIOR = (0.1, 1.0, 0.02, 0.001)  # For a letter with 0, 1, 2 and 3 phones.
_SILENT = "0"


class Pair(NamedTuple):
    """A letter, or a group of letters, with the phones that it stands for. As a symbol it is `x=k_s`."""

    letters: str
    phones: Symbols

    @property
    def sound(self) -> str:
        """The phones as one name. A backslash guards what would look like the name's own notation."""
        return "_".join(re.sub(r"^0$|[_\\]", r"\\\g<0>", phone) for phone in self.phones) or _SILENT

    def __str__(self) -> str:
        return f"{self.letters}={self.sound}"

    @classmethod
    def parse(cls, symbol: str) -> "Pair | None":
        """The pair that a symbol names, or None if it is a plain symbol."""
        if not (match := re.fullmatch("(.+?)=(.+)", symbol)):
            return None
        phones = [] if match[2] == _SILENT else re.findall(r"(?:\\.|[^_])+", match[2])
        return cls(match[1], tuple(re.sub(r"\\(.)", r"\1", phone) for phone in phones))


def align_letters(
    words: Sequence[tuple[Sequence[str], Sequence[str]]], marks: Collection[str] = ()
) -> list[tuple[Pair, ...] | None]:
    """Gives each letter of each (letters, phones) up to three phones, by expectation maximisation.

    `marks`, such as stress, go with the phone that follows. A word with too many phones gives None.
    """
    plain = [(letters, tuple(p for p in phones if p not in marks)) for letters, phones in words]
    shapes: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, (letters, phones) in enumerate(plain):
        if 0 < len(phones) <= _MAX_PHONES * len(letters):
            shapes[len(letters), len(phones)].append(index)
    numbers: dict[tuple[str, Symbols], int] = {}
    grids = [np.array([_grid(*plain[index], numbers) for index in indices]) for indices in shapes.values()]
    weights = _estimate(grids, list(numbers))
    aligned: list[tuple[Pair, ...] | None] = [None] * len(words)
    for indices, grid in zip(shapes.values(), grids):
        for index, sizes in zip(indices, _best_sizes(np.log(weights[grid] + 1e-300))):
            aligned[index] = tuple(_cut(*words[index], sizes, marks))
    return aligned


def _grid(letters: Sequence[str], phones: Symbols, numbers: dict[tuple[str, Symbols], int]) -> np.ndarray:
    """The number of each possible pair, by letter, by how many phones it takes, and by its first phone."""
    chunks = [phones[at : at + size] for size in range(_MAX_PHONES + 1) for at in range(len(phones) + 1)]
    found = [numbers.setdefault((letter, chunk), len(numbers)) for letter in letters for chunk in chunks]
    return np.array(found, np.int32).reshape(len(letters), _MAX_PHONES + 1, -1)


def _estimate(grids: list[np.ndarray], pairs: list[tuple[str, Symbols]]) -> np.ndarray:
    """Each pair's weight: the probability of its phones given its letter, with the bias."""
    bias = np.array([_PRIOR[len(phones)] for _, phones in pairs])
    _, owners = np.unique([letter for letter, _ in pairs], return_inverse=True)
    weights = bias
    for _ in range(_EM_ITERATIONS):
        counts = np.full(len(pairs), 1e-6)
        for grid in grids:
            counts += np.bincount(grid.ravel(), _posteriors(weights[grid]).ravel(), len(pairs))
        weights = bias * counts / np.bincount(owners, counts)[owners]
    return weights


def _posteriors(weights: np.ndarray) -> np.ndarray:
    """Forward-backward over all the words of one shape at once."""
    words, letters, sizes, places = weights.shape
    forward, backward = np.zeros((2, words, letters + 1, places + sizes))
    forward[:, 0, 0] = backward[:, letters, places - 1] = 1
    for at in range(letters):
        for size in range(sizes):
            forward[:, at + 1, size : size + places] += forward[:, at, :places] * weights[:, at, size]
    posteriors = np.empty_like(weights)
    for at in reversed(range(letters)):
        for size in range(sizes):
            onward = backward[:, at + 1, size : size + places] * weights[:, at, size]
            backward[:, at, :places] += onward
            posteriors[:, at, size] = forward[:, at, :places] * onward
    return posteriors / (backward[:, 0, 0] + 1e-300)[:, None, None, None]


def _best_sizes(scores: np.ndarray) -> list[list[int]]:
    """How many phones each letter takes on the best path. In a tie, as in `tt`, the first letter sounds."""
    words, letters, sizes, places = scores.shape
    best = np.full((words, places), -np.inf)
    best[:, 0] = 0
    choices = []
    for at in range(letters):
        options = np.full((sizes, words, places + sizes), -np.inf)
        for size in range(sizes):
            options[size, :, size : size + places] = best + scores[:, at, size] - 1e-6 * size * at
        choices.append(options.argmax(axis=0))
        best = options.max(axis=0)[:, :places]
    taken, place = np.empty((words, letters), int), np.full(words, places - 1)
    for at in reversed(range(letters)):
        taken[:, at] = choices[at][np.arange(words), place]
        place -= taken[:, at]
    return taken.tolist()


def _cut(
    letters: Sequence[str], phones: Sequence[str], sizes: list[int], marks: Collection[str]
) -> Iterator[Pair]:
    ends = [0, *(at for at, phone in enumerate(phones, 1) if phone not in marks)]
    ends[-1] = len(phones)  # Marks at the very end go with the last phone.
    taken = 0
    for letter, size in zip(letters, sizes):
        yield Pair(letter, tuple(phones[ends[taken] : ends[taken + size]]))
        taken += size
