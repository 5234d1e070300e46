"""Whether wrong transcripts are flagged, and whether times survive the forms that audio comes in.

usage: python benchmarks/aligner_faults.py [MODEL]
"""

import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr
from peers import data

import fstlib
from fstlib.acoustic import Audio

RATE = 22050
CS = fstlib.load("cs")
MODEL = sys.argv[1] if len(sys.argv) > 1 else "cs"


def text_of(audio: Path) -> str:
    return audio.with_suffix(".txt").read_text("utf-8")


def align(audio: Path, text: str) -> fstlib.Alignment:
    return fstlib.align(audio, CS.lattice(text), MODEL)


def is_flagged(audio: Path, text: str) -> bool:
    """Being refused as too short for the text counts."""
    try:
        return any(flag.kind != "silence" for flag in align(audio, text).flags)
    except fstlib.FstlibError:
        return True


def flagged_in_a_corpus(pairs: list[tuple[Path, str]]) -> float:
    """The share flagged when each speaker's folder is aligned together, and the speaker is learned."""
    with tempfile.TemporaryDirectory() as corpus:
        for audio, text in pairs:
            link = Path(corpus, audio.parent.name, audio.name)
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(audio)
            link.with_suffix(".txt").write_text(text, "utf-8")
        outcomes = list(fstlib.align_corpus(CS, corpus, MODEL))
    return np.mean(
        [bool(each.error) or any(flag.kind != "silence" for flag in each.flags) for each in outcomes]
    )


def report(name: str, pairs: list[tuple[Path, str]]) -> None:
    alone = np.mean([is_flagged(*pair) for pair in pairs])
    print(
        f"{name}: {flagged_in_a_corpus(pairs):.1%} flagged in a corpus, {alone:.1%} file by file", flush=True
    )


def swapped(files: list[Path]) -> None:
    """Neighbours in length are the hardest to tell apart."""
    shuffled = random.Random(0).sample(files, len(files))
    report("right transcripts", [(audio, text_of(audio)) for audio in files])
    for name, order in (
        ("at random", shuffled),
        ("between files of like length", sorted(files, key=lambda a: Audio(a).measure())),
    ):
        pairs = [
            (audio, text_of(other))
            for audio, other in zip(order, np.roll(order, 1))
            if text_of(audio) != text_of(other)
        ]
        report(f"transcripts swapped {name}", pairs)


def forms(samples: np.ndarray) -> Iterator[tuple[str, np.ndarray, int, str | None, float]]:
    """A file name, its samples, rate and coding, and by how many seconds the speech has moved."""
    for rate in (8000, 16000, 96000):
        yield f"{rate}.wav", soxr.resample(samples, RATE, rate), rate, "PCM_24", 0
    yield "8-bit.wav", samples, RATE, "PCM_U8", 0
    yield "stereo.flac", np.column_stack([samples, 0.5 * samples]), RATE, None, 0
    yield "lossy.mp3", samples, RATE, None, 0
    yield "quiet.wav", samples / 100, RATE, "PCM_16", 0
    yield "clipped.wav", (4 * samples).clip(-1, 1), RATE, "PCM_16", 0
    yield "digital-silence.wav", np.pad(samples, 2 * RATE), RATE, "FLOAT", 2


def across_forms(files: list[Path], work: Path) -> None:
    moved: dict[str, list[float]] = {}
    for audio in files:
        original, samples = align(audio, text_of(audio)).words, Audio(audio).samples(RATE)
        for name, changed, rate, coding, shift in forms(0.9 * samples / np.abs(samples).max()):
            soundfile.write(work / name, changed, rate, coding)
            spans = {(word.token, word.text): word[1:3] for word in align(work / name, text_of(audio)).words}
            for word in original:
                moved.setdefault(name, []).extend(
                    np.abs(np.subtract(spans.get((word.token, word.text), -9), word[1:3]) - shift)
                )
    for name, seconds in moved.items():
        share, median = np.mean(np.array(seconds) <= 0.02), 1000 * np.median(seconds)
        print(f"{name}: {share:.1%} of word edges within 20 ms; median {median:.0f} ms")


if __name__ == "__main__":
    dev = sorted((data() / "cs-speech/dev").glob("*/*.ogg"))
    swapped(dev)
    with tempfile.TemporaryDirectory() as temporary:
        across_forms(dev[::3], Path(temporary))
