import random
from pathlib import Path

import pytest

from fstlib.core.errors import FstlibError
from fstlib.lexicon.conversion import FORMATS, parse, render
from fstlib.lexicon.entries import Entry, Lexicon, Variant

PATH = Path("my.lex")
PAPER = (
    "WRD:\tosm\nPRN:\tosm;osum;vosum\nOCW:\t10\nOCP:\t3;5;2\nSND:\tf11.wav,f12.wav;;f3.wav\n\n"
    "WRD:\ta\nPRN:\ta\n\n"
)


def test_the_papers_layout_comes_back_byte_for_byte():
    lexicon = parse(PAPER, PATH)
    variants = (
        Variant("osm", 3, ("f11.wav", "f12.wav")),
        Variant("osum", 5),
        Variant("vosum", 2, ("f3.wav",)),
    )
    assert list(lexicon.entries.values()) == [Entry("osm", variants, 10), Entry("a", (Variant("a"),))]
    assert render(lexicon, None, "wrd") == PAPER


def test_the_stored_sample(root):
    text = (root / "tests/samples/lexicon-1.lex").read_text("utf-8")
    lexicon = parse(text, PATH)
    assert (lexicon.language, lexicon.alphabet) == ("cs", "ctu")
    assert [variant.status for variant in lexicon.entries["osm"].variants] == ["", "ok", "bad"]
    assert lexicon.entries["VAD"].notes == ("POS:\tnoun",)
    assert render(lexicon, None, "wrd") == text


def test_loose_typing_and_a_word_listed_twice():
    loose = "wrd: osm \n\n  prn: osm; osum ;\nocp: 3;1\nOCW: 4\nWRD:osm\nPRN:osum\nOCP:4\nOCW: 4"
    assert parse(loose, PATH).entries == {"osm": Entry("osm", (Variant("osm", 3), Variant("osum", 5)), 8)}


def test_separators_in_names_survive():
    lexicon = Lexicon({"a": Entry("a", (Variant("a;b", sounds=("x, y;%2C 5%.wav",)),))})
    assert parse(render(lexicon, None, "wrd"), PATH) == lexicon


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("WRD: a\nPRN: a\n\nWRD: b\n", ":4: the entry 'b' needs"),
        ("WRD: a\nPRN: a\nOCP: 1;2\n", ":3: OCP: has 2 values, but PRN: has 1"),
        ("WRD: a\nPRN: a\nOCW: many\n", ":3: OCW: 'many' is not a count"),
        ("WRD: a\nPRN: a\n\nPRN: b\n", ":4: a second PRN"),
        ("PRN: a\nWRD: a\n", ":1: PRN: comes before"),
        ("WRD: a\nPRN: a\nCHK: wrong\n", ":3: CHK: 'wrong' is not new, ok or bad"),
        ("Orthography\tFrequency\tPronunciation\na\tNaN\ta\n", ":2: the frequency 'NaN' of 'a'"),
        ("LEX: 2\n", "newer fstlib"),
        ("Orthography\tFrequency\tPronunciation\na\t1\ta\nb\t2\n", ":3: the entry 'b' needs"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(FstlibError, match=message):
        parse(text, PATH)


@pytest.mark.parametrize(
    "text",
    [
        "Orthography\tFrequency\tPronunciation\nosm\t7\to s m\to s u m\nword\t1\tv o r t\n",
        "osm\t7\to s m\to s u m\nword\t1\tv o r t\n",
        "Frequency\tNote\tWord\tPronunciation\n7.0\tok\tosm\to s m\to s u m\n1E+00\t\tword\tv o r t\n",
        "My words;;\nOrthography;Frequency;Pronunciation\n\nosm;7;o s m;o s u m\nword;1;v o r t;\n",
    ],
)
def test_speechdat_tables(text):
    assert parse(text, PATH).entries == {
        "osm": Entry("osm", (Variant("o s m"), Variant("o s u m")), 7),
        "word": Entry("word", (Variant("v o r t"),), 1),
    }


@pytest.mark.parametrize("format", [None, *FORMATS])
def test_any_text_gives_a_lexicon_or_our_error(format):
    rng = random.Random(6)
    pieces = [
        "\nWRD:",
        "\nPRN:",
        "\nOCP:",
        "\nSND:",
        "\nCHK:",
        "\nPRB:",
        "LEX:",
        "new",
        "%3B",
        *'ab1²0.,;#"\t\n ',
    ]
    for _ in range(800):
        text = rng.choice(["", "WRD: a\nPRN: a"]) + "".join(rng.choices(pieces, k=rng.randrange(10)))
        try:
            lexicon = parse(text, PATH, format)
        except FstlibError as error:
            assert error.path == PATH
        else:
            assert parse(render(lexicon, None, "wrd"), PATH, "wrd").entries == lexicon.entries, text
