"""CPU time and peak memory of the text side, at a large size and at ten times that.

python benchmarks/text_scale.py
"""

import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from peers import FSTLIB, pronunciations
from timing import timed


def jobs(folder: Path, scale: int) -> Iterator[tuple[str, list[str]]]:
    rng = random.Random(scale)
    rows = [(word, " ".join(phones)) for word, phones in pronunciations("cs", "train") if word.isalpha()]

    def write(name: str, lines: list[str]) -> str:
        (folder / name).write_text("\n".join(lines) + "\n", "utf-8")
        return name

    line = write("line.txt", [" ".join(word for word, _ in rng.choices(rows, k=10_000 * scale))])
    yield "transcribe a line of 10,000 words", [*FSTLIB, "transcribe", "cs", line]
    write("hour.txt", [" ".join(word for word, _ in rng.choices(rows, k=1_000 * scale))])
    code = "import fstlib; fstlib.load('cs').lattice(open('hour.txt', encoding='utf-8').read())"
    yield "a lattice of 1,000 words", [sys.executable, "-c", code]
    pairs = [(rng.choice(rows), rng.choice(rows)) for _ in range(20_000 * scale)]
    words = write("words.dict", [f"{a[0]}{b[0]}\t{a[1]} {b[1]}" for a, b in pairs])
    yield "compile a dictionary of 20,000 words", [*FSTLIB, "compile", words, "-o", "x.far"]
    letters = "abcdefghijklmnopqrstuvwxyz"
    rules = write(
        "many.rules", ["{} -> {} / {} {} _ {}".format(*rng.choices(letters, k=5)) for _ in range(100 * scale)]
    )
    yield "compile 100 rules", [*FSTLIB, "compile", rules, "-o", "x.far"]


if __name__ == "__main__":
    subprocess.run([*FSTLIB, "transcribe", "cs"], input=b"", check=True)  # Fills the cache.
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as ten:
        for (name, small), (_, large) in zip(jobs(Path(one), 1), jobs(Path(ten), 10)):
            _, time, memory = timed(*small, cwd=Path(one), strict=True)
            _, time10, memory10 = timed(*large, cwd=Path(ten), strict=True)
            print(f"{name:38} {time:5.1f} s {memory:5.0f} MB; ten times: {time10:5.1f} s {memory10:5.0f} MB")
