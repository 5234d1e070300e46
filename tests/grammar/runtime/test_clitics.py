import pytest

import fstlib

ENTRIES = """cat k a t
could k u d
ami a m i
dit d i
's 1.0 s
's 0.25 z
n't n t
've v
l' l
-il t i l
s e s
"""


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    path = tmp_path_factory.mktemp("clitics") / "words.dict"
    path.write_text(ENTRIES)
    return fstlib.load(path)


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("cat's", "k a t s"),
        ("Cat’s", "k a t s"),
        ("couldn't've", "k u d n t v"),
        ("L'ami", "l a m i"),
        ("dit-il", "d i t i l"),
    ],
)
def test_a_listed_word_and_its_clitics_are_one_word(grammar, word, phones):
    assert grammar.transcribe(f'"{word}."') == phones
    assert [each.text for each in grammar.lattice(word).words] == [word.replace("’", "'")]


def test_the_variants_of_both_are_kept(grammar):
    assert dict(grammar.lattice("cat's").nbest(5)) == pytest.approx(
        {"k a t s": 0.8, "k a t z": 0.2}, abs=1e-4
    )


def test_only_a_clitic_is_joined_and_only_to_a_listed_word(grammar):
    assert grammar.pronounce("cats dog's").unknown == ["cats", "dog"]
