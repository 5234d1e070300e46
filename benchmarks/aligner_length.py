"""An hour spliced from cs-speech with one transcript, against the same files aligned one by one.

usage: python benchmarks/aligner_length.py [MODEL]     (such as grammars/cs/acoustic-whisper.model)
"""

import json
import sys
import tempfile
from pathlib import Path

import soundfile
from peers import FSTLIB, data
from timing import Usage, timed

import fstlib
from fstlib.acoustic import Audio

RATE = 16000


def splice(work: Path, seconds: float) -> tuple[Path, list[tuple[Path, float]]]:
    """The game's lines in the order of their names, so that voices alternate; and where each one starts."""
    path, starts, texts = work / f"{seconds}.wav", [], []
    with soundfile.SoundFile(path, "w", RATE, 1) as spliced:
        for audio in sorted((data() / "cs-speech/train").glob("*/*.ogg"), key=lambda audio: audio.stem[::-1]):
            if spliced.frames < seconds * RATE:
                starts.append((audio, spliced.frames / RATE))
                texts.append(audio.with_suffix(".txt").read_text("utf-8").strip())
                spliced.write(Audio(audio).samples(RATE).clip(-1, 1))
    path.with_suffix(".txt").write_text("\n".join(texts), "utf-8")
    return path, starts


def align_alone(audio: Path, model: str) -> Usage:
    return timed(*FSTLIB, "align", "cs", audio, "--model", model, "-o", audio.parent / "whole", "-f", "json")


def token_starts(path: Path) -> dict[int, float]:
    return {word["token"]: word["start"] for word in reversed(json.loads(path.read_text("utf-8"))["words"])}


def errors(work: Path, hour: Path, starts: list[tuple[Path, float]]) -> list[float]:
    """How far each word that was placed file by file has moved. One that is now missing has moved far."""
    whole, found, before, cs = token_starts(work / "whole" / f"{hour.stem}.json"), [], 0, fstlib.load("cs")
    for audio, offset in starts:
        if (alone := work / "alone" / audio.parent.name / f"{audio.stem}.json").exists():
            found += [
                abs(whole.get(before + token, -99) - offset - start)
                for token, start in token_starts(alone).items()
            ]
        before += len({word.token for word in cs.lattice(audio.with_suffix(".txt").read_text("utf-8")).words})
    return found


def main(work: Path, model: str) -> None:
    corpus = data() / "cs-speech/train"
    timed(*FSTLIB, "align", "cs", corpus, "--model", model, "-o", work / "alone", "-f", "json")
    tenth = align_alone(splice(work, 360)[0], model)
    hour, starts = splice(work, 3600)
    whole = align_alone(hour, model)
    for name, (wall, cpu, memory) in (("6 minutes", tenth), ("an hour", whole)):
        print(f"{name}: {wall:.1f} s, {cpu:.1f} CPU s, {memory:.0f} MB")
    print(f"ten times the audio: {whole[0] / tenth[0]:.1f} times the time, {whole[1] / tenth[1]:.1f} by CPU")
    moved = errors(work, hour, starts)
    print(
        f"{sum(error <= 0.05 for error in moved) / len(moved):.2%} of {len(moved)} words start within 50 ms"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), sys.argv[1] if len(sys.argv) > 1 else "cs")
