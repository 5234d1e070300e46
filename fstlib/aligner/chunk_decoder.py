"""Decides which audio goes with which part of a lattice, and decodes each such stretch."""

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
from fstlib.aligner.networks import arcs_between, fewest_phones, rows
from fstlib.aligner.segmentation import WINDOW, Stretch, survey
from fstlib.core.errors import FstlibError
from fstlib.lattice import Lattice

_FASTEST, _SLOWEST = 2, 30
"""Frames for each phone. Nobody speaks faster, and a mismatch that is slower is not worth aligning."""
_NEAR_FRAMES = 200
_VOICE_PRIOR = 50

Placed = tuple[Stretch, Rescoring | None]
"""A stretch, and the decoder's result if its text could be laid over its audio."""


@dataclass(frozen=True)
class Search:
    """How to decode."""

    scale: float = SCALE
    """The weight of the audio against the grammar."""
    beam: float = BEAM
    decoder: str = "fast"
    forced: bool = False
    """Whether to trust the text wherever it can be laid over the audio."""


def check_length(lattice: Lattice, frames: int) -> None:
    """Raises if nobody could say the text so fast."""
    if (phones := fewest_phones(lattice.arcs, lattice.marks, 0, lattice.final)) * _FASTEST > frames:
        raise FstlibError(f"is too short for its text: {frames / FRAME_RATE:.2f} s for {phones} phones")


@dataclass(frozen=True, eq=False)
class Placer:
    model: Model
    features: np.ndarray
    lattice: Lattice
    search: Search
    spectrum: np.ndarray | None = None
    """Given this, each stretch of a long recording is normalised on its own, as speakers may take turns."""

    @cached_property
    def _voice(self) -> Voice:
        total, frames = Voice.of([] if self.spectrum is None else [self.spectrum])
        return Voice(total * _VOICE_PRIOR / frames, _VOICE_PRIOR)

    def heard(self, stretch: Stretch) -> np.ndarray:
        """The features of a stretch."""
        if self.spectrum is None or len(self.features) <= WINDOW:
            return self.features[stretch.start : stretch.end]
        own, frontend = self.spectrum[stretch.start : stretch.end], self.model.frontend
        return frontend.project(frontend.cepstra(own, Voice.of([own]).plus(self._voice)))

    def place(self) -> Iterator[Placed]:
        """A short recording that fits its text is one stretch. Any other is surveyed first."""
        whole = Stretch(0, self.lattice.final, 0, len(self.features))
        check_length(self.lattice, whole.end)
        if whole.end > WINDOW:
            yield from self._surveyed(whole)
        elif self._is_right(whole, result := self.rescore(whole)):
            yield whole, result
        else:
            placed = list(self._surveyed(whole))
            is_explained = any(stretch.is_gap for stretch, _ in placed)
            yield from placed if is_explained else [(whole._replace(is_gap=True), result)]

    def rescore(self, stretch: Stretch, silence: bool = True) -> Rescoring | None:
        """With `silence`, there may be silence at either end."""
        arcs = arcs_between(self.lattice, stretch.first, stretch.last)
        network = Network.of(rows(arcs, self.lattice.marks, stretch.first), 0, stretch.last - stretch.first)
        task = (
            self.model,
            self.heard(stretch),
            network.padded() if silence else network,
        )
        try:
            result = rescore(*task, scale=self.search.scale, beam=self.search.beam)
        except NoPathError:
            return None
        if self.search.decoder != "fast":
            return replace(result, path=decode(*task, scale=self.search.scale, decoder=self.search.decoder))
        return result

    def _is_right(self, stretch: Stretch, result: Rescoring | None) -> bool:
        return result is not None and (
            self.search.forced or fits(self.model, self.heard(stretch), result.path)
        )

    def _surveyed(self, whole: Stretch) -> Iterator[Placed]:
        """The survey is quick to open a gap, so each is first tried as plain text, with its neighbours."""
        for group in _groups(
            survey(self.model, self.features, self.lattice) or [whole._replace(is_gap=True)]
        ):
            joined = Stretch(group[0].first, group[-1].last, group[0].start, group[-1].end)
            is_new = len(group) > 1 and joined.end - joined.start <= WINDOW and joined != whole
            if is_new and self._is_right(joined, result := self.rescore(joined)):
                yield joined, result
                continue
            for stretch in group:
                result = self.rescore(stretch) if not stretch.is_gap or self._could_hold(stretch) else None
                yield stretch._replace(is_gap=stretch.is_gap or not self._is_right(stretch, result)), result

    def _could_hold(self, gap: Stretch) -> bool:
        arcs = arcs_between(self.lattice, gap.first, gap.last)
        phones = fewest_phones(arcs, self.lattice.marks, gap.first, gap.last)
        return 0 < _FASTEST * phones <= gap.end - gap.start <= min(_SLOWEST * phones + FRAME_RATE, WINDOW)


def _groups(stretches: Sequence[Stretch]) -> Iterator[list[Stretch]]:
    """Each gap together with the stretches on either side, and with other gaps that are near."""
    group: list[Stretch] = []
    for stretch in stretches:
        is_far = len(group) > 1 and group[-1].end - group[-1].start > _NEAR_FRAMES
        if group and not group[-1].is_gap and (not stretch.is_gap or is_far):
            yield group
            group = []
        group.append(stretch)
    yield group
