"""The one way that audio is read: any format, rate and channel count, a block at a time."""

import contextlib
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile
import soxr

from .containers import DecodedFile, decode
from .errors import AcousticError, StrPath
from .mp3 import with_length

MAX_HOURS = 12
_RATES = range(4000, 768001)
_BLOCK_SECONDS = 20
_SHORTFALL = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_SPHERE_COUNT = re.compile(rb"sample_count -i (\d+)")
_UNKNOWN_SIZE = 0x7F000000  # Programs that write to a pipe declare a size from here up.
_UNKNOWN_FRAMES = 2**62

_File: TypeAlias = soundfile.SoundFile | DecodedFile


@dataclass(frozen=True)
class Audio:
    """A sound file, or a stretch of it in seconds. `channel` counts from 1; without it, all are mixed."""

    path: StrPath
    channel: int | None = None
    start: float = 0.0
    end: float | None = None

    def measure(self) -> tuple[float, int]:
        """The whole file's length in seconds, and its sampling rate."""
        return self._size[:2]

    @cached_property
    def _size(self) -> tuple[float, int, int]:
        with self._open() as file:
            return file.frames / file.samplerate, file.samplerate, file.channels

    def count_channels(self) -> int:
        return self._size[2]

    def samples(self, rate: int) -> np.ndarray:
        """The stretch as one channel at `rate`."""
        return np.concatenate(list(self.blocks(rate)))

    def blocks(self, rate: int) -> Iterator[np.ndarray]:
        """The same in blocks, so that memory does not grow with length."""
        with self._open() as file:
            first = round(self.start * file.samplerate)
            last = file.frames if self.end is None else min(file.frames, round(self.end * file.samplerate))
            if not 0 <= first < last:
                raise AcousticError(f"has no audio at {self.start:.2f} s", self.path)
            resampler = soxr.ResampleStream(file.samplerate, rate, 1) if rate != file.samplerate else None
            if first:
                file.seek(first)
            while first < last:
                wanted = min(last - first, _BLOCK_SECONDS * file.samplerate)
                with _quiet(file.format == "MP3"):
                    block = file.read(wanted, dtype="float32", always_2d=True)
                first += wanted
                if (lacking := wanted - len(block)) and lacking + last - first > file.samplerate // 5:
                    raise AcousticError("is truncated, or its header is missing or damaged", self.path)
                mono = self._mix(block)
                yield resampler.resample_chunk(mono, last=first == last) if resampler else mono

    def _mix(self, block: np.ndarray) -> np.ndarray:
        if not np.isfinite(block).all():
            raise AcousticError("is damaged: some samples are not numbers", self.path)
        if self.channel or block.shape[1] == 1:
            return np.ascontiguousarray(block[:, (self.channel or 1) - 1])
        # A channel wired the other way round would cancel the first.
        signs = np.where(block[:, 0] @ block < -0.5 * (block[:, 0] @ block[:, 0]), -1, 1)
        return block @ (signs / len(signs)).astype(np.float32)

    @contextlib.contextmanager
    def _open(self) -> Iterator[_File]:
        path = Path(self.path)
        try:
            with path.open("rb") as raw:
                head = raw.read(1024)
        except OSError as error:
            raise AcousticError(f"cannot be read: {error.strerror}", path) from None
        if not head:
            raise AcousticError("is empty", path)
        try:
            with contextlib.closing(_open_with_libsndfile(path, head) or _open_with_pyav(path)) as file:
                if fault := self._fault(file, head):
                    raise AcousticError(fault, path)
                yield file
        except soundfile.LibsndfileError as error:
            raise AcousticError(f"is truncated or damaged: {error.error_string}", path) from None

    def _fault(self, file: _File, head: bytes) -> str | None:
        if _is_truncated(file, head):
            return "is truncated: it ends sooner than its header says"
        if not file.frames:
            return "holds no samples"
        if file.samplerate not in _RATES:
            return f"has a sampling rate of {file.samplerate} Hz, outside {_RATES[0]} to {_RATES[-1]}"
        if file.frames > MAX_HOURS * 3600 * file.samplerate:
            return f"is longer than the limit of {MAX_HOURS} hours; cut it into parts"
        if self.channel is not None and not 1 <= self.channel <= file.channels:
            return f"has no channel {self.channel}; it has {file.channels}"
        return None


def _open_with_libsndfile(path: Path, head: bytes) -> soundfile.SoundFile | None:
    """None for what it cannot read, such as a FLAC file that was written to a pipe and states no length."""
    try:
        with _quiet(not head.startswith((b"RIFF", b"fLaC", b"OggS"))):
            file = soundfile.SoundFile(os.fsencode(path))
            if file.format == "MP3" and (mended := with_length(path.read_bytes())):
                file.close()
                file = soundfile.SoundFile(io.BytesIO(mended))
    except (soundfile.SoundFileError, TypeError):
        return None
    if file.format == "FLAC" and file.frames > _UNKNOWN_FRAMES:
        file.close()
        return None
    return file


def _open_with_pyav(path: Path) -> DecodedFile:
    if decoded := decode(path, MAX_HOURS * 3600):
        return DecodedFile(decoded)
    cause = "is not audio that can be read: its header is missing or damaged, or its coding unknown"
    raise AcousticError(f"{cause}; convert it to WAV or FLAC", path)


def _is_truncated(file: _File, head: bytes) -> bool:
    """libsndfile reads what there is of a cut file, and mentions the rest only in its log."""
    if isinstance(file, DecodedFile):
        return False
    if file.format == "NIST" and (count := _SPHERE_COUNT.search(head)):
        return int(count[1]) > file.frames
    if file.format == "OGG":
        return (
            file.frames > _UNKNOWN_FRAMES
            or "ended unexpectedly" in file.extra_info
            or not _ends_stream(file.name)
        )
    sizes = _SHORTFALL.search(file.extra_info)
    return sizes is not None and int(sizes[2]) + 8 < int(sizes[1]) < _UNKNOWN_SIZE


def _ends_stream(path: bytes) -> bool:
    """Whether an Ogg file's last page is whole."""
    with Path(os.fsdecode(path)).open("rb") as raw:
        raw.seek(max(0, raw.seek(0, os.SEEK_END) - 2**16))
        page = raw.read().rpartition(b"OggS\0")[2]
    return len(page) > 21 and len(page) >= 22 + page[21] + sum(page[22 : 22 + page[21]])


@contextlib.contextmanager
def _quiet(is_needed: bool) -> Iterator[None]:
    """Keeps the MP3 decoder's chatter off standard error."""
    if not is_needed:
        yield
        return
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(null, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
