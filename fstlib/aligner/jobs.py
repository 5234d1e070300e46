"""The map steps over a corpus. Each takes a batch of entries, and a fault stops only its own entry."""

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
from fstlib.aligner.chunk_decoder import Search
from fstlib.aligner.concatenation import join
from fstlib.aligner.model_files import own_errors
from fstlib.aligner.recording import Recording, unseen_phones
from fstlib.alignment import Alignment, Flag
from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding
from fstlib.corpus import Entry, Utterance
from fstlib.grammar import Grammar
from fstlib.lattice import NO_WORD, Arc, Lattice

_VOICE_SECONDS = 30.0
_VOICE_UTTERANCES = 24


class Outcome(NamedTuple):
    """What became of one recording: an alignment, or an error."""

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
        with own_errors(entry.transcript or entry.audio):
            parts = [self.part(entry, utterance) for utterance in entry.utterances(self.decoding)]
            if not (parts := [part for part in parts if part.lattice.words]):
                raise FstlibError("the transcript has no words")
        return parts

    def part(self, entry: Entry, utterance: Utterance) -> Part:
        audio = Audio(entry.audio, self.channel, utterance.start, utterance.end)
        return Part(audio, self.lattice or self.grammar.lattice(utterance.text), utterance.tier)


def spread(items: Sequence, most: int = _VOICE_UTTERANCES) -> list:
    """At most `most` of the items, evenly spaced."""
    count = min(most, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def hear_voice(frontend: Frontend, audios: Sequence[Audio]) -> Voice | None:
    """A speaker's mean spectrum, from the start of some recordings. One alone speaks for itself."""
    spectra = []
    for audio in spread(audios) if len(audios) > 1 else ():
        with contextlib.suppress(AcousticError):  # It is reported when the recording's own turn comes.
            spectra.append(
                frontend.spectrum(replace(audio, end=min(audio.end or np.inf, audio.start + _VOICE_SECONDS)))
            )
    return Voice.of(spectra) if spectra else None


@dataclass(frozen=True)
class Job:
    """What a worker needs to align one speaker's entries."""

    source: Source
    model: Model
    search: Search = field(default_factory=Search)
    voice: Voice | None = None

    def recordings(self, parts: Sequence[Part]) -> Iterator[Recording]:
        """The tiers of a TextGrid are speakers of their own."""
        tiers = {
            part.tier: [other.audio for other in parts if other.tier == part.tier]
            for part in {p.tier: p for p in parts}.values()
        }
        voices = {tier: hear_voice(self.model.frontend, audios) for tier, audios in tiers.items()}
        return (
            Recording(part.audio, self.model, voices[part.tier] or self.voice, self.search) for part in parts
        )

    def align(self, entry: Entry, parts: Sequence[Part]) -> Outcome:
        outcome, recordings = Outcome.of(entry, parts, self.model), self.recordings(parts)
        if len(parts) == 1 and parts[0].audio.end is None:
            alignment = next(recordings).align(parts[0].lattice)
        else:
            aligned, faults = zip(*map(_align_interval, recordings, (part.lattice for part in parts)))
            alignment = join(aligned, [part.tier for part in parts])
            outcome = outcome._replace(warnings=(*outcome.warnings, *filter(None, faults)))
        return outcome._replace(alignment=alignment, flags=alignment.flags)

    def count(self, parts: Sequence[Part]) -> np.ndarray:
        """The counts for adaptation, from the stretches where audio and text fit each other."""
        mixtures = self.model.mixtures
        counts = np.zeros((len(mixtures.weights), 1 + 2 * mixtures.means.shape[1]))
        for recording, part in zip(self.recordings(parts), parts):
            placer = recording.placer(part.lattice)
            for stretch, result in placer.place():
                if result and not stretch.is_gap:
                    is_known = result.path.states != FILLER_ID
                    counts += mixtures.count(placer.heard(stretch)[is_known], result.path.states[is_known])
        return counts


def _align_interval(recording: Recording, lattice: Lattice) -> tuple[Alignment, str]:
    """An interval that cannot be aligned gives a flag and a warning, and costs the file no other."""
    audio, duration = recording.audio, recording.duration
    try:
        return recording.align(lattice), ""
    except FstlibError as error:
        start, end = min(audio.start, duration), min(audio.end or duration, duration)
        empty = replace(lattice, arcs=(Arc(0, 1, "", "", NO_WORD, 0, 0.0),), times=(start, end))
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
        digest.update(
            repr((audio, tier, lattice.words, list(map(tuple, lattice.arcs)))).encode(errors="replace")
        )
    return digest.hexdigest()[:24]
