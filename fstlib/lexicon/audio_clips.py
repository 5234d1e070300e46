"""Cuts a word's sound example from its recording."""

import contextlib
import io
import wave
from functools import lru_cache
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.corpus import AUDIO_SUFFIXES, Corpus
from fstlib.grammar import Grammar
from fstlib.lexicon.entries import Sound

_RATE_HZ = 22_050
_MARGIN_SECONDS = 0.04  # On each side, since a word that is cut at its very edges sounds clipped.
_CONTEXT_SECONDS = 2.0
_MAX_SECONDS = 60.0


class AudioClips:
    def __init__(self, corpus: Path, grammar: Grammar) -> None:
        self.corpus, self.grammar = corpus.resolve(), grammar
        self._spans = lru_cache(256)(self._align)

    def cut(self, word: str, sound: Sound, in_context: bool = False) -> bytes:
        """A WAV file. A recording that has no times yet is aligned first, or failing that is played whole."""
        from fstlib.acoustic import Audio
        from fstlib.aligner.model_files import as_fstlib_errors

        path, margin = self._locate(sound.file), _CONTEXT_SECONDS if in_context else _MARGIN_SECONDS
        span = (sound.start, sound.end) if sound.start is not None else None
        if not span and not in_context:
            span = self._spans(path).get(word.lower())
        start, end = span or (0.0, _MAX_SECONDS)
        end = min(end or 0.0, start + _MAX_SECONDS)
        with as_fstlib_errors(path):
            samples = Audio(path, None, max(0.0, start - margin), end + margin).samples(_RATE_HZ)
        with wave.open(data := io.BytesIO(), "wb") as file:
            file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
            file.writeframes((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
        return data.getvalue()

    def _locate(self, name: str) -> Path:
        """A lexicon may come from anyone, so neither `..` nor a link may lead out of the corpus."""
        with contextlib.suppress(OSError, ValueError, RuntimeError):
            path = (self.corpus / name).resolve()
            if path.is_relative_to(self.corpus) and path.suffix.lower() in AUDIO_SUFFIXES and path.is_file():
                return path
        raise FstlibError(f"{name} is not a recording in {self.corpus}; give the corpus with --corpus")

    def _align(self, path: Path) -> dict[str, tuple[float, float]]:
        from fstlib.aligner.recording import align

        try:
            (recording,) = Corpus.find(path).entries
            text = " ".join(each.text for each in recording.utterances(self.grammar.decoding()))
            words = align(path, self.grammar.lattice(text)).words if len(text) < 2000 else ()
        except FstlibError:
            return {}
        return {word.text.lower(): (word.start, word.end) for word in reversed(words) if word.confidence}
