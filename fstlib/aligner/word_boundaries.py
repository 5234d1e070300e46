"""Aligns what is given, as Jande's method takes it: a canonical transcription, and word boundaries."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fstlib.acoustic.audio import Audio
from fstlib.aligner.canonical_times import equal_division, with_canonical_times
from fstlib.aligner.concatenation import join
from fstlib.aligner.jobs import Job, Outcome, Part, Source
from fstlib.aligner.model_files import own_errors
from fstlib.aligner.recording import Recording
from fstlib.alignment import AlignedWord, Alignment, Flag, Phone
from fstlib.alignment.detailed import EQUAL_DIVISION
from fstlib.core.errors import FstlibError
from fstlib.corpus import Entry, Utterance
from fstlib.corpus.timed_words import read_timed_words
from fstlib.grammar.phonetic_input import phone_reader
from fstlib.lattice import NO_WORD, Lattice

_SLACK = 0.02  # How far a word may end after the audio, as other programs round times.


@dataclass(frozen=True)
class GivenSource(Source):
    canonical: str | None = None
    """The alphabet of the transcripts, if they hold phones and not text."""
    word_boundaries: bool = False

    def parts(self, entry: Entry) -> list[Part]:
        if not self.word_boundaries:
            return super().parts(entry)
        with own_errors(entry.transcript or entry.audio):
            parts = [self.part(entry, word) for word in read_timed_words(entry, self.decoding)]
            if not (parts := [part for part in parts if part.lattice.words]):
                raise FstlibError("the transcript has no words")
        return parts

    def part(self, entry: Entry, utterance: Utterance) -> Part:
        if not self.canonical:
            return super().part(entry, utterance)
        words = phone_reader(self.grammar, self.canonical).words(utterance.text)
        audio = Audio(entry.audio, self.channel, utterance.start, utterance.end)
        return Part(audio, self.grammar.variants(words), utterance.tier)


@dataclass(frozen=True)
class DetailedJob(Job):
    """Keeps given word boundaries, and times the canonical form as well as what was heard."""

    def align(self, entry: Entry, parts: Sequence[Part]) -> Outcome:
        whole = Recording(Audio(entry.audio, self.source.channel), self.model, self.voice, self.search)
        if not (isinstance(self.source, GivenSource) and self.source.word_boundaries):
            outcome = super().align(entry, parts)
            return outcome._replace(
                alignment=outcome.alignment and with_canonical_times(outcome.alignment, whole)
            )
        joined = join([_within(whole, part, entry) for part in parts], [part.tier for part in parts])
        alignment = with_canonical_times(joined, whole)
        divided = [
            alignment.words[index] for index in sorted({s.word for s in alignment.slots if s.is_divided})
        ]
        flags = tuple(Flag(EQUAL_DIVISION, word.start, word.end, word.text, word.speaker) for word in divided)
        outcome = Outcome.of(entry, parts, self.model)
        return outcome._replace(alignment=replace(alignment, flags=flags), flags=flags)


def _within(recording: Recording, part: Part, entry: Entry) -> Alignment:
    start, end = part.audio.start, part.audio.end or recording.duration
    if end > recording.duration + _SLACK:
        cause = f"{part.lattice.text!r} ends at {end:g} s, but the audio lasts {recording.duration:g} s"
        raise FstlibError(cause, entry.transcript)
    start, end = min(start, recording.duration), min(end, recording.duration)
    placed = recording.align_within(part.lattice, start, end)
    return placed if placed and placed.phones else _divided(recording, part.lattice, start, end)


def _divided(recording: Recording, lattice: Lattice, start: float, end: float) -> Alignment:
    """Where not even the shortest variant fits, the likeliest one gets equal parts, and no confidence."""
    spoken = (arc for arc in lattice.best_path() if arc.word != NO_WORD and (arc.phone or arc.canonical))
    path = [arc._replace(source=at, target=at + 1) for at, arc in enumerate(spoken)]
    counts = list(itertools.accumulate((arc.phone not in {"", *lattice.marks} for arc in path), initial=0))
    bounds = equal_division(start, end, counts[-1])
    times = tuple(bounds[count] for count in counts)
    numbers = {word: index for index, word in enumerate(dict.fromkeys(arc.word for arc in path))}
    segments = tuple(
        Phone(arc.phone, times[arc.source], times[arc.target], arc.canonical, numbers[arc.word], 0.0)
        for arc in path
    )
    timed = replace(lattice, arcs=tuple(path), times=times)
    words = tuple(_words(lattice, list(numbers), segments))
    return Alignment(
        Path(recording.audio.path), recording.duration, words, segments, timed, (), recording.audio.channel
    )


def _words(lattice: Lattice, indices: Sequence[int], segments: Sequence[Phone]) -> Iterator[AlignedWord]:
    for number, group in itertools.groupby(segments, lambda segment: segment.word):
        own, word = list(group), lattice.words[indices[number]]
        heard, canonical = (tuple(filter(None, side)) for side in zip(*((s.label, s.canonical) for s in own)))
        yield AlignedWord(
            word.text, own[0].start, own[-1].end, heard, canonical, 0.0, (), word.token, word.known
        )
