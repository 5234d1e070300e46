"""transc beside Phonetisaurus on distinct words, its time to the first line, and its memory on a stream.

    python benchmarks/transc_speed.py [--model FILE] [--rounds N]

Whole processes are timed, start-up included. Phonetisaurus is trained first, unless its model exists.
"""

import argparse
import itertools
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from peers import data, phonetisaurus, pronunciations
from timing import timed

TRANSC = [shutil.which("transc", path=Path(sys.executable).parent) or "transc"]


def first_line() -> tuple[float, float]:
    """Wall and CPU seconds from the start of the process to its first answer."""
    start = time.perf_counter()
    with subprocess.Popen(TRANSC, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write("Výrobek má mnoho vad.\n".encode())
        process.stdout.readline()
        return time.perf_counter() - start, int(
            Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]
        ) / 1e9


def distinct_words(*parts: str) -> list[str]:
    return sorted({word.lower() for part in parts for word, _ in pronunciations("cs", part)})


def write(path: Path, words) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{word}\n" for word in words)
    return path


def compare(words: list[str], model: Path, work: Path, rounds: int) -> None:
    text = write(work / "words.txt", words)
    commands = {"transc": TRANSC, "Phonetisaurus": ["phonetisaurus", "predict", "--model", str(model)]}
    runs = [{name: timed(*command, stdin=text) for name, command in commands.items()} for _ in range(rounds)]
    best = {name: [min(run[name][kind] for run in runs) for kind in (0, 1)] for name in commands}
    print(f"{len(words):,} distinct words")
    for name, (wall, cpu) in best.items():
        print(
            f"  {name:14} {wall:6.2f} s wall  {cpu:6.2f} s CPU  {len(words) / cpu:7,.0f} words per CPU second"
        )
    wall, cpu = (theirs / ours for ours, theirs in zip(*best.values()))
    print(f"  transc is {wall:.2f} times as fast by the clock, and {cpu:.2f} times by CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work, words = Path(folder), distinct_words("train", "dev")
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Both run from bytecode, as when installed.
        model = options.model or work / "cs.fst"
        phonetisaurus(data() / "cs-lexicon/train.tsv", model)
        first_line()  # Compiles the grammar, if need be.
        wall, cpu = map(statistics.median, zip(*(first_line() for _ in range(9))))
        print(f"first line: {wall:.2f} s wall, {cpu:.2f} s CPU")
        compare(words, model, work, options.rounds)
        compare(distinct_words("dev"), model, work, options.rounds)
        for size in (50_000, 500_000):
            prefixed = (prefix + word for prefix in ["", *words[::1000]] for word in words)
            stream = write(work / "stream.txt", itertools.islice(prefixed, size))
            peak = timed(*TRANSC, stdin=stream).megabytes
            print(f"{size:,} words streamed: {peak:.0f} MB at the peak")


if __name__ == "__main__":
    main()
