"""Segments a long recording and its lattice into chunks that belong together, a window at a time.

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
from fstlib.aligner.gap_network import (
    DETECTION_SEARCH,
    LOCAL_SEARCH,
    WIDE_SEARCH,
    GapNetwork,
    TokenStarts,
    with_gaps,
)
from fstlib.aligner.networks import words_between
from fstlib.lattice import NO_WORD, Lattice

WINDOW_FRAMES = 4000
_OVERLAP_FRAMES = 600
_MIN_PAUSE_FRAMES = 16  # A shorter silence is no place to cut.
_SEARCHES = ((DETECTION_SEARCH, 0), (LOCAL_SEARCH, 500), (WIDE_SEARCH, np.inf))
"""Each search is slower, and is tried only if the last one left more than so many frames in gaps."""
_SEARCHES_FOR_ONE_WINDOW = _SEARCHES[1:]  # Such a recording is already known not to match its text.
_FILLER_COST, _GARBAGE_COST = 1.0, 9.0
"""Nats for each frame, so that a poor recording of the right words still beats the filler."""


class Chunk(NamedTuple):
    """The lattice from state `first` to `last`, and the frames from `start` to `end`."""

    first: int
    last: int
    start: int
    end: int
    is_gap: bool = False
    """True if the two do not fit each other. Either of them may be empty."""


def segment_recording(model: Model, features: np.ndarray, lattice: Lattice) -> list[Chunk]:
    """The chunks in order. Frames that are in none are silence."""
    plain_model, garbage_model = (_with_filler_cost(model, garbage) for garbage in (False, True))
    starts = TokenStarts(lattice)
    searches = _SEARCHES_FOR_ONE_WINDOW if len(features) <= WINDOW_FRAMES else _SEARCHES
    chunks: list[Chunk] = []
    state = start = 0
    while start < len(features):
        is_last = start + WINDOW_FRAMES + _OVERLAP_FRAMES >= len(features)
        window = features[start : None if is_last else start + WINDOW_FRAMES]
        for search, max_gap_frames in searches:
            gaps = with_gaps(lattice, starts, state, search)
            window_model = plain_model if search == DETECTION_SEARCH else garbage_model
            path = decode(window_model, window, gaps.network, beam=search.beam, open_end=not is_last)
            covers_the_text = search == LOCAL_SEARCH and lattice.final in gaps.enters.values()
            if covers_the_text or _gap_size(path, gaps) <= max_gap_frames:
                break
        limit = None if is_last else WINDOW_FRAMES - _OVERLAP_FRAMES
        for chunk in _cut_path(path, gaps, starts, state, limit):
            chunks.append(chunk._replace(start=start + chunk.start, end=start + chunk.end))
        state, start = chunks[-1].last, chunks[-1].end
    chunks.append(Chunk(state, lattice.final, start, start, is_gap=state < lattice.final))
    return _merged(chunks, lattice)


def _with_filler_cost(model: Model, garbage: bool) -> Model:
    """The model with a filler that has a cost.

    With `garbage`, the filler also gets every phone's Gaussians, at a low weight. Otherwise, in music, which
    the filler was not trained on, any word that happened to match a little would beat it.
    """
    mixtures, end = model.mixtures, model.mixtures.offsets[FILLER_ID + 1]
    own, sizes = np.arange(len(mixtures.weights)), np.diff(mixtures.offsets)
    copies = own[end:] if garbage else own[:0]
    sizes[FILLER_ID] += len(copies)
    order = np.concatenate([own[:end], copies, own[end:]])
    weights = mixtures.weights[order]
    weights[mixtures.offsets[FILLER_ID] : end] *= np.exp(-_FILLER_COST)
    weights[end : end + len(copies)] *= np.exp(-_GARBAGE_COST)
    offsets = np.append(0, sizes.cumsum()).astype(np.int32)
    changed = Mixtures(offsets, weights, mixtures.means[order], mixtures.variances[order])
    return replace(model, mixtures=changed)


def _gap_size(path: Path, gaps: GapNetwork) -> int:
    """The frames that went into gaps, and one more for each gap."""
    is_noise = (path.arcs >= len(gaps.arcs)) & (path.phones == FILLER_ID)
    return np.diff(path.bounds)[is_noise].sum() + sum(arc in gaps.enters for arc in path.arcs.tolist())


def _cut_path(
    path: Path, gaps: GapNetwork, starts: TokenStarts, first: int, limit: int | None
) -> Iterator[Chunk]:
    """The chunks of one window, cut at pauses and gaps. The last ends after frame 0, and by `limit`."""
    state, start, gap, word_start = first, 0, None, None
    bounds = path.bounds.tolist()
    for index, phone, begin, end in zip(path.arcs.tolist(), path.phones.tolist(), bounds, bounds[1:]):
        if limit and begin >= limit:
            break
        end = min(end, limit or end)
        if index in gaps.enters:
            yield Chunk(first, gaps.enters[index], start, begin)
            gap = Chunk(gaps.enters[index], gaps.enters[index], begin, begin, is_gap=True)
        elif gap and index in gaps.leaves:
            yield gap._replace(last=gaps.leaves[index])
            first = state = gaps.leaves[index]
            start, gap, word_start = gap.end, None, None
        elif gap and phone == FILLER_ID:
            gap = gap._replace(start=gap.start if gap.end > gap.start else begin, end=end)
        elif not gap:
            arc = gaps.arcs[index] if index < len(gaps.arcs) else None
            if arc and arc.source in starts.tokens and begin > start:
                word_start = Chunk(first, arc.source, start, begin)
            state = arc.target if arc else state
            if (
                phone == SILENCE_ID
                and end - begin >= _MIN_PAUSE_FRAMES
                and (arc is None or arc.word == NO_WORD)
            ):
                cut = max((begin + end) // 2, end - 5 * _MIN_PAUSE_FRAMES)
                yield Chunk(first, state, start, cut)
                first, start, word_start = state, cut, None
    if gap:
        yield from (gap, Chunk(gap.last, gap.last, gap.end, limit or bounds[-1]))
    elif not limit or start < limit // 2:
        yield word_start if limit and word_start else Chunk(first, state, start, limit or bounds[-1])


def _merged(chunks: list[Chunk], lattice: Lattice) -> list[Chunk]:
    """Drops chunks that hold only silence, and joins the gaps that then meet."""
    merged: list[Chunk] = []
    for chunk in chunks:
        has_words = bool(words_between(lattice, chunk.first, chunk.last))
        if not has_words and not (chunk.is_gap and chunk.end > chunk.start):
            continue
        if chunk.is_gap and merged and merged[-1].is_gap:
            pair = [merged.pop(), chunk]
            timed = [each for each in pair if each.end > each.start] or pair[:1]
            chunk = Chunk(pair[0].first, chunk.last, timed[0].start, timed[-1].end, is_gap=True)
        merged.append(chunk)
    return merged
