"""Decodes a recording in chunks, and checks that the audio of each matches its part of the lattice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fstlib.acoustic.decoding import BEAM, SCALE, decode
from fstlib.acoustic.errors import NoPathError
from fstlib.acoustic.features import FRAME_RATE, Voice
from fstlib.acoustic.fit import fits
from fstlib.acoustic.model import Model
from fstlib.acoustic.network import Network
from fstlib.acoustic.rescoring import Rescoring, rescore
from fstlib.aligner.networks import arcs_between, fewest_phones, network_arcs
from fstlib.aligner.segmentation import WINDOW_FRAMES, Chunk, segment_recording
from fstlib.core.errors import FstlibError
from fstlib.lattice import Lattice

_MIN_FRAMES_PER_PHONE = 2  # Nobody speaks faster.
_MAX_FRAMES_PER_PHONE = 30  # A mismatch that is slower is not worth aligning.
_NEAR_GAP_FRAMES = 200  # Gaps that are no further apart are decoded again together.
_VOICE_PRIOR_FRAMES = 50  # The weight of the whole recording in the cepstral mean of one chunk.

DecodedChunk = tuple[Chunk, Rescoring | None]
"""A chunk, and the decoder's result if there is a path."""


@dataclass(frozen=True)
class DecodeOptions:
    """The decoder's settings. The beam is in nats."""

    scale: float = SCALE
    """The acoustic scale: the weight of the audio against the grammar."""
    beam: float = BEAM
    decoder: str = "fast"
    forced: bool = False
    """Whether to trust the text wherever it can be laid over the audio."""


def check_length(lattice: Lattice, frames: int) -> None:
    """Raises if nobody could say the text so fast."""
    phones = fewest_phones(lattice.arcs, lattice.marks, 0, lattice.final)
    if phones * _MIN_FRAMES_PER_PHONE > frames:
        raise FstlibError(f"is too short for its text: {frames / FRAME_RATE:.2f} s for {phones} phones")


@dataclass(frozen=True, eq=False)
class ChunkDecoder:
    model: Model
    features: np.ndarray
    lattice: Lattice
    options: DecodeOptions
    spectrum: np.ndarray | None = None
    """Given this, each chunk of a long recording is normalised on its own, as speakers may take turns."""

    @cached_property
    def _voice(self) -> Voice:
        total, frames = Voice.of([] if self.spectrum is None else [self.spectrum])
        return Voice(total * _VOICE_PRIOR_FRAMES / frames, _VOICE_PRIOR_FRAMES)

    def features_of(self, chunk: Chunk) -> np.ndarray:
        """The features of a chunk."""
        if self.spectrum is None or len(self.features) <= WINDOW_FRAMES:
            return self.features[chunk.start : chunk.end]
        own, frontend = self.spectrum[chunk.start : chunk.end], self.model.frontend
        return frontend.project(frontend.cepstra(own, Voice.of([own]).plus(self._voice)))

    def decode_chunks(self) -> Iterator[DecodedChunk]:
        """A short recording that fits its text is one chunk. Any other is segmented first."""
        whole = Chunk(0, self.lattice.final, 0, len(self.features))
        check_length(self.lattice, whole.end)
        if whole.end > WINDOW_FRAMES:
            yield from self._segmented(whole)
        elif self._matches(whole, result := self.rescore(whole)):
            yield whole, result
        else:
            decoded = list(self._segmented(whole))
            is_explained = any(chunk.is_gap for chunk, _ in decoded)
            yield from decoded if is_explained else [(whole._replace(is_gap=True), result)]

    def rescore(self, chunk: Chunk, silence: bool = True) -> Rescoring | None:
        """With `silence`, there may be silence at either end."""
        arcs = arcs_between(self.lattice, chunk.first, chunk.last)
        network = Network.of(network_arcs(arcs, self.lattice.marks, chunk.first), 0, chunk.last - chunk.first)
        task = self.model, self.features_of(chunk), network.padded() if silence else network
        try:
            result = rescore(*task, scale=self.options.scale, beam=self.options.beam)
        except NoPathError:
            return None
        if self.options.decoder != "fast":
            return replace(result, path=decode(*task, scale=self.options.scale, decoder=self.options.decoder))
        return result

    def _matches(self, chunk: Chunk, result: Rescoring | None) -> bool:
        if result is None:
            return False
        return self.options.forced or fits(self.model, self.features_of(chunk), result.path)

    def _segmented(self, whole: Chunk) -> Iterator[DecodedChunk]:
        """Segmentation opens gaps readily, so each is first tried as plain text, with its neighbours."""
        chunks = segment_recording(self.model, self.features, self.lattice) or [whole._replace(is_gap=True)]
        for group in _groups(chunks):
            joined = Chunk(group[0].first, group[-1].last, group[0].start, group[-1].end)
            is_new = len(group) > 1 and joined.end - joined.start <= WINDOW_FRAMES and joined != whole
            if is_new and self._matches(joined, result := self.rescore(joined)):
                yield joined, result
                continue
            for chunk in group:
                is_worth_decoding = not chunk.is_gap or self._has_plausible_length(chunk)
                result = self.rescore(chunk) if is_worth_decoding else None
                yield chunk._replace(is_gap=chunk.is_gap or not self._matches(chunk, result)), result

    def _has_plausible_length(self, gap: Chunk) -> bool:
        arcs = arcs_between(self.lattice, gap.first, gap.last)
        phones = fewest_phones(arcs, self.lattice.marks, gap.first, gap.last)
        max_frames = min(_MAX_FRAMES_PER_PHONE * phones + FRAME_RATE, WINDOW_FRAMES)
        return phones > 0 and _MIN_FRAMES_PER_PHONE * phones <= gap.end - gap.start <= max_frames


def _groups(chunks: Sequence[Chunk]) -> Iterator[list[Chunk]]:
    """Each gap together with the chunks on either side, and with other gaps that are near."""
    group: list[Chunk] = []
    for chunk in chunks:
        is_far = len(group) > 1 and group[-1].end - group[-1].start > _NEAR_GAP_FRAMES
        if group and not group[-1].is_gap and (not chunk.is_gap or is_far):
            yield group
            group = []
        group.append(chunk)
    yield group
