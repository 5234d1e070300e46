import pytest

import fstlib


def load(tmp_path, code):
    (tmp_path / "mine.py").write_text("import pynini\n" + code)
    return fstlib.load(tmp_path / "mine.py")


@pytest.mark.parametrize(
    "code",
    [
        'fst = pynini.cross("řeč", "r[t͡ʃ]")',
        'a = pynini.cross("řeč", "x")\nb = pynini.cross("x", "r[t͡ʃ]")\n__all__ = ["a", "b"]',
        'def build():\n    return pynini.cross("řeč", "r[t͡ʃ]")',
        'def build(stage):\n    return pynini.cross("řeč", stage.string(["r", "t͡ʃ"]))',
        "table = pynini.SymbolTable()\n"
        'for name in ["<eps>", "r", "t͡ʃ"]: table.add_symbol(name)\n'
        'fst = pynini.cross("řeč", pynini.accep("r t͡ʃ", token_type=table)).set_output_symbols(table)',
    ],
)
def test_ways_to_export_an_fst(tmp_path, code):
    assert load(tmp_path, code).transcribe("řeč je") == "r t͡ʃ | j e"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("\nx = 1 / 0", "mine.py:3: ZeroDivisionError"),
        ("def build(:", "mine.py:2: SyntaxError"),
        ("x = 1", "mine.py: exports no FST"),
        ('a = b = pynini.accep("a")', "list in __all__"),
    ],
)
def test_mistakes(tmp_path, code, message):
    with pytest.raises(fstlib.GrammarError, match=message):
        load(tmp_path, code)


def test_a_table_that_a_module_reads_is_watched(tmp_path):
    code = 'def build(stage):\n    return pynini.string_map(stage.table("t.tsv"))'
    for output in "bc":
        (tmp_path / "t.tsv").write_text(f"a\t{output}\n")
        assert load(tmp_path, code).transcribe("a") == output


def test_a_module_can_list_the_input(tmp_path):
    (tmp_path / "letters.py").write_text("def symbols(stage):\n    return 'bc'")
    (tmp_path / "grammar.rules").write_text("input a letters.py\nb -> c")
    assert fstlib.load(tmp_path).pronounce("abc d") == ([("a", "c", "c"), ("spn",)], ["d"])


def test_a_sibling_can_be_imported_and_is_watched(tmp_path):
    for output in ("b", "cc"):
        (tmp_path / "facts.py").write_text(f"SOUND = {output!r}")
        grammar = load(tmp_path, 'from . import facts\nfst = pynini.cross("a", facts.SOUND)')
        assert grammar.transcribe("a") == " ".join(output)
