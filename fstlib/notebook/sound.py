"""Plays a recording, or one word or phone of it."""

import io
from typing import TYPE_CHECKING

import numpy as np
import soundfile

from fstlib.acoustic.audio import Audio
from fstlib.aligner.model_files import as_fstlib_errors
from fstlib.alignment import AlignedWord, Alignment, Flag, Phone
from fstlib.core.errors import FstlibError
from fstlib.notebook.extras import require

if TYPE_CHECKING:
    import IPython.display

Playable = str | int | AlignedWord | Phone | Flag | tuple[float, float] | None
_MAX_SECONDS = 300  # The sound is stored in the notebook.
_RATE_HZ = 22050
_FADE_SECONDS = 0.003


def samples(alignment: Alignment, start: float, end: float, max_rate: int) -> tuple[np.ndarray, int]:
    """A stretch of the recording, and its rate."""
    audio = Audio(alignment.audio, alignment.channel, start, end)
    with as_fstlib_errors():
        rate = min(max_rate, audio.measure()[1])
        return audio.samples(rate), rate


def span_of(alignment: Alignment, what: Playable) -> tuple[float, float]:
    if what is None:
        return 0.0, alignment.duration
    if isinstance(what, int):
        what = alignment.words[what]
    if isinstance(what, str):
        words = (word for word in alignment.words if word.text.casefold() == what.casefold())
        phones = (phone for phone in alignment.phones if phone.label == what)
        if (found := next(words, None) or next(phones, None)) is None:
            raise FstlibError(f"has no word or phone {what!r}", alignment.audio)
        what = found
    start, end = (what.start, what.end) if isinstance(what, AlignedWord | Phone | Flag) else what
    if not max(0.0, start) < min(end, alignment.duration):
        raise FstlibError(f"has nothing to hear from {start:.2f} to {end:.2f} s", alignment.audio)
    return max(0.0, start), min(end, alignment.duration)


def play(alignment: Alignment, what: Playable) -> "IPython.display.Audio":
    """See `Alignment.play`."""
    start, end = span_of(alignment, what)
    if end - start > _MAX_SECONDS:
        cause = f"a notebook plays at most {_MAX_SECONDS} s; choose a word, or (start, end)"
        raise FstlibError(cause, alignment.audio)
    sound, rate = samples(alignment, start, end, _RATE_HZ)
    edges = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1]) / (_FADE_SECONDS * rate)
    sound = np.clip(sound * np.minimum(1, edges), -1, 1)  # A sound that is cut off would click.
    soundfile.write(wav := io.BytesIO(), sound, rate, format="WAV", subtype="PCM_16")
    return require("IPython.display").Audio(wav.getvalue())
