"""The work on one entry of a corpus: what a worker needs for it, and what comes of it."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fstlib.acoustic.audio import Audio
from fstlib.acoustic.errors import AcousticError
from fstlib.acoustic.features import Frontend, Voice
from fstlib.acoustic.model import FILLER_ID, Model
from fstlib.acoustic.workers import Map, workers
from fstlib.aligner.chunk_decoder import DecodeOptions
from fstlib.aligner.concatenation import join
from fstlib.aligner.model_files import as_fstlib_errors
from fstlib.aligner.recording import Recording, unseen_phones
from fstlib.alignment import Alignment, Flag
from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding
from fstlib.corpus import Entry, Utterance
from fstlib.grammar import Grammar
from fstlib.lattice import Lattice
from fstlib.lattice.arcs import EMPTY_ARC

_VOICE_SECONDS = 30.0  # Of each recording, for a speaker's mean spectrum.
_VOICE_UTTERANCES = 24


class Outcome(NamedTuple):
    """The result for one recording: an alignment, or an error."""

    entry: Entry
    alignment: Alignment | None = None
    error: FstlibError | None = None
    unknown: tuple[str, ...] = ()
    """The words that the grammar could not pronounce."""
    warnings: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    unsure: int = 0
    """How many words of a written alignment have a close runner-up."""
    note: Path | None = None
    """Where the journal says that its files were written."""

    @staticmethod
    def of(entry: Entry, parts: Sequence["Part"], model: Model | None) -> "Outcome":
        """What can be said of an entry from its text alone."""
        unknown = tuple(word for part in parts for word in part.lattice.unknown)
        warnings = tuple(each for part in parts if model for each in unseen_phones(model, part.lattice))
        return Outcome(entry, unknown=unknown, warnings=warnings)


class Part(NamedTuple):
    """An utterance, ready to align."""

    audio: Audio
    lattice: Lattice
    tier: str


@dataclass(frozen=True)
class Source:
    """How a corpus's files are read."""

    grammar: Grammar
    decoding: Decoding = UNICODE
    channel: int | None = None
    lattice: Lattice | None = None
    """Stands in for the transcript of a lone recording."""

    def parts(self, entry: Entry) -> list[Part]:
        with as_fstlib_errors(entry.transcript or entry.audio):
            parts = [self.part(entry, utterance) for utterance in self.utterances(entry)]
            if not (parts := [part for part in parts if part.lattice.words]):
                raise FstlibError("the transcript has no words")
        return parts

    def utterances(self, entry: Entry) -> list[Utterance]:
        return entry.utterances(self.decoding)

    def part(self, entry: Entry, utterance: Utterance) -> Part:
        audio = Audio(entry.audio, self.channel, utterance.start, utterance.end)
        return Part(audio, self.lattice or self.grammar.lattice(utterance.text), utterance.tier)


@contextlib.contextmanager
def worker_pool(jobs: int, scheduler: str | None = None) -> Iterator[Map]:
    """A `map` over processes or a Dask cluster. Acoustic errors in the block are raised as our own."""
    with as_fstlib_errors(), workers(jobs, scheduler) as run:
        yield run


def evenly_spaced(items: Sequence, most: int = _VOICE_UTTERANCES) -> list:
    """At most `most` of the items, evenly spaced."""
    count = min(most, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def estimate_voice(frontend: Frontend, audios: Sequence[Audio]) -> Voice | None:
    """A speaker's mean spectrum, from the start of some recordings. None if there is only one."""
    spectra = []
    for audio in evenly_spaced(audios) if len(audios) > 1 else ():
        with contextlib.suppress(AcousticError):  # It is reported when the recording's own turn comes.
            end = min(audio.end or np.inf, audio.start + _VOICE_SECONDS)
            spectra.append(frontend.spectrum(replace(audio, end=end)))
    return Voice.of(spectra) if spectra else None


@dataclass(frozen=True)
class Job:
    """What a worker needs to align one speaker's entries."""

    source: Source
    model: Model
    options: DecodeOptions = field(default_factory=DecodeOptions)
    voice: Voice | None = None

    def recordings(self, parts: Sequence[Part]) -> Iterator[Recording]:
        """The tiers of a TextGrid are speakers of their own."""
        tiers: dict[str, list[Audio]] = {}
        for part in parts:
            tiers.setdefault(part.tier, []).append(part.audio)
        voices = {tier: estimate_voice(self.model.frontend, audios) for tier, audios in tiers.items()}
        for part in parts:
            yield Recording(part.audio, self.model, voices[part.tier] or self.voice, self.options)

    def align(self, entry: Entry, parts: Sequence[Part]) -> Outcome:
        outcome, recordings = Outcome.of(entry, parts, self.model), self.recordings(parts)
        if len(parts) == 1 and parts[0].audio.end is None:
            alignment = next(recordings).align(parts[0].lattice)
        else:
            aligned, faults = zip(*map(_align_interval, recordings, (part.lattice for part in parts)))
            alignment = join(aligned, [part.tier for part in parts])
            outcome = outcome._replace(warnings=(*outcome.warnings, *filter(None, faults)))
        return outcome._replace(alignment=alignment, flags=alignment.flags)

    def mllr_statistics(self, parts: Sequence[Part]) -> np.ndarray:
        """The MLLR statistics, from the chunks where audio and text fit each other."""
        mixtures = self.model.mixtures
        counts = np.zeros((len(mixtures.weights), 1 + 2 * mixtures.means.shape[1]))
        for recording, part in zip(self.recordings(parts), parts):
            decoder = recording.chunk_decoder(part.lattice)
            for chunk, result in decoder.decode_chunks():
                if result and not chunk.is_gap:
                    features, states = decoder.features_of(chunk), result.path.states
                    is_known = states != FILLER_ID
                    counts += mixtures.count(features[is_known], states[is_known])
        return counts


def _align_interval(recording: Recording, lattice: Lattice) -> tuple[Alignment, str]:
    """An interval that cannot be aligned gives a flag and a warning, and costs the file no other."""
    audio, duration = recording.audio, recording.duration
    try:
        return recording.align(lattice), ""
    except FstlibError as error:
        start, end = min(audio.start, duration), min(audio.end or duration, duration)
        empty = replace(lattice, arcs=(EMPTY_ARC,), times=(start, end))
        flag = Flag("mismatch", start, end, " ".join(lattice.text.split()))
        fault = f"{audio.path}: the interval at {audio.start:.2f} s: {error.cause}"
        return Alignment(Path(audio.path), duration, (), (), empty, (flag,), audio.channel), fault


def fingerprint(parts: Sequence[Part], *settings: object) -> str:
    """A digest of all that decides the result for some utterances, so that work can be resumed safely."""
    digest = hashlib.sha256(repr(settings).encode(errors="replace"))
    for audio, lattice, tier in parts:
        with contextlib.suppress(OSError):
            status = Path(audio.path).stat()
            digest.update(repr((status.st_size, status.st_mtime_ns)).encode())
        content = (audio, tier, lattice.words, list(map(tuple, lattice.arcs)))
        digest.update(repr(content).encode(errors="replace"))
    return digest.hexdigest()[:24]
