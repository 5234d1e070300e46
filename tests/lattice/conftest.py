import itertools
import random
from collections import defaultdict

import pytest

from fstlib.lattice import NO_WORD, Arc, Lattice, Word

AWKWARD_PHONES = [
    "a",
    "t͡ʃ",
    "r̝̊",
    "J\\",
    '"a',
    "'",
    "2",
    "-1",
    "@",
    "#1",
    "<eps>",
    "!NULL",
    "a=b",
    "[x]",
    "&",
    "<b>",
]
AWKWARD_WORDS = [
    "žába",
    "New York",
    "'tis",
    '"',
    "a\\b",
    "7",
    "#0",
    "<s>",
    "[laugh]",
    "臺灣",
    "%",
    "!NULL",
    "<eps>",
]


def make_lattice(seed, rescored=False):
    """Up to three tokens with rival words, deletions, insertions, pauses and any weights."""
    rng, new_state = random.Random(seed), itertools.count(1).__next__
    arcs, words, state = [], [], 0

    def add(source, target, phone="", word=NO_WORD):
        acoustic = rng.uniform(-3, 9) if rescored and phone else 0.0
        arcs.append(
            Arc(source, target, phone, phone if word != NO_WORD else "", word, 0, rng.random(), acoustic)
        )

    for token in range(rng.randint(1, 3)):
        ends = []
        for text in rng.sample(AWKWARD_WORDS, rng.randint(1, 2)):
            words.append(Word(text, token))
            chain = [new_state() for _ in range(rng.randint(2, 3))]
            add(state, chain[0])
            for source, target in itertools.pairwise(chain):
                for phone in rng.sample([*AWKWARD_PHONES, "", "", ""], rng.randint(1, 2)):
                    add(source, target, phone, len(words) - 1)
            ends.append(chain[-1])
        state = new_state()
        for end, phone in itertools.product(ends, rng.choice([[""], ["", "sil"]])):
            add(end, state, phone)
    times = tuple(index / 100 for index in range(state + 1)) if rescored else None
    return Lattice("random", tuple(words), tuple(sorted(arcs, key=lambda arc: arc.source)), times=times)


@pytest.fixture(params=range(12))
def lattice(request):
    return make_lattice(request.param, rescored=request.param % 2 == 1)


@pytest.fixture
def lattices():
    return {name: make_lattice(seed) for seed, name in enumerate(["zed/2", "Žofie/a b", "amy/10", "amy/9"])}


def _written(label):
    reserved = label in ("#0", "#1", "<s>", "<eps>", "!NULL")
    return "\\" * reserved + label.replace(" ", "_")


@pytest.fixture
def paths_of():
    """A lattice's paths as (words, phones, cost), in order, with labels as files have them."""

    def paths_of(lattice, cost=lambda arc: arc.cost + arc.acoustic):
        found = []
        for path in lattice.paths():
            said = dict.fromkeys(arc.word for arc in path if arc.word != NO_WORD)
            words = tuple(_written(lattice.words[index].text) for index in said if lattice.words[index].text)
            found.append(
                (words, tuple(_written(arc.phone) for arc in path if arc.phone), sum(map(cost, path)))
            )
        return sorted(found)

    return paths_of


@pytest.fixture
def walk():
    """The same for arcs (source, target, word, phone, cost) that another program has read."""

    def walk(arcs, start, finals):
        leaving = defaultdict(list)
        for source, *rest in arcs:
            leaving[source].append(rest)
        found, pending = [], [(start, (), (), 0.0)]
        while pending:
            state, words, phones, total = pending.pop()
            if state in finals:
                found.append((words, phones, total + finals[state]))
            for target, word, phone, cost in leaving[state]:
                word, phone = ((label,) if label not in ("", "<eps>") else () for label in (word, phone))
                pending.append((target, words + word, phones + phone, total + cost))
        return sorted(found)

    return walk


@pytest.fixture
def assert_same():
    def assert_same(found, expected, tolerance=1e-4):
        assert [path[:-1] for path in found] == [path[:-1] for path in expected]
        assert [path[-1] for path in found] == pytest.approx([path[-1] for path in expected], abs=tolerance)

    return assert_same
