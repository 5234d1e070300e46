import random

import pytest

import fstlib

TABLE = "canonical\tdetailed\tcount\nA:\tA:\t6\nA:\tE0\t2.5\nA:\tnull\t1.5\nř\tr ʒ\t1\n"
DICTIONARY = "žena\t1.0\tʒ e n a\nžena\t0.25\tʒ e n\nPraha\t1.0\tp r a h a\n"


def spreadsheet(text):
    return text.replace("\t", ";").replace(".", ",")


FORMS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank rows": lambda text: text.replace("\n", "\n\t\t\n\n").encode(),
    "decomposed": lambda text: text.replace("ř", "r\u030c").replace("ž", "z\u030c").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "semicolons": lambda text: spreadsheet(text).encode(),
    "sep line": lambda text: ("sep=;\n" + spreadsheet(text)).encode(),
    "title": lambda text: ("My table;;\n" + spreadsheet(text)).encode(),
    "quoted": lambda text: "".join(
        '"' + line.replace("\t", '","') + '"\n' for line in text.splitlines()
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_however_it_was_saved(tmp_path, form):
    (tmp_path / "my table.tsv").write_bytes(FORMS[form](TABLE))
    (tmp_path / "grammar.rules").write_text('phase word\na -> A:\nphase variants\ntable "my table.tsv"')
    variants = dict(fstlib.load(tmp_path).lattice("řa").nbest(5))
    assert variants == pytest.approx({"r ʒ A:": 0.6, "r ʒ E0": 0.25, "r ʒ": 0.15}, abs=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("header", ["", "Word\tProbability\tPhones\n"])
def test_a_dictionary_however_it_was_saved(tmp_path, form, header):
    (tmp_path / "words.txt").write_bytes(FORMS[form](header + DICTIONARY))
    grammar = fstlib.load(tmp_path / "words.txt")
    assert grammar.transcribe("ŽENA, praha") == "ʒ e n a | p r a h a"
    assert dict(grammar.lattice("žena").nbest(5)) == pytest.approx({"ʒ e n a": 0.8, "ʒ e n": 0.2}, abs=1e-4)
    assert grammar.lattice("My word").unknown == ["My", "word"]


def test_dictionary_oddities(tmp_path):
    lines = [
        "a 0.99 0.1 1.2 0.9 EY1",
        "a  AH0",
        "dogs' D AO1 G Z",
        "[laugh] spn",
        "b B IY1",
        "b B",
        "1 W AH1 N",
    ]
    (tmp_path / "en.dict").write_text("\n".join(lines))
    grammar = fstlib.load(tmp_path / "en.dict")
    assert grammar.transcribe("A dogs’ [laugh] a-b 1.") == "AH0 | D AO1 G Z | spn | AH0 | B IY1 | W AH1 N"


def test_a_dictionary_over_a_grammar(tmp_path):
    (tmp_path / "names.dict").write_text("Smith\ts m ɪ s\n")
    assert fstlib.load("cs", tmp_path / "names.dict").transcribe("Smith běží") == "s m ɪ z | b j ɛ ʒ iː"
    (tmp_path / "names.dict").write_text("ano\ta n o\nSmith\ts m ɪ θ\n")
    with pytest.raises(fstlib.GrammarError, match=r"names\.dict:2: 'θ'"):
        fstlib.load("cs", tmp_path / "names.dict")


def test_a_dictionary_may_respell(tmp_path):
    (tmp_path / "names.dict").write_text("Chicago\tčikágo\n")
    assert fstlib.load("cs", tmp_path / "names.dict").transcribe("Chicago") == "t͡ʃ ɪ k aː ɡ o"
    (tmp_path / "names.dict").write_text("Chicago\tЧикаго\n")
    with pytest.raises(fstlib.GrammarError, match=r"names\.dict:1: 'Чикаго' is neither"):
        fstlib.load("cs", tmp_path / "names.dict")


def test_a_table_alone_is_a_grammar(tmp_path):
    (tmp_path / "letters.tsv").write_text("letters\tphones\nch\tx\nc\tt͡s\n")
    assert fstlib.load(tmp_path / "letters.tsv").transcribe("chce") == "x t͡s e"


@pytest.mark.parametrize(
    ("row", "message"), [("b", "lacks a cell"), ("b\tc\tmany", "'many' is not a number")]
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "t.tsv").write_text(f"from\tto\tcount\na\tb\t1\n\n{row}\n")
    with pytest.raises(fstlib.GrammarError, match=f"t.tsv:4: .*{message}"):
        fstlib.load(tmp_path / "t.tsv")


def test_random_tables_and_dictionaries_load_or_give_our_error(tmp_path):
    pieces = [
        "a",
        "b c",
        "\t",
        "\t",
        "\n",
        "\n",
        ";",
        ",",
        '"',
        "#",
        "0",
        "1",
        "0,5",
        "-1",
        "null",
        "[",
        "\\",
        "1e999",
    ]
    rng = random.Random(0)
    loaded = 0
    for _ in range(300):
        path = tmp_path / rng.choice(["x.tsv", "x.dict"])
        path.write_text(rng.choice(["", "from\tto\tcount\n"]) + "a\tb\n" + "".join(rng.choices(pieces, k=6)))
        try:
            fstlib.load(path).lattice("a b").nbest(2)
            loaded += 1
        except fstlib.FstlibError:
            pass
    assert loaded > 20


def test_the_count_may_come_first(tmp_path):
    (tmp_path / "t.tsv").write_text("count\tfrom\tto\n1\ta\tb\n3\ta\tc\n")
    assert fstlib.load(tmp_path / "t.tsv").transcribe("a") == "c"


@pytest.mark.parametrize("text", ["from\tto\n", "from\tcount\na\t1\n"])
def test_a_table_that_says_nothing_is_refused(tmp_path, text):
    (tmp_path / "t.tsv").write_text(text)
    with pytest.raises(fstlib.GrammarError, match="needs a column of inputs"):
        fstlib.load(tmp_path / "t.tsv")
