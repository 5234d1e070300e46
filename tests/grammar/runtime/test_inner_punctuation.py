import pytest

import fstlib


def tokens(grammar, text):
    return " ".join(token.text + "," * token.pause for token in grammar._reader.tokenize(text))


@pytest.mark.parametrize("mark", [",", ".", ":", ";", "!", "…", "–", "—", "-", "--"])
def test_a_pause_may_follow_a_mark_that_has_no_space_after_it(cs, root, mark):
    clip = root / "examples/clips/cs.flac"
    spaced = fstlib.align(clip, cs.lattice("Dobrý den, máte dvě minuty.")).words
    unspaced = fstlib.align(clip, cs.lattice(f"Dobrý den{mark}máte dvě minuty.")).words
    assert [word.text for word in unspaced] == [word.text for word in spaced]
    assert [word.start for word in unspaced] == pytest.approx([word.start for word in spaced], abs=0.02)
    assert [word.end for word in unspaced] == pytest.approx([word.end for word in spaced], abs=0.02)


@pytest.mark.parametrize("text", ["pes,běží", "pes.Běží", "pes:běží", "pes—běží"])
def test_it_is_the_same_pause_as_with_a_space(cs, text):
    assert cs.transcribe(text) == cs.transcribe("pes, běží") != cs.transcribe("pes běží")


def test_a_hyphen_is_no_written_pause(cs):
    assert cs.transcribe("pes-běžec") == cs.transcribe("pes běžec")


def test_a_mark_that_the_grammar_reads_stays_in_its_word(cs):
    assert tokens(cs, "ano,3,5,ne") == "ano, 3,5, ne"
    assert tokens(fstlib.load("sv"), "fr.o.m,t.ex,bilar EU:s") == "fr.o.m, t.ex, bilar EU:s"


def test_an_unknown_word_does_not_spoil_its_neighbour(cs):
    assert cs.pronounce("den,Жук").unknown == ["Жук"]


def test_a_dictionary_keeps_what_it_lists(tmp_path):
    (tmp_path / "words.dict").write_text("a.m\te m\na\ta\nm\tm\n,comma\tk o m a\nat\ta t\n")
    assert tokens(fstlib.load(tmp_path / "words.dict"), "at,a.m,at") == "at, a.m, at"
