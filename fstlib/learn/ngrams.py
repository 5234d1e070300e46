"""N-gram models over any symbols: estimated, kept in ARPA's format, and compiled to FSTs."""

import lzma
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pynini

from fstlib.core import fsts
from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, StrPath, read_bytes, write_atomically
from fstlib.core.symbols import BOUNDARY

__all__ = ["Ngrams"]

Gram = tuple[str, ...]
START, END = "<s>", "</s>"
_MIN_PART_SYMBOLS = 2
_COST_PER_LOG10 = -math.log(10)


@dataclass(frozen=True, repr=False)
class Ngrams:
    """A back-off model. Weights are costs: negative natural logs."""

    costs: dict[Gram, float]
    """Of an n-gram's last symbol, given the ones before."""
    backoffs: dict[Gram, float]
    """Of forgetting a history's first symbol."""

    @classmethod
    def estimate(cls, sequences: Iterable[Sequence[str]], order: int) -> "Ngrams":
        """By interpolated Kneser-Ney smoothing, with Chen and Goodman's three discounts."""
        probabilities: dict[Gram, float] = {}
        backoff_mass: dict[Gram, float] = {}
        for counts in _counts(sequences, order):
            discounts = _discounts(counts.values()) if probabilities else (0.0,) * 4
            totals: Counter[Gram] = Counter()
            for gram, count in counts.items():
                totals[gram[:-1]] += count
            for gram, count in counts.items():
                discounted = discounts[min(count, 3)] / totals[gram[:-1]]
                backoff_mass[gram[:-1]] = backoff_mass.get(gram[:-1], 0) + discounted
            for gram, count in counts.items():
                own = (count - discounts[min(count, 3)]) / totals[gram[:-1]]
                probabilities[gram] = own + backoff_mass[gram[:-1]] * probabilities.get(gram[1:], 0)
        if not probabilities:
            raise FstlibError("there is nothing to count n-grams in")
        return cls(
            {gram: -math.log(probability) for gram, probability in probabilities.items()},
            {history: -math.log(probability) for history, probability in backoff_mass.items() if history},
        )

    def _state(self, history: Gram) -> Gram:
        while history and history not in self.backoffs:
            history = history[1:]
        return history

    def fst(self, labels: Mapping[str, Sequence[tuple[int, int]]], joint: float | None = None) -> pynini.Fst:
        """Weighs `# symbols #`. A symbol has an arc for each of its (input, output) `labels`.

        Backing off is an epsilon arc, as is usual, so a path may back off before it has to. With
        `joint`, one sequence may end and another begin at that cost, as the parts of a compound do.
        """
        return fsts.from_arcs(self._arcs(labels, joint), final=1)

    def _arcs(
        self, labels: Mapping[str, Sequence[tuple[int, int]]], joint: float | None
    ) -> Iterator[fsts.ArcTuple]:
        states = {history: number for number, history in enumerate([(), *self.backoffs], 2)}
        edge = ord(BOUNDARY)
        yield 0, (start := states[self._state((START,))]), edge, edge, 0.0
        for history, cost in self.backoffs.items():
            yield states[history], states[self._state(history[1:])], 0, 0, cost
        for gram, cost in self.costs.items():
            source, target = states[gram[:-1]], 1 if gram[-1] == END else states[self._state(gram)]
            for ilabel, olabel in [(edge, edge)] if gram[-1] == END else labels.get(gram[-1], ()):
                yield source, target, ilabel, olabel, cost
            if gram[-1] == END and joint is not None and len(gram) > _MIN_PART_SYMBOLS:
                yield source, start, 0, 0, cost + joint

    def write(self, path: StrPath, comment: str = "") -> None:
        """Writes an ARPA file, compressed if its name ends in `.xz`."""
        grams = sorted({(START,): 0, **self.costs}, key=lambda gram: (len(gram), gram))
        sizes = Counter(map(len, grams))
        lines = [comment, "\\data\\", *(f"ngram {order}={size}" for order, size in sizes.items())]
        for before, gram in zip([(), *grams], grams):
            lines += ["", f"\\{len(gram)}-grams:"] if len(gram) > len(before) else []
            backoff = f"\t{self.backoffs[gram] / _COST_PER_LOG10:.2f}" if gram in self.backoffs else ""
            log10 = self.costs.get(gram, -99 * _COST_PER_LOG10) / _COST_PER_LOG10
            lines.append(f"{log10:.2f}\t{' '.join(gram)}{backoff}")
        data = "\n".join([*lines, "", "\\end\\", ""]).encode()
        write_atomically(path, lzma.compress(data) if Path(path).suffix == ".xz" else data)

    @classmethod
    def read(cls, path: StrPath) -> "Ngrams":
        """Reads an ARPA file, which may be compressed with xz."""
        data = read_bytes(path)
        try:
            text = UNICODE.decode(lzma.decompress(data) if data.startswith(b"\xfd7zXZ") else data, path)
        except lzma.LZMAError:
            raise FstlibError("is damaged or cut short", path) from None
        model, order = cls({}, {}), 0
        for number, line in enumerate(text.split("\n"), 1):
            if line.strip() == "\\end\\" and model.costs:
                return model
            if line.rstrip().endswith("-grams:"):
                order += 1
            elif order and (fields := line.split()) and not model._add(fields, order):
                raise FstlibError(f"{line[:40]!r} is not a {order}-gram of this model", path, number)
        raise FstlibError("is not a whole n-gram model in ARPA's format", path)

    def _add(self, fields: list[str], order: int) -> bool:
        gram = tuple(fields[1 : order + 1])
        try:
            cost, *backoff = (float(field) * _COST_PER_LOG10 for field in (fields[0], *fields[order + 1 :]))
        except ValueError:
            return False
        if gram != (START,):
            self.costs[gram] = cost
        if backoff:
            self.backoffs[gram] = backoff[0]
        if order > 1:
            self.backoffs.setdefault(gram[:-1], 0.0)
        return len(gram) == order and len(backoff) < 2 and math.isfinite(cost + sum(backoff))


def _counts(sequences: Iterable[Sequence[str]], order: int) -> list[Counter[Gram]]:
    """From unigrams up. Below the top order, an n-gram counts once for each symbol that it follows."""
    counts: list[Counter[Gram]] = [Counter() for _ in range(order)]
    for sequence in sequences:
        padded = (START, *sequence, END)
        for end in range(2, len(padded) + 1):
            counts[min(end, order) - 1][padded[max(0, end - order) : end]] += 1
    for size in reversed(range(1, order)):
        counts[size - 1].update(gram[1:] for gram in counts[size])
    return counts


def _discounts(counts: Iterable[int]) -> tuple[float, ...]:
    """What is taken from a count of 0, 1, 2 and more. The bounds matter only where data is scarce."""
    times = Counter([*counts, 1, 2, 3, 4])
    ratio = times[1] / (times[1] + 2 * times[2])
    return (0.0, *(max(0.1, n - (n + 1) * ratio * times[n + 1] / times[n]) for n in (1, 2, 3)))
