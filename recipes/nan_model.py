"""Trains grammars/nan/acoustic.model.

    FSTLIB_DATA=... python recipes/nan_model.py [MODEL]

Trains on nan-speech/train with the authors' Tai-lo as the transcripts, so that no reading is guessed.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from data_sets import data

import fstlib
from fstlib import save_model, train

BUNDLED = Path(__file__).parent.parent / "grammars" / "nan" / "acoustic.model"


def romanised(corpus: Path, copy: Path) -> Path:
    """The same corpus, with each .tailo file as the transcript."""
    for audio in corpus.rglob("*.ogg"):
        link = copy / audio.relative_to(corpus)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(audio.resolve())
        link.with_suffix(".txt").symlink_to(audio.with_suffix(".tailo").resolve())
    return copy


def main(path: Path) -> None:
    nan = fstlib.load("nan")
    with tempfile.TemporaryDirectory() as folder:
        model = train(nan, romanised(data() / "nan-speech" / "train", Path(folder)))
    # The few phones that the handbook lacks share a relative's model, and need no warning at each use.
    save_model(replace(model, shared={**model.shared, **model.stand_ins(nan.phones)}), path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED)
