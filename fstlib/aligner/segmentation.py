"""Cuts a recording and its lattice into stretches that belong together, a window at a time.

Only one window's graph and trellis exist at once, so memory does not grow with length times text. The
end of each window is decoded again as the start of the next, so nothing is settled on too little audio.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fstlib.acoustic.decoding import Path, decode
from fstlib.acoustic.mixtures import Mixtures
from fstlib.acoustic.model import FILLER_ID, SILENCE_ID, Model
from fstlib.aligner.gap_network import FAR, NEAR, QUICK, Entries, Gapped, with_gaps
from fstlib.aligner.networks import words_between
from fstlib.lattice import NO_WORD, Lattice

WINDOW = 4000
_UNSETTLED = 600
_PAUSE = 16
_REACHES = ((QUICK, 0), (NEAR, 500), (FAR, np.inf))
"""Each search is dearer, and is tried only if the last one left more than so many frames in gaps."""
_FILLER_COST, _COPY_COST = 1.0, 9.0
"""Nats for each frame, so that a poor recording of the right words still beats the filler."""


class Stretch(NamedTuple):
    """The lattice from state `first` to `last`, and the frames from `start` to `end`."""

    first: int
    last: int
    start: int
    end: int
    is_gap: bool = False
    """True if the two do not fit each other. Either of them may be empty."""


def survey(model: Model, features: np.ndarray, lattice: Lattice) -> list[Stretch]:
    """The stretches in order. Frames that are in none are silence."""
    models, entries = [_for_gaps(model, is_thorough) for is_thorough in (False, True)], Entries(lattice)
    stretches: list[Stretch] = []
    state = start = 0
    while start < len(features):
        is_last = start + WINDOW + _UNSETTLED >= len(features)
        window = features[start : None if is_last else start + WINDOW]
        for reach, allowed in _REACHES[len(features) <= WINDOW :]:
            gapped = with_gaps(lattice, entries, state, reach)
            path = decode(
                models[reach != QUICK], window, gapped.network, beam=reach.beam, open_end=not is_last
            )
            sees_all = reach == NEAR and lattice.final in gapped.enters.values()
            if sees_all or _gap_size(path, gapped) <= allowed:
                break
        for stretch in _read(path, gapped, entries, state, None if is_last else WINDOW - _UNSETTLED):
            stretches.append(stretch._replace(start=start + stretch.start, end=start + stretch.end))
        state, start = stretches[-1].last, stretches[-1].end
    stretches.append(Stretch(state, lattice.final, start, start, is_gap=state < lattice.final))
    return _merged(stretches, lattice)


def _for_gaps(model: Model, is_thorough: bool) -> Model:
    """The model with a filler that has a cost.

    A thorough one also holds a faint copy of every state. Otherwise, in music, which the filler knows
    nothing of, any word that happened to fit a little would be worth placing.
    """
    mixtures, end = model.mixtures, model.mixtures.offsets[FILLER_ID + 1]
    own, sizes = np.arange(len(mixtures.weights)), np.diff(mixtures.offsets)
    copies = own[end:] if is_thorough else own[:0]
    sizes[FILLER_ID] += len(copies)
    order = np.concatenate([own[:end], copies, own[end:]])
    weights = mixtures.weights[order]
    weights[mixtures.offsets[FILLER_ID] : end] *= np.exp(-_FILLER_COST)
    weights[end : end + len(copies)] *= np.exp(-_COPY_COST)
    offsets = np.append(0, sizes.cumsum()).astype(np.int32)
    return replace(
        model, mixtures=Mixtures(offsets, weights, mixtures.means[order], mixtures.variances[order])
    )


def _gap_size(path: Path, gapped: Gapped) -> int:
    """The frames that went into gaps, and one more for each gap."""
    is_noise = (path.arcs >= len(gapped.arcs)) & (path.phones == FILLER_ID)
    return np.diff(path.bounds)[is_noise].sum() + sum(arc in gapped.enters for arc in path.arcs.tolist())


def _read(path: Path, gapped: Gapped, entries: Entries, first: int, limit: int | None) -> Iterator[Stretch]:
    """The stretches of one window, cut at pauses and gaps. The last ends after frame 0, and by `limit`."""
    state, start, gap, word_start = first, 0, None, None
    bounds = path.bounds.tolist()
    for index, phone, begin, end in zip(path.arcs.tolist(), path.phones.tolist(), bounds, bounds[1:]):
        if limit and begin >= limit:
            break
        end = min(end, limit or end)
        if index in gapped.enters:
            yield Stretch(first, gapped.enters[index], start, begin)
            gap = Stretch(gapped.enters[index], gapped.enters[index], begin, begin, is_gap=True)
        elif gap and index in gapped.leaves:
            yield gap._replace(last=gapped.leaves[index])
            first = state = gapped.leaves[index]
            start, gap, word_start = gap.end, None, None
        elif gap and phone == FILLER_ID:
            gap = gap._replace(start=gap.start if gap.end > gap.start else begin, end=end)
        elif not gap:
            arc = gapped.arcs[index] if index < len(gapped.arcs) else None
            if arc and arc.source in entries.tokens and begin > start:
                word_start = Stretch(first, arc.source, start, begin)
            state = arc.target if arc else state
            if phone == SILENCE_ID and end - begin >= _PAUSE and (arc is None or arc.word == NO_WORD):
                cut = max((begin + end) // 2, end - 5 * _PAUSE)
                yield Stretch(first, state, start, cut)
                first, start, word_start = state, cut, None
    if gap:
        yield from (gap, Stretch(gap.last, gap.last, gap.end, limit or bounds[-1]))
    elif not limit or start < limit // 2:
        yield word_start if limit and word_start else Stretch(first, state, start, limit or bounds[-1])


def _merged(stretches: list[Stretch], lattice: Lattice) -> list[Stretch]:
    """Drops stretches that hold only silence, and joins the gaps that then meet."""
    merged: list[Stretch] = []
    for stretch in stretches:
        has_words = bool(words_between(lattice, stretch.first, stretch.last))
        if not has_words and not (stretch.is_gap and stretch.end > stretch.start):
            continue
        if stretch.is_gap and merged and merged[-1].is_gap:
            pair = [merged.pop(), stretch]
            timed = [each for each in pair if each.end > each.start] or pair[:1]
            stretch = Stretch(pair[0].first, stretch.last, timed[0].start, timed[-1].end, is_gap=True)
        merged.append(stretch)
    return merged
