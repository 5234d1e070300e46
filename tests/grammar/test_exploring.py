"""Running backwards, sampling, comparing, and the sums over paths that displays and dictionaries rest on."""

import math
from collections import Counter

import pytest

import fstlib
from fstlib.lattice.posteriors import arc_posteriors
from fstlib.lattice.token_variants import token_variants

RULES = """
input a b c d k s t x
marks ˈ
phase word
stage letters
  c -> k
  x -> k s
  0 -> ˈ / # _ {Any - #}* a
phase sentence
stage devoicing on
  d -> t / _ #
phase variants
stage casual on
  b -> 0 / _ d  optional 0.25
alphabet upper joined
  a -> "A"
  ˈ -> 0
"""


@pytest.fixture(scope="module")
def toy():
    return fstlib.compile_rules(RULES)


def test_backwards_finds_every_spelling_shortest_first(toy):
    assert set(toy.spellings("a k s t", n=2)) == {"axd", "axt"}
    assert set(toy.spellings("a k s t", n=50)) == {"axd", "axt", "acsd", "acst", "aksd", "akst"}
    assert toy.spellings("ˈ a t | k") and not toy.spellings("a ˈ t")
    assert set(toy.spellings("At", alphabet="upper")) == {"ad", "at"}


def test_backwards_knows_variants_and_ranks_a_word_list_by_probability(toy):
    words = ["abda", "ata", "ada", "", "?"]
    assert toy.spellings("a d a", words=words) == ["ada"]
    assert toy.spellings("a d a", words=words, variants=True) == ["ada", "abda"]


def test_backwards_from_what_was_heard(toy):
    assert toy.spellings("a d a", variants=True, n=2) == ["ada", "abda"]


def test_backwards_through_a_dictionary(tmp_path):
    (tmp_path / "x.dict").write_text("two\tt uː\ntoo\tt uː\ntea\tt iː\n")
    assert sorted(fstlib.load(tmp_path / "x.dict").spellings("t uː | t iː")) == ["too tea", "two tea"]


def test_backwards_ends_though_a_silent_letter_earns_a_reward(tmp_path):
    (tmp_path / "x.py").write_text(
        "import pynini\n"
        "silent = pynini.union('a', pynini.cross('h', '') + pynini.accep('', weight=-5)).closure()\n"
    )
    (tmp_path / "x.rules").write_text("input a h\nphase word\nstage silent\n  python x.py\n")
    found = fstlib.load(tmp_path / "x.rules").spellings("a", n=3)
    assert (found[0], set(found[1:])) == ("a", {"ah", "ha"})


def test_every_czech_spelling_found_can_sound_so(cs):
    found = cs.spellings("b i: t", alphabet="sampa")
    assert {"být", "bít"} <= set(found)
    assert all("b iː t" in dict(cs.lattice(text).nbest(50)) for text in found)
    with pytest.raises(fstlib.GrammarError, match="put spaces between phones"):
        cs.spellings("biːt")


def test_samples_follow_the_probabilities(toy):
    lattice = toy.lattice("abda")
    counts = Counter(lattice.sample(4000, seed=1))
    assert {text: count / 4000 for text, count in counts.items()} == pytest.approx(
        dict(lattice.nbest(5)), abs=0.02
    )
    assert lattice.sample(9, seed=2) == lattice.sample(9, seed=2)


def test_compare_tells_of_canonical_forms_and_else_of_variants(toy):
    other, words = toy.switched(off=["devoicing", "casual"]), ["kd", "kt", "bdk", "kd"]
    assert toy.compare(other, words) == [
        ("kd", "k t", "k d"),
        ("bdk", "b d k (0.75) , d k (0.25)", "b d k (1)"),
    ]
    assert toy.compare(other, words, variants=False) == [("kd", "k t", "k d")]
    assert toy.compare(toy, words) == []


def test_posteriors_agree_with_summing_every_path(cs):
    lattice, by_arc, by_token = cs.lattice("jsem 21 v okně"), Counter(), Counter()
    for path in lattice.paths():
        probability = math.exp(-sum(arc.cost for arc in path))
        by_arc.update(dict.fromkeys(path, probability))
        for token in range(4):
            said = tuple(
                a.phone for a in path if a.phone and a.word >= 0 and lattice.words[a.word].token == token
            )
            by_token[token, said] += probability
    assert arc_posteriors(lattice.arcs) == pytest.approx([by_arc[arc] for arc in lattice.arcs])
    found = Counter()
    for token, sayings in token_variants(lattice).items():
        for saying in sayings:
            found[token, sum(saying.phones, ())] += saying.probability
    assert found == pytest.approx(by_token)
