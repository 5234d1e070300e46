import random
import zipfile

import pynini
import pytest
from pynini.lib import byte, utf8

import fstlib
from fstlib import fsts

CZECH = [("č", "t͡ʃ"), ("á", "aː"), ("ch", "x")]


def rewriter(pairs, sigma=byte.BYTE, left="", right=""):
    return pynini.cdrewrite(pynini.string_map(pairs), left, right, pynini.closure(sigma))


def table(*names):
    symbols = pynini.SymbolTable()
    for name in ("<eps>", *names):
        symbols.add_symbol(name)
    return symbols


def pair_model():
    """A unigram model with back-off, laid out as Phonetisaurus lays one out."""
    letters, phones = table("|", "_", "a", "x", "c|h", "c", "e"), table("|", "_", "aː", "k|s", "t͡ʃ", "k")
    rows = [("a", "aː", 1), ("x", "k|s", 1), ("c|h", "t͡ʃ", 1), ("c", "k", 1), ("e", "_", 1), ("e", "aː", 2)]
    arcs = [(1, 0, letters.find(given), phones.find(made), cost) for given, made, cost in rows]
    fst = fsts.from_arcs([(0, 1, 0, 0, 0.5), *arcs], final=0)
    return fst.set_input_symbols(letters).set_output_symbols(phones)


def saved(fst, path):
    fst.write(str(path))
    return path


@pytest.mark.parametrize("sigma", [byte.BYTE, utf8.VALID_UTF8_CHAR], ids=["bytes", "valid-utf8"])
@pytest.mark.parametrize("optimised", [False, True])
def test_a_rule_over_bytes(tmp_path, sigma, optimised):
    fst = rewriter(CZECH, sigma)
    grammar = fstlib.load(saved(fst.optimize() if optimised else fst, tmp_path / "x.fst"))
    assert grammar.transcribe("Čách, žlab") == "t͡ʃ aː x | ž l a b"


def test_a_rule_over_code_points(tmp_path):
    with pynini.default_token_type("utf8"):
        fst = rewriter(CZECH, pynini.union(*"čáchlbt͡ʃaːx"))
    assert fstlib.load(saved(fst, tmp_path / "x.fst")).pronounce("čách bál q") == (
        [("t͡ʃ", "aː", "x"), ("b", "aː", "l"), ("spn",)],
        ["q"],
    )


def test_bytes_give_what_plain_pynini_gives():
    rng, letters = random.Random(0), "abčéřλж"
    for _ in range(8):
        old, new, left, right = ("".join(rng.choices(letters, k=size)) for size in (1, 2, 1, 0))
        fst = rewriter([(old, new)], left=left, right=right) @ rewriter([("a", "é")], right="[EOS]")
        grammar = fstlib.load(fst)
        for word in ("".join(rng.choices(letters + "ž", k=5)) + left + old + "a" for _ in range(10)):
            assert grammar.transcribe(word).replace(" ", "") == (word @ fst).string()


def test_phones_between_spaces():
    fst = pynini.string_map([("čaj", "tS a j", "0"), ("čaj", "tS a: j", "1"), ("ty", "t I", "0")])
    grammar = fstlib.load(fst)
    assert grammar.pronounce("čaj ty ta") == ([("tS", "a", "j"), ("t", "I"), ("spn",)], ["ta"])
    assert dict(grammar.lattice("čaj").nbest(5)) == pytest.approx(
        {"tS a j": 0.731, "tS a: j": 0.269}, abs=1e-3
    )


def test_a_rule_across_words_stops_at_a_pause():
    grammar = fstlib.load(rewriter([("s", "z")], right=" b") @ rewriter([("d", "t")], right="[EOS]"))
    assert grammar.transcribe("pes byl nad led, pes, byl") == "p e z | b y l | n a d | l e t | p e s | b y l"
    lattice = grammar.lattice("pes byl")
    assert [word.text for word in lattice.words] == ["pes", "byl"]
    assert {variant.text for variant in lattice.nbest(5)} == {"p e z | b y l", "p e s | b y l"}


def test_generated_symbols(tmp_path):
    fst = rewriter([("č", "[tS]")], byte.BYTE | "[tS]")
    assert fstlib.load(fst).transcribe("čaj") == "tS a j"
    with pytest.raises(fstlib.GrammarError, match=r"x\.fst: has a generated symbol.*generated_symbols"):
        fstlib.load(saved(fst, tmp_path / "x.fst"))
    fst.set_output_symbols(pynini.generated_symbols())
    assert fstlib.load(saved(fst, tmp_path / "x.fst")).transcribe("čaj") == "tS a j"


def test_symbol_tables_and_log_arcs(tmp_path):
    letters, phones = table("ch", "a", "c"), table("x", "aa", "ts")
    fst = fsts.from_arcs([(0, 0, label, label, 0.0) for label in (1, 2, 3)], final=0)
    with pytest.raises(fstlib.GrammarError, match="numbers for its input labels"):
        fstlib.load(fst)
    fst = pynini.arcmap(fst.set_input_symbols(letters).set_output_symbols(phones), map_type="to_log")
    assert fstlib.load(saved(fst, tmp_path / "model")).transcribe("chac") == "x aa ts"


def test_labels_that_may_be_bytes_or_letters_must_be_named(tmp_path):
    saved(
        pynini.string_map([("é", "e"), ("°", "o")], "standard", "utf8", "utf8").closure(), tmp_path / "x.fst"
    )
    with pytest.raises(
        fstlib.GrammarError, match=r"may be bytes of UTF-8, or the characters ° é.*fst x.fst byte"
    ):
        fstlib.load(tmp_path / "x.fst")
    (tmp_path / "x.rules").write_text("fst x.fst utf8")
    assert fstlib.load(tmp_path / "x.rules").transcribe("é°") == "e o"


def test_a_pair_model(tmp_path):
    grammar = fstlib.load(saved(pair_model(), tmp_path / "g2p.fst"))
    assert grammar.phones == ("aː", "k", "s", "t͡ʃ")
    assert grammar.pronounce("Chaxe ca hm") == ([("t͡ʃ", "aː", "k", "s"), ("k", "aː"), ("spn",)], ["hm"])
    assert [variant.text for variant in grammar.lattice("ce").nbest(5)] == ["k", "k aː"]


def test_a_pair_model_pronounces_what_a_dictionary_lacks(tmp_path, cli):
    (tmp_path / "my.dict").write_text("ax\tɛ k s\n")
    saved(pair_model(), tmp_path / "g2p.fst")
    done = cli("transcribe", "my.dict", "--add", "g2p.fst", stdin="ax xa\n", cwd=tmp_path)
    assert done.stdout == "ɛ k s | k s aː\n"


def test_the_zip_of_an_mfa_model(tmp_path):
    fst = fsts.from_arcs([(0, 0, ord("č"), 1, 0.5), (0, 0, ord("a"), 2, 0.5)], final=0)
    with zipfile.ZipFile(tmp_path / "g2p.zip", "w") as archive:
        archive.writestr("g2p/model.fst", fst.write_to_string())
        archive.writestr("g2p/phones.sym", "<eps>\t0\ntʃ\t1\naː\t2\n")
    assert fstlib.load(tmp_path / "g2p.zip").transcribe("ča") == "tʃ aː"


@pytest.mark.parametrize("far_type", ["sttable", "stlist"])
def test_keys_of_an_archive(tmp_path, far_type):
    path = tmp_path / "x.far"
    with pynini.Far(str(path), "w", far_type=far_type) as far:
        far["A"], far["B"] = rewriter([("č", "c")]), rewriter([("c", "k")])
    assert fstlib.load(f"{path}:A").transcribe("čc") == "c c"
    assert fstlib.load(f"{path}:A,B").transcribe("čc") == "k k"
    with pytest.raises(fstlib.GrammarError, match=r"holds 2 FSTs; name one, as in x.far:KEY, out of A, B"):
        fstlib.load(path)
    with pytest.raises(fstlib.GrammarError, match="has no FST called 'C'; it has A, B"):
        fstlib.load(f"{path}:C")
    with pynini.Far(str(path), "w", far_type=far_type) as far:
        far["A"] = rewriter([("č", "š")])
    assert fstlib.load(path).transcribe("čc") == fstlib.load(f"{path}:A").transcribe("čc") == "š c"


def test_a_stage_of_a_rule_file(tmp_path):
    saved(pynini.string_map([("čaj", "tea")]), tmp_path / "x.fst")
    (tmp_path / "x.rules").write_text("phase word\nfst x.fst\ne -> i")
    assert fstlib.load(tmp_path / "x.rules").transcribe("čaj led") == "t i a | l i d"
    (tmp_path / "x.rules").write_text("phase word\nfst x.fst strict\ne -> i")
    assert fstlib.load(tmp_path / "x.rules").pronounce("čaj led").unknown == ["led"]


def test_an_fst_added_to_a_language_rewrites_its_phones():
    grammar = fstlib.load("cs", rewriter([("aː", "a"), ("t͡s", "s")]))
    assert grammar.transcribe("cár, bílá čára") == "s a r | b iː l a | t͡ʃ a r a"


def test_the_audio_chooses_among_an_fsts_paths(root):
    words = [("dobrý", "d o b r iː"), ("dobrý", "d o b r ɛ j"), ("den", "d ɛ n"), ("máte", "m aː t ɛ")]
    words += [("dvě", "d v j ɛ"), ("minuty", "m ɪ n u t ɪ")]
    lattice = fstlib.load(pynini.string_map(words)).lattice("Dobrý den, máte dvě minuty?")
    alignment = fstlib.align(root / "examples/clips/cs.flac", lattice, "cs")
    assert alignment.words[0].phones == ("d", "o", "b", "r", "ɛ", "j")


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        ("fst = pynini.Fst.read(__file__ + '.bytes')", "čaj led", "t͡ʃ a j | l e d"),
        ("fst = pynini.Fst.read(__file__ + '.pairs')", "axe", "aː k s"),
    ],
)
def test_a_module_may_load_such_fsts(tmp_path, code, text, expected):
    saved(rewriter(CZECH), tmp_path / "mine.py.bytes")
    saved(pair_model(), tmp_path / "mine.py.pairs")
    (tmp_path / "mine.py").write_text(f"import pynini\n{code}")
    assert fstlib.load(tmp_path / "mine.py").transcribe(text) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"0 1 a b\n1\n", "fstcompile"),
        (b"", "not a binary FST"),
        (pair_model().write_to_string()[:-9], "damaged"),
    ],
    ids=["text", "empty", "cut"],
)
def test_a_bad_file_is_named(tmp_path, cli, content, message):
    (tmp_path / "x.fst").write_bytes(content)
    said = cli("transcribe", tmp_path / "x.fst", stdin="a", status=1).stderr
    assert "x.fst" in said and message in said


def test_an_archive_of_thrax(tmp_path, program):
    (tmp_path / "g.grm").write_text(
        'sigma = ("a" | "j" | "č" | "[tS]")*;\nexport G2P = CDRewrite["č" : "[tS]", "", "", sigma];\n'
    )
    for flags in ([], ["--save_symbols"]):
        program("thraxcompiler", "--input_grammar=g.grm", "--output_far=g.far", *flags)
        assert fstlib.load(tmp_path / "g.far").transcribe("čaj") == "tS a j"
