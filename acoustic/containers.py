"""Reads what libsndfile cannot, through PyAV: the sound of an m4a, mp4, webm or mov file, among others.

Seeking in these is not exact. So a file is decoded once, into a temporary file, on the original's time line.
"""

import os
import tempfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from .errors import AcousticError

# Playlists are left out, as they would open other files and addresses.
_FORMATS = "mov,matroska,aac,asf,avi,amr,mpeg,mpegts,flac,ogg,wav,caf,nistsphere"
_MIN_GAP_SECONDS = 0.02  # A frame that comes later than this leaves silence before it. Less is rounding.
_MAX_SHORTFALL_SECONDS = 0.25
_SAMPLE = np.dtype("float32")


class Decoded(NamedTuple):
    """Samples on disk, with a row for each instant and a column for each channel."""

    samples: np.ndarray
    rate: int


def decode(path: Path, max_seconds: float) -> Decoded | None:
    """The first sound track, cut off a little after `max_seconds`. None if the format is unknown."""
    status = path.stat()
    return _decode(path, max_seconds, (status.st_ino, status.st_size, status.st_mtime_ns))


@lru_cache(2)
def _decode(path: Path, max_seconds: float, version: tuple[int, ...]) -> Decoded | None:
    """`version` keeps the cache from answering for a file that has changed."""
    import av

    with path.open("rb") as raw:
        try:
            container = av.open(raw, "r", options={"format_whitelist": _FORMATS}, metadata_errors="ignore")
        except (av.FFmpegError, OSError):
            if os.pread(raw.fileno(), 4, 4) == b"ftyp":
                raise AcousticError("is truncated or damaged: its index is missing", path) from None
            return None
        try:
            with container, tempfile.TemporaryFile() as store:
                return _store(container, store, max_seconds, path)
        except av.FFmpegError as error:
            raise AcousticError(f"is truncated or damaged: {error.strerror}", path) from None
        except OSError as error:
            raise AcousticError(
                f"cannot be decoded into the temporary folder: {error.strerror}", path
            ) from None


def _store(container: Any, store: IO[bytes], max_seconds: float, path: Path) -> Decoded:
    if not container.streams.audio:
        raise AcousticError("has no sound track", path)
    stream = container.streams.audio[0]
    if stream.codec_context is None:
        raise AcousticError("has a sound track in an unknown coding; convert it to WAV or FLAC", path)
    origin = max(0, container.start_time or 0) / 1e6  # Where a player's clock starts: perhaps at the picture.
    written = rate = channels = 0
    for time, block, rate in _blocks(container.decode(stream)):
        channels = block.shape[1]
        if not written and len(container.streams) == 1:
            origin = time or 0.0
        if time is not None and time - origin - written / rate > (_MIN_GAP_SECONDS if written else 0):
            written = round(min(time - origin, max_seconds) * rate)
            store.seek(written * channels * _SAMPLE.itemsize)
        store.write(block.tobytes())
        if (written := written + len(block)) > max_seconds * rate:
            break
    if not written:
        raise AcousticError("holds no samples", path)
    if written / rate < min(max_seconds, _stated_end(container, stream) - origin) - _MAX_SHORTFALL_SECONDS:
        raise AcousticError("is truncated: it ends sooner than its header says", path)
    store.flush()
    return Decoded(np.memmap(store, _SAMPLE, "r", shape=(written, channels)), rate)


def _blocks(frames: Iterator[Any]) -> Iterator[tuple[float | None, np.ndarray, int]]:
    """Each frame's time, samples and rate. A track that changes its form keeps that of its first frame."""
    import av

    first = form = resampler = None
    for frame in frames:
        first = first or frame
        if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
            resampler = av.AudioResampler("flt", first.layout, first.sample_rate)
        assert resampler
        for converted in resampler.resample(frame):
            samples = converted.to_ndarray().reshape(converted.samples, -1)
            yield frame.time, samples, first.sample_rate


def _stated_end(container: Any, stream: Any) -> float:
    """In seconds, or 0 where the file does not say. Other formats' lengths are guessed from the bit rate."""
    if "mov" in container.format.name and stream.duration:
        return float(((stream.start_time or 0) + stream.duration) * stream.time_base)
    if "matroska" in container.format.name:
        hours, minutes, seconds = [*stream.metadata.get("DURATION", "").split(":"), "", ""][:3]
        try:
            return int(hours) * 3600 + int(minutes) * 60 + float(seconds)
        except ValueError:
            return (container.duration or 0) / 1e6 if len(container.streams) == 1 else 0.0
    return 0.0


class DecodedFile:
    """Reads like a `soundfile.SoundFile`."""

    format = ""

    def __init__(self, decoded: Decoded) -> None:
        self._samples, self.samplerate = decoded
        self.frames, self.channels = self._samples.shape
        self._position = 0

    def seek(self, frame: int) -> None:
        self._position = frame

    def read(self, frames: int, **_: object) -> np.ndarray:
        self._position += frames
        return np.array(self._samples[self._position - frames : self._position])

    def close(self) -> None:
        """The samples stay for the next reader."""
