"""Aligns one recording."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from fstlib.acoustic.audio import Audio
from fstlib.acoustic.decoding import BEAM, SCALE
from fstlib.acoustic.features import FRAME_RATE, Voice
from fstlib.acoustic.model import Model
from fstlib.acoustic.rescoring import Rescoring
from fstlib.aligner.chunk_decoder import ChunkDecoder, DecodeOptions
from fstlib.aligner.concatenation import join_chunks
from fstlib.aligner.decoder_output import rescored_lattice, timed_words
from fstlib.aligner.model_files import as_fstlib_errors, choose_model
from fstlib.aligner.networks import arcs_between, words_between
from fstlib.aligner.segmentation import Chunk
from fstlib.alignment import Alignment, Flag
from fstlib.core.files import StrPath
from fstlib.lattice import Lattice
from fstlib.lattice.arcs import EMPTY_ARC

LONG_SILENCE_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Recording:
    """Audio, ready to be aligned as often as needed. Its features are made once."""

    audio: Audio
    model: Model
    voice: Voice | None = None
    options: DecodeOptions = field(default_factory=DecodeOptions)

    @cached_property
    def _spectrum(self) -> np.ndarray:
        with as_fstlib_errors():
            return self.model.frontend.spectrum(self.audio)

    @cached_property
    def features(self) -> np.ndarray:
        return self.model.frontend.project(self.model.frontend.cepstra(self._spectrum, self.voice))

    @cached_property
    def duration(self) -> float:
        """The whole file's length in seconds."""
        with as_fstlib_errors():
            return self.audio.measure()[0]

    def align(self, lattice: Lattice) -> Alignment:
        """Aligns all of the audio, at any length, and flags where it does not fit the text."""
        with as_fstlib_errors(self.audio.path):
            decoded = self.chunk_decoder(lattice).decode_chunks()
            whole = join_chunks([self._to_alignment(lattice, chunk, result) for chunk, result in decoded])
        flags = sorted((*whole.flags, *self._silences(whole)), key=lambda flag: flag.start)
        return replace(whole, flags=tuple(flags))

    def align_within(
        self, lattice: Lattice, start: float, end: float, silence: bool = False
    ) -> Alignment | None:
        """Forces a lattice to fill the time from `start` to `end`, or returns None if it cannot.

        With `silence`, there may be silence at either end.
        """
        first, last = self._frame(start), self._frame(end)
        chunk = Chunk(0, lattice.final, first, max(first, last))
        with as_fstlib_errors(self.audio.path):
            result = ChunkDecoder(self.model, self.features, lattice, self.options).rescore(chunk, silence)
        return self._to_alignment(lattice, chunk, result, (start, end)) if result else None

    def chunk_decoder(self, lattice: Lattice) -> ChunkDecoder:
        return ChunkDecoder(self.model, self.features, lattice, self.options, self._spectrum)

    def _frame(self, seconds: float) -> int:
        return min(len(self.features), max(0, round((seconds - self.audio.start) * FRAME_RATE)))

    def _seconds(self, frames: float) -> float:
        time = round(self.audio.start + frames / FRAME_RATE, 4)
        return min(self.duration, self.audio.end or math.inf, time)

    def _to_alignment(
        self,
        lattice: Lattice,
        chunk: Chunk,
        result: Rescoring | None,
        span: tuple[float, float] | None = None,
    ) -> Alignment:
        start, end = span or (self._seconds(chunk.start), self._seconds(chunk.end))
        flags: tuple[Flag, ...] = ()
        if chunk.is_gap or not result:
            text = " ".join(words_between(lattice, chunk.first, chunk.last))
            kind = "untranscribed" if not text else "mismatch" if end > start else "unspoken"
            flags = (Flag(kind, start, end, text),)
        if result:
            arcs = arcs_between(lattice, chunk.first, chunk.last)
            edges = {0: start, chunk.end - chunk.start: end}
            bounds = result.expected_bounds().round(1).tolist()
            times = [edges.get(frame, self._seconds(chunk.start + frame)) for frame in bounds]
            words, segments = timed_words(lattice, arcs, result, times)
            rescored = rescored_lattice(lattice, arcs, result, self._seconds(chunk.start))
        else:
            words, segments = (), ()
            rescored = replace(lattice, arcs=(EMPTY_ARC,), times=(start, end))
        if flags:
            words = tuple(word._replace(confidence=0.0, alternatives=()) for word in words)
            segments = tuple(segment._replace(confidence=0.0) for segment in segments)
        path, channel = Path(self.audio.path), self.audio.channel
        return Alignment(path, self.duration, words, segments, rescored, flags, channel)

    def _silences(self, alignment: Alignment) -> Iterator[Flag]:
        spans = [(word.start, word.end) for word in alignment.words] + [flag[1:3] for flag in alignment.flags]
        quiet_since, last = self._seconds(0), self._seconds(len(self.features))
        for start, end in [*sorted(span for span in spans if span[1] > span[0]), (last, last)]:
            if start - quiet_since >= LONG_SILENCE_SECONDS:
                yield Flag("silence", quiet_since, start)
            quiet_since = max(quiet_since, end)


def unseen_phones(model: Model, lattice: Lattice) -> list[str]:
    """A warning for each phone of the lattice that the model was not trained on."""
    stand_ins = model.stand_ins({arc.phone for arc in lattice.arcs} - lattice.marks - {""})
    return [
        f"the model never heard the phone {name!r}, and uses {other!r} for it"
        for name, other in stand_ins.items()
    ]


def align(
    audio: StrPath,
    lattice: Lattice,
    model: Model | StrPath | None = None,
    *,
    channel: int | None = None,
    scale: float = SCALE,
    beam: float = BEAM,
    forced: bool = False,
    decoder: str = "fast",
) -> Alignment:
    """Finds which of a lattice's pronunciations was spoken in a recording, and when.

    `model` is a model, its file, or a language; by default, the lattice's language. `channel` counts
    from 1, and without it all are mixed. `scale` weighs the audio against the grammar. A narrower
    `beam` is faster, and may miss the best path. `forced` trusts the text wherever it can.
    """
    chosen = choose_model(model, lattice.language)
    for warning in unseen_phones(chosen, lattice):
        warnings.warn(warning, stacklevel=2)
    options = DecodeOptions(scale, beam, decoder, forced)
    return Recording(Audio(audio, channel), chosen, options=options).align(lattice)
