"""An alignment as tiers of intervals, none of them empty and none overlapping."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from fstlib.alignment import AlignedWord, Alignment, Flag, Interval, Phone
from fstlib.core.alphabet import Alphabet

DERIVED_TIERS = ("phones", "canonical", "detailed", "flags", "unsure")
_LEAST_FLAG = 0.02


def tiers(alignment: Alignment, alphabet: Alphabet) -> dict[str, list[Interval]]:
    """Words, phones and canonical segments for each speaker; then flags and unsure words, if any."""
    main: dict[str, list[Interval]] = {}
    notes: dict[str, list[Interval]] = {}
    speakers = [each.speaker for each in alignment.words] + [each.speaker for each in alignment.flags]
    for speaker in dict.fromkeys(speakers or [""]):
        prefix = f"{speaker} - " if speaker else ""
        words = [word for word in alignment.words if word.speaker == speaker and word.end > word.start]
        segments = [each for each in alignment.segments if alignment.words[each.word].speaker == speaker]
        main[f"{prefix}words"] = [Interval(word.start, word.end, word.text) for word in words]
        main[f"{prefix}phones"] = [
            Interval(each.start, each.end, alphabet.label(each.label))
            for each in segments
            if each.end > each.start
        ]
        main[f"{prefix}canonical"] = [
            interval
            for _, within in itertools.groupby(segments, lambda each: each.word)
            for interval in _canonical(within, alignment.lattice.marks, alphabet)
        ]
        notes[f"{prefix}flags"] = _flags(
            [f for f in alignment.flags if f.speaker == speaker], alignment.duration
        )
        notes[f"{prefix}unsure"] = list(_unsure(words, alphabet))
    return main | {name: intervals for name, intervals in notes.items() if intervals}


def _canonical(segments: Iterable[Phone], marks: frozenset[str], alphabet: Alphabet) -> list[Interval]:
    """A deleted segment has no time of its own, so it shares the next one's label, or the last one's."""
    intervals: list[Interval] = []
    waiting: list[str] = []
    for segment in segments:
        if segment.canonical and segment.canonical not in marks:
            waiting.append(alphabet.label(segment.canonical))
        if waiting and segment.end > segment.start:
            intervals.append(Interval(segment.start, segment.end, " ".join(waiting)))
            waiting = []
    if waiting and intervals:
        intervals[-1] = intervals[-1]._replace(label=" ".join([intervals[-1].label, *waiting]))
    return intervals


def _flags(flags: Sequence[Flag], duration: float) -> list[Interval]:
    """A flag that takes no time is widened enough to be seen, and flags that overlap share an interval."""
    intervals: list[Interval] = []
    for flag in sorted(flags, key=lambda flag: flag.start):
        start = max(0.0, min(flag.start, duration - _LEAST_FLAG))
        end = min(duration, max(flag.end, start + _LEAST_FLAG))
        label = f"{flag.kind}: {flag.text}" if flag.text else flag.kind
        if intervals and start < intervals[-1].end:
            earlier = intervals.pop()
            start, end, label = earlier.start, max(end, earlier.end), f"{earlier.label}; {label}"
        intervals.append(Interval(start, end, label))
    return intervals


def _unsure(words: Iterable[AlignedWord], alphabet: Alphabet) -> Iterator[Interval]:
    for word in words:
        if word.unsure and (other := word.runner_up):
            heard, rival = (alphabet.write([phones]) or "-" for phones in (word.phones, other.phones))
            yield Interval(
                word.start, word.end, f"{heard} ({word.confidence:.0%}) or {rival} ({other.posterior:.0%})"
            )
