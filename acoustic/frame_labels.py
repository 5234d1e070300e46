"""What training takes from an alignment: each frame's phone, its position in it, and a neighbouring phone."""

from dataclasses import replace

import numpy as np

from .decoding import Path
from .model import FILLER_ID, SILENCE_ID

_ALLOWED_FALL = ((10, 30), (20, 6))
"""A phone is over once it is 20 dB below its peak; or, as it ages from 10 frames to 30, only 6."""


def frame_labels(path: Path) -> np.ndarray:
    """A row for each frame. Its neighbour is the phone that its position in the HMM depends on."""
    lengths = np.diff(path.bounds)
    phones = np.concatenate([[SILENCE_ID], path.phones[lengths > 0], [SILENCE_ID]])
    own = np.repeat(np.arange(1, len(phones) - 1), lengths[lengths > 0])
    return np.column_stack([phones[own], path.positions, phones[own + path.positions - 1]])


def with_bounds(path: Path, bounds: np.ndarray) -> Path:
    """The path with each phone stretched or squeezed between new bounds, which may be fractions of frames."""
    bounds = np.rint(bounds).astype(int)
    origins = np.interp(np.arange(bounds[-1]) + 0.5, bounds, path.bounds).astype(int)
    return replace(path, bounds=bounds, states=path.states[origins], positions=path.positions[origins])


def without_echoes(labels: np.ndarray, path: Path, levels: np.ndarray) -> np.ndarray:
    """Gives silence the fading tail of each phone before a pause.

    Left alone, such a phone learns the room's echo, and is then stretched over all of it.
    """
    timed = np.flatnonzero(np.diff(path.bounds))
    phones = np.append(path.phones[timed], SILENCE_ID)
    for index in timed[(phones[:-1] > FILLER_ID) & (phones[1:] == SILENCE_ID)]:
        start, end = path.bounds[index : index + 2]
        fall = levels[start:end].max() - levels[start:end]
        allowed = np.interp(np.arange(end - start), *_ALLOWED_FALL)
        if (cut := start + max(4, np.flatnonzero(fall <= allowed)[-1] + 1)) < end:
            labels[cut - 2 : cut, 1:], labels[cut:end] = (2, SILENCE_ID), SILENCE_ID
    return labels
