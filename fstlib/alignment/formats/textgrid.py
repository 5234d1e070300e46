"""Praat TextGrids: written in the long form, and read in the long and short forms."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping

from fstlib.alignment import Alignment, Interval
from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding, StrPath, read_bytes

# Praat reads only strings, numbers and flags. Names, indices in brackets and comments are for people.
_VALUE = re.compile(
    r'"((?:[^"]|"")*+)"|\[[^\]\n]*+\]|![^\n]*|(?<![^\s=])([-+]?\.?\d[^\s!]*)|<(exists|absent)>'
)
_TOLERANCE_SECONDS = 1e-5


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    return format_tiers(alignment.tiers(alphabet), alignment.duration)


def format_tiers(tiers: Mapping[str, Iterable[Interval]], duration: float) -> str:
    """A TextGrid of interval tiers. The time between labelled intervals gets empty ones."""
    end = _number(duration)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {end}"]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, labelled) in enumerate(tiers.items(), 1):
        intervals = list(_tiled(labelled, duration))
        lines += [f"    item [{number}]:", '        class = "IntervalTier"']
        lines.append(f"        name = {_quoted(name)}")
        lines += ["        xmin = 0", f"        xmax = {end}", f"        intervals: size = {len(intervals)}"]
        lines += [
            f"        intervals [{index}]:\n            xmin = {_number(start)}\n"
            f"            xmax = {_number(stop)}\n            text = {_quoted(label)}"
            for index, (start, stop, label) in enumerate(intervals, 1)
        ]
    return "\n".join(lines) + "\n"


def _tiled(intervals: Iterable[Interval], duration: float) -> Iterator[tuple[float, float, str]]:
    time = 0.0
    for start, end, label in intervals:
        if (end := duration if end > duration - _TOLERANCE_SECONDS else end) > time + _TOLERANCE_SECONDS:
            if start > time + _TOLERANCE_SECONDS:
                yield time, start, ""
                time = start
            if end > time + _TOLERANCE_SECONDS:
                yield time, end, label
                time = end
    if time < duration:
        yield time, duration, ""


def _number(seconds: float) -> str:
    return f"{seconds:.8f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def read_tiers(path: StrPath, decoding: Decoding = UNICODE) -> dict[str, list[Interval]]:
    """The interval tiers by name. A second tier of one name gets a number after it."""
    if (data := read_bytes(path)).startswith(b"ooBinaryFile"):
        raise FstlibError("is a binary TextGrid; in Praat, save it as a text file", path)
    values = _Values(decoding.decode(data, path), path)
    if not values.string().startswith("ooTextFile") or values.string() != "TextGrid":
        raise FstlibError("is not a TextGrid", path)
    tiers: dict[str, list[Interval]] = {}
    _ = values.number(), values.number()
    for _index in range(values.count() if values.take(3, "<exists>") == "exists" else 0):
        kind, name, _ = values.string(), values.string(), (values.number(), values.number())
        if kind != "IntervalTier":
            for _point in range(values.count()):
                values.number(), values.string()
            continue
        names = (name if number == 1 else f"{name} {number}" for number in range(1, len(tiers) + 2))
        free_name = next(each for each in names if each not in tiers)
        tiers[free_name] = sorted(values.interval() for _ in range(values.count()))
    return tiers


class _Values:
    """The values of a Praat text file, in order."""

    def __init__(self, text: str, path: StrPath) -> None:
        self.text, self.path, self.place = text, path, 0
        self.matches = (match for match in _VALUE.finditer(text) if match.lastindex)

    def fault(self, cause: str) -> FstlibError:
        line = self.text.count("\n", 0, self.place) + 1
        return FstlibError(f"is not a whole TextGrid: {cause}", self.path, line)

    def take(self, group: int, wanted: str) -> str:
        match = next(self.matches, None)
        self.place = match.start() if match else len(self.text)
        if match is None or match.lastindex != group:
            raise self.fault(f"expected {wanted}, found {repr(match[0][:30]) if match else 'the end'}")
        return match[group]

    def string(self) -> str:
        return self.take(1, "text in quotes").replace('""', '"')

    def number(self) -> float:
        text = self.take(2, "a number")
        try:
            if math.isfinite(number := float(text.replace(",", "."))):
                return number + 0.0
        except ValueError:
            pass
        raise self.fault(f"{text[:30]!r} is not a number")

    def count(self) -> int:
        return int(self.number())

    def interval(self) -> Interval:
        interval = Interval(self.number(), self.number(), self.string())
        if interval.end < interval.start - _TOLERANCE_SECONDS:
            raise self.fault("an interval ends before it starts")
        return interval
