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

_RATE = 22_050
_MARGIN = 0.04  # Seconds on each side, since a word that is cut at its very edges sounds clipped.
_CONTEXT = 2.0
_LONGEST = 60.0


class Sounds:
    def __init__(self, corpus: Path, grammar: Grammar) -> None:
        self.corpus, self.grammar = corpus.resolve(), grammar
        self._spans = lru_cache(256)(self._align)

    def cut(self, word: str, sound: Sound, in_context: bool = False) -> bytes:
        """A WAV file. A recording that has no times yet is aligned first, or failing that is played whole."""
        from fstlib.acoustic import Audio
        from fstlib.aligner.model_files import own_errors

        path, margin = self._locate(sound.file), _CONTEXT if in_context else _MARGIN
        span = (sound.start, sound.end) if sound.start is not None else None
        start, end = span or (not in_context and self._spans(path).get(word.lower())) or (0.0, _LONGEST)
        with own_errors(path):
            audio = Audio(path, None, max(0.0, start - margin), min(end or 0.0, start + _LONGEST) + margin)
            samples = audio.samples(_RATE)
        with wave.open(data := io.BytesIO(), "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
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
