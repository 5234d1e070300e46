import random

import pynini
import pytest

from fstlib.core import fsts
from fstlib.core.transduction.runner import Runner


def random_fst(rng, weighted):
    """Arcs that read nothing lead forward only, so that a string has finitely many outputs."""
    arcs = []
    for state in range(3):
        for read in ["a", "b", *rng.choices(["a", "b", ""], k=rng.randrange(2))]:
            if read or state < 2:
                target = rng.randrange(3) if read else state + 1
                written = rng.choice([0, 97, 98, 97, 98])
                arcs.append((state, target, ord(read or "\0"), written, weighted * rng.randrange(1, 99) / 8))
    return fsts.from_arcs(arcs, final=2).set_final(0).arcsort("ilabel")


def test_it_agrees_with_composition_on_random_cascades():
    rng, answered = random.Random(3), 0
    for _ in range(150):
        cascade = [random_fst(rng, rng.random() < 0.6) for _ in range(rng.randrange(1, 4))]
        runner = Runner(cascade)
        for _ in range(12):
            text = "".join(rng.choices("ab", k=rng.randrange(6)))
            outputs = fsts.apply(fsts.acceptor(text), cascade)
            costs = dict(fsts.best_outputs(outputs, 500))
            if (best := runner.best(text)) is None:
                assert not costs
                continue
            assert costs[best] == pytest.approx(min(costs.values()), abs=1e-3)
            assert runner.only(text) is None or list(costs) == [best]
            assert len(runner.nbest(text, 3)) == min(3, len(costs))
            answered += 1
    assert answered > 500


def test_an_fst_with_endless_outputs_is_left_to_pynini():
    endless = pynini.accep("a") + pynini.cross("", pynini.accep("b", weight=1)).closure()
    assert Runner([endless]).best("a") == "a"
    assert Runner([endless]).only("a") is None


def test_it_agrees_with_composition_on_czech_words(cs):
    rng, cascade = random.Random(4), cs._cascades["word"]
    runner, syllables = (
        Runner(cascade),
        ["di", "ti", "ni", "vní", "ka", "smus", "ex", "the", "co", "ai", "ře"],
    )
    for _ in range(400):
        word = "#" + "".join(rng.choices(syllables, k=rng.randrange(1, 5))) + "#"
        assert runner.best(word) == fsts.best_output(fsts.apply(fsts.acceptor(word), cascade))
