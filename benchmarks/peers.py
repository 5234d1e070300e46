"""What the benchmarks share: the recipes' way to the data and its scorers, and Phonetisaurus as a peer."""

import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "recipes"))
from data_sets import data, pronunciations, scorer

__all__ = ["FSTLIB", "data", "phonetisaurus", "pronunciations", "scorer"]

FSTLIB = (sys.executable, "-m", "fstlib")


def phonetisaurus(lexicon: Path, model: Path) -> list[str]:
    """A command that prints a line of phones for each line of input. Trains `model` unless it exists."""
    if not model.exists():
        rows = (line.split("\t")[:2] for line in lexicon.read_text("utf-8").splitlines())
        plain = model.with_suffix(".tsv")
        plain.write_text("".join(f"{word}\t{phones}\n" for word, phones in rows), "utf-8")
        train = ["phonetisaurus", "train", "--casing", "lower", "--model", str(model), str(plain)]
        subprocess.run(train, check=True, capture_output=True)
    return [sys.executable, __file__, str(model)]


def _predict(model: str) -> None:
    """Phonetisaurus leaves out the words that it cannot read, so its lines are matched up by word."""
    words = sys.stdin.read().lower().split()
    predict = ["phonetisaurus", "predict", "--model", model, "--word-separator", "\t"]
    lines = subprocess.run(predict, input="\n".join(words), capture_output=True, text=True, check=True).stdout
    found = dict(line.split("\t") for line in lines.splitlines() if "\t" in line)
    print("\n".join(found.get(word, "") for word in words))


if __name__ == "__main__":
    _predict(sys.argv[1])
