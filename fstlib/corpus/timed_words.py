"""Reads given word boundaries: a TextGrid's intervals, or lines of start, end and word."""

import re
from collections.abc import Iterator

from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding
from fstlib.core.symbols import SILENCE
from fstlib.corpus import Entry, Utterance

_NUMBER = r"(\d{1,15}(?:[.,]\d+)?)"
_LINE = re.compile(rf"{_NUMBER}[\s;]+{_NUMBER}(?:[\s;]+(.*))?")
_HTK_UNITS_PER_SECOND = 10_000_000
_MIN_HTK_TIME = 100_000  # A hundredth of a second to HTK, and more than a day otherwise.
_TOLERANCE_SECONDS = 1e-3


def read_timed_words(entry: Entry, decoding: Decoding = UNICODE) -> list[Utterance]:
    """Times in lines are seconds, as Audacity and WaveSurfer write them, or HTK's units of 100 ns."""
    utterances = entry.utterances(decoding)
    if len(utterances) != 1 or utterances[0].end is not None:
        return utterances
    return list(_lines(utterances[0].text, entry))


def _lines(text: str, entry: Entry) -> Iterator[Utterance]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _LINE.fullmatch(line.strip()):
            start, end = (float(time.replace(",", ".")) for time in match.groups()[:2])
            rows.append((number, start, end, match[3]))
        elif line.strip(" \t;"):
            cause = "word boundaries need a TextGrid, or a start, an end and a word on each line"
            raise FstlibError(cause, entry.transcript, number)
    unit, earlier = _HTK_UNITS_PER_SECOND if any(row[2] >= _MIN_HTK_TIME for row in rows) else 1, 0.0
    for number, start, end, word in rows:
        if end <= start or start / unit < earlier - _TOLERANCE_SECONDS:
            cause = "a word must end after it starts, and follow the one before"
            raise FstlibError(cause, entry.transcript, number)
        if word and word != SILENCE:
            yield Utterance(word, max(earlier, start / unit), end / unit)
        earlier = end / unit
