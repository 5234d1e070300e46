import random

import numpy as np
import pytest
import soundfile

import fstlib
from fstlib.core.errors import FstlibError
from fstlib.grammar.runtime.markup import Marked, parse
from fstlib.grammar.runtime.tokenizer import tokenize


def texts(text, readable="%$_"):
    return [token.text + "," * token.pause for token in tokenize(text, readable)]


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("a (New  York/ňů jork), b", ["a", "(New York/ňů jork),", "b"]),
        ("ne(monitor/monytor)ovat", ["ne(monitor/monytor)ovat"]),
        ("我(行/kiann5)路", ["我", "(行/kiann5)", "路"]),
        ("(jen tak) dál", ["jen", "tak,", "dál"]),
        ("(a/b/c)", ["a", "/", "b", "/", "c,"]),
        ("[sta]ano[fil].", ["[sta]", "ano", "[fil],"]),
        ("[dvě slova]", ["[dvě slova]"]),
        ("a <unk> {LG}b <!noise>", ["a", "<unk>", "{LG}", "b", "<!noise>"]),
        ("<s> a <p:> b{SL}c <sil> </s>", ["a,", "b,", "c,"]),
        ("a < b > c {1}", ["a", "<", "b", ">", "c", "{", "1", "}"]),
        ("*ano ne~ ~tak% ** *(a/b)~", ["*ano", "ne~", "~tak%", "**", "*(a/b)~"]),
        ("2*3 ~5", ["2", "*", "3", "~", "5"]),
        ("50 % 50% F%1.", ["50", "%", "50%", "F", "%1,"]),
        ("C:\\DOS #1", ["C,", "\\", "DOS", "#", "1"]),
    ],
)
def test_tokens(text, tokens):
    assert texts(text) == tokens


def test_a_listed_word_among_ideographs_is_one_token():
    tokens = tokenize("南無地藏菩薩本願經", is_listed={"地藏", "地藏菩薩", "薩本", "願經"}.__contains__)
    assert [token.text for token in tokens] == ["南", "無", "地藏菩薩", "本", "願經"]


def test_a_letter_that_no_rule_reads_is_reported():
    grammar = fstlib.compile_rules("input a Any\nphase word\na -> b")
    assert grammar.pronounce("a ж").unknown == ["ж"]


def test_a_token_is_taken_apart():
    assert parse("*ne(a b/c)o~") == Marked("*", "nea bo", "nec" + "o", "~")
    assert parse("[fil]") == Marked("[fil]", "")
    assert parse("50%") == Marked("", "50%")


def test_a_pair_has_one_pronunciation_and_its_written_name(cs):
    assert len(cs.lattice("osm").nbest(9)) > 1
    lattice = cs.lattice("(osm/osum)")
    assert lattice.nbest(9) == [("o s u m", pytest.approx(1))]
    assert [word.text for word in lattice.words] == ["osm"]


def test_a_pair_leaves_its_neighbours_their_variants(cs):
    variants = {variant.text for variant in cs.lattice("sedm (osm/osm)").nbest(20, "ctu")}
    assert variants == {"s e d m | o s m", "s e d u m | o s m"}


def test_a_pair_is_read_by_the_regular_rules_alone(cs):
    assert cs.transcribe("diplom john", "ctu") == "d y p l o m | Ž o n"
    assert cs.transcribe("(x/diplom john)", "ctu") == "ď y p l o m | j o h n"


@pytest.mark.parametrize("noise", ["[fil]", "[smích v pozadí]", "<unk>", "{LG}"])
def test_a_noise_is_a_filler_or_silence(cs, noise):
    lattice = cs.lattice(noise)
    assert {arc.phone for arc in lattice.arcs if arc.word == 0} == {"spn", "sil"}
    assert [word.text for word in lattice.words] == [noise] and not lattice.unknown


def test_an_aside_is_speech_or_a_comment_as_the_audio_decides(cs, root):
    def heard(text):
        return [word.text for word in fstlib.align(root / "examples/clips/cs.flac", cs.lattice(text)).words]

    assert heard("Dobrý den ((máte 2)) minuty") == ["Dobrý", "den", "máte", "dvě", "minuty"]
    assert heard("Dobrý den ((šum v pozadí)) máte 2 minuty")[1:4] == ["den", "(šum v pozadí)", "máte"]
    assert cs.transcribe("pes ((jen tak)) běží") == cs.transcribe("pes (jen tak) běží")
    assert not cs.lattice("((смех))").unknown


def test_a_marked_word_is_read_and_keeps_its_mark(cs):
    lattice = cs.lattice("*kolo pes~ %tak")
    assert [word.text for word in lattice.words] == ["*kolo", "pes~", "%tak"]
    assert lattice.nbest(1, "ctu")[0].text == "k o l o | p e s | t a k"


def test_in_an_alignment_a_mark_takes_the_noise_and_a_pair_overrules_the_audio(cs, root, tmp_path):
    samples, rate = soundfile.read(root / "examples/clips/cs.flac")
    quiet, burst = (
        samples[: rate // 6],
        samples[int(1.2 * rate) : int(1.7 * rate)][::-1],
    )  # Speech, backwards.
    soundfile.write(tmp_path / "noisy.wav", np.concatenate([quiet, burst, quiet, samples]), rate)
    lattice = cs.lattice("[spk] (dobrý/dobrý) *den, máte (2/dvě) minuty?")  # The clip says dobrej.
    noise, first, *rest = fstlib.align(tmp_path / "noisy.wav", lattice, forced=True).words
    assert [word.text for word in (noise, first, *rest)] == ["[spk]", "dobrý", "*den", "máte", "2", "minuty"]
    assert noise.phones == ("spn",) and noise.start == pytest.approx(0.17, abs=0.1)
    assert noise.end > 0.6  # It may take in the synthetic hiss after it, which the model has never heard.
    assert first.phones == ("d", "o", "b", "r", "iː") and first.start == pytest.approx(1.04, abs=0.1)


def test_a_noise_before_real_speech_is_found_and_moves_no_word(cs, data, tmp_path):
    errors = []
    for audio in sorted((data / "cs-speech/dev/small").glob("*.ogg"))[:7]:
        text, (samples, rate) = audio.with_suffix(".txt").read_text("utf-8"), soundfile.read(audio)
        start = fstlib.align(audio, cs.lattice(text)).words[0].start
        quiet, burst = samples[-rate // 4 :], samples[int(start * rate) :][: rate // 2][::-1]
        soundfile.write(tmp_path / "noisy.wav", np.concatenate([quiet, burst, quiet, samples]), rate)
        noise, first, *_ = fstlib.align(tmp_path / "noisy.wav", cs.lattice(f"[spk] {text}")).words
        errors.append([noise.start - 0.25, noise.end - 0.75, first.start - start - 1])
    assert np.median(np.abs(errors), axis=0).max() < 0.1


def test_what_is_not_markup_is_reported(cs):
    assert cs.pronounce("F%1 50 % \\ # a] [b (x/☃)").unknown == ["%1", "\\", "#", "]", "[", "☃"]


def test_markup_with_a_dictionary_which_may_define_a_noise(tmp_path):
    (tmp_path / "words.dict").write_text("cat\tk a t\nkitty\tk i t i\n[purr]\tr r\n")
    grammar = fstlib.load(tmp_path / "words.dict")
    assert grammar.transcribe("*cat (cat/kitty) [purr] [hiss]") == "k a t | k i t i | r r | spn"


def test_any_text_keeps_its_letters_and_gives_a_lattice_or_our_error(cs):
    rng = random.Random(5)
    pieces = [*"ab1 ()//[]*~%$_.-#\\我", "ch", "(a/b)", "[x]"]
    for round in range(1500):
        text = "".join(rng.choices(pieces, k=rng.randrange(12)))
        tokens = "".join(token.text for token in cs._reader.tokenize(text))
        kept = set("ab1chx我*~%$[]#\\/")
        assert [char for char in tokens if char in kept] == [char for char in text if char in kept]
        try:
            assert (cs.lattice(text) if round % 5 == 0 else cs.pronounce(text)).words or not tokens
        except FstlibError as error:
            assert "rejects" not in error.cause, text
