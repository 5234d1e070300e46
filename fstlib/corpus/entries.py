"""A corpus on disk: which audio goes with which text, and who speaks."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding, StrPath, clean
from fstlib.corpus.transcripts import Utterance, read_transcript

_SOUND_SUFFIXES = (
    ".wav", ".flac", ".aiff", ".aif", ".sph", ".nist", ".au", ".caf", ".w64", ".ogg", ".oga", ".opus", ".mp3",
    ".m4a", ".aac", ".wma", ".raw", ".pcm",  # These two cannot be read, and are listed so that we say so.
)  # fmt: skip
_CONTAINER_SUFFIXES = (
    ".m4b", ".mka", ".weba", ".amr", ".mp4", ".m4v", ".mov", ".webm", ".mkv", ".3gp", ".avi", ".wmv", ".mpg",
    ".mpeg", ".mts",
)  # fmt: skip
AUDIO_SUFFIXES = (*_SOUND_SUFFIXES, *_CONTAINER_SUFFIXES)
TEXT_SUFFIXES = (".txt", ".lab", ".textgrid")


@dataclass(frozen=True)
class Entry:
    """A recording and its transcript: a file, or else `text`."""

    audio: Path
    transcript: Path | None
    name: Path
    """Its place in the corpus, without a suffix."""
    text: str = ""

    @property
    def speaker(self) -> str:
        """Its folder in the corpus. A file in no folder is a speaker of its own."""
        return f"{self.name.parent.as_posix()}/" if self.name.parent.name else self.name.name

    def utterances(self, decoding: Decoding = UNICODE) -> list[Utterance]:
        """The whole transcript as one utterance or, from a TextGrid, each labelled interval."""
        if self.transcript:
            return read_transcript(self.transcript, decoding)
        return [Utterance(clean(self.text))]


@dataclass(frozen=True)
class Corpus:
    entries: tuple[Entry, ...]
    strays: tuple[FstlibError, ...] = ()
    """A message for each file that has no partner."""

    @staticmethod
    def find(path: StrPath, text: str | None = None, skip: StrPath | None = None) -> "Corpus":
        """The recordings under a folder but not under `skip`; or one audio file, perhaps with its `text`."""
        path, strays = Path(path), list[FstlibError]()
        if not path.exists():
            raise FstlibError("does not exist", path)
        if not path.is_dir():
            beside = [each for each in path.parent.iterdir() if _stem(each) == _stem(path) and each != path]
            texts = _of_kind(beside, TEXT_SUFFIXES)
            if text is None and not texts:
                raise FstlibError(f"has no transcript; put {path.stem}.txt beside it, or give --text", path)
            return Corpus((Entry(path, texts[0] if text is None else None, Path(path.stem), text or ""),))
        groups = defaultdict(list)
        for file in _walk(path, {Path(skip).resolve()} - {path.resolve()} if skip else set(), strays):
            groups[file.parent, _stem(file)].append(file)
        entries = [entry for files in groups.values() if (entry := _pair(files, path, strays))]
        if not entries and not strays:
            raise FstlibError("holds no audio files with transcripts beside them", path)
        return Corpus(tuple(entries), tuple(strays))


def _stem(path: Path) -> str:
    """Some systems store accents in names composed, and others apart."""
    return unicodedata.normalize("NFC", path.stem)


def _of_kind(files: list[Path], suffixes: tuple[str, ...]) -> list[Path]:
    return [file for suffix in suffixes for file in sorted(files) if file.suffix.lower() == suffix]


def _pair(files: list[Path], root: Path, strays: list[FstlibError]) -> Entry | None:
    sounds, texts = _of_kind(files, AUDIO_SUFFIXES), _of_kind(files, TEXT_SUFFIXES)
    rivals = _of_kind(sounds[1:], _SOUND_SUFFIXES)  # A video is often kept beside its sound.
    strays += [FstlibError(f"is left out: {sounds[0].name} has the same name", other) for other in rivals]
    if sounds and texts:
        return Entry(sounds[0], texts[0], sounds[0].parent.relative_to(root) / sounds[0].stem)
    if sounds:
        strays.append(FstlibError("has no transcript (.txt, .lab or .TextGrid) beside it", sounds[0]))
    elif texts:
        strays.append(FstlibError("has no audio beside it", texts[0]))
    return None


def _walk(folder: Path, seen: set[Path], strays: list[FstlibError]) -> Iterator[Path]:
    """Follows links, but enters no folder twice. Hidden files, such as macOS's `._`, are passed over."""
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    try:
        children = sorted(os.scandir(folder), key=lambda child: child.name)
    except OSError as error:
        strays.append(FstlibError(f"cannot be read: {error.strerror}", folder))
        return
    for child in children:
        if not child.name.startswith(".") and child.name != "__MACOSX":
            yield from _walk(Path(child), seen, strays) if child.is_dir() else [Path(child)]
