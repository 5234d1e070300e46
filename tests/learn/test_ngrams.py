import math
import random

import pytest

from fstlib import FstlibError
from fstlib.core import fsts
from fstlib.learn.ngrams import Ngrams

RANDOM = random.Random(0)
MODEL = Ngrams.estimate((RANDOM.choices(["ab", "ba", "c"], k=3) for _ in range(60)), order=1)
LETTERS = Ngrams.estimate(("".join(RANDOM.choices(["ab", "ba", "c"], k=3)) for _ in range(60)), order=3)


def probability(model, history, symbol):
    if (*history, symbol) in model.costs:
        return math.exp(-model.costs[*history, symbol])
    return math.exp(-model.backoffs[history]) * probability(model, history[1:], symbol)


def test_every_history_sums_to_one():
    for history in LETTERS.backoffs:
        assert sum(probability(LETTERS, history, s) for s in ("a", "b", "c", "</s>")) == pytest.approx(1)
    assert MODEL.costs["</s>",] == pytest.approx(math.log(4))


def test_the_fst_has_the_model_s_costs():
    fst = LETTERS.fst({letter: [(ord(letter), ord(letter))] for letter in "abc"}).arcsort()
    for word in ("abbac", "ccc", "abcba"):
        costs = [float(weight) for weight in (fsts.acceptor(f"#{word}#") @ fst).paths().weights()]
        padded = ("<s>", *word, "</s>")
        steps = (
            probability(LETTERS, padded[max(0, at - 2) : at], padded[at]) for at in range(1, len(padded))
        )
        assert min(costs) == pytest.approx(-math.log(math.prod(steps)), abs=1e-3)


@pytest.mark.parametrize("name", ["model.arpa", "model.arpa.xz"])
def test_arpa_round_trip(tmp_path, name):
    LETTERS.write(tmp_path / name, "a comment")
    read = Ngrams.read(tmp_path / name)
    assert read.costs == pytest.approx(LETTERS.costs, abs=0.012)
    assert read.backoffs == pytest.approx(LETTERS.backoffs, abs=0.012)


def test_a_damaged_file_gives_a_model_or_our_error(tmp_path):
    LETTERS.write(path := tmp_path / "model.arpa")
    whole, rng, refused = path.read_bytes(), random.Random(1), 0
    for _ in range(200):
        at = rng.randrange(len(whole))
        path.write_bytes(
            whole[:at] + rng.choice([b"", b"\n", b" x", b"\xff"]) + whole[at + rng.randrange(30) :]
        )
        try:
            Ngrams.read(path).fst({"a": [(97, 97)]})
        except FstlibError:
            refused += 1
    assert 0 < refused < 200
