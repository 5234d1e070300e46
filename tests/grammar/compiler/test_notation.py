import random

import pytest

import fstlib
from fstlib.grammar.compiler.patterns import quote

VOICING = """
class Voiced    = b d ɟ ɡ z ʒ ɦ v
class Voiceless = p t c k s ʃ x f

stage final-devoicing
  Voiced -> Voiceless / _ #        ; classes pair off in order
  example  l ɛ v # => l ɛ f #
stage casual
  d -> 0 / ʒ _ ɪ   optional 0.8
"""


def test_optional_rules_at_the_end_are_variants():
    grammar = fstlib.compile_rules(VOICING)
    assert grammar.transcribe("lɛv vʒdɪ") == "l ɛ f | v ʒ d ɪ"
    assert dict(grammar.lattice("vʒdɪ").nbest(5)) == pytest.approx({"v ʒ ɪ": 0.8, "v ʒ d ɪ": 0.2}, abs=1e-4)


def test_letters_that_no_rule_names_pass_through():
    assert fstlib.compile_rules(VOICING).transcribe("Žłód") == "ž ł ó t"


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("a -> b\nb -> c", "ab", "c c"),
        ("stage s parallel\na -> b\nb -> c", "ab", "b c"),
        ("stage s parallel\ns -> z\n<sch> -> ʃ\n<ch> -> x", "schchs", "ʃ x z"),
        ("class V = a e\nclass L = l r\nL V -> V L", "rale", "a r e l"),
        ("class V = a e\nV -> V V", "ae", "a a e e"),
        ("{a b} -> {x y} / {Any - c} _", "cab", "c a y"),
        ("a → t͡s / (b) c+ _", "cca", "c c t͡s"),
        ('a -> \'"\' "Ng" "0"', "a", '" Ng 0'),
        ("a -> b / _ # c", "a c a, c", "b | c | a | c"),
        ("phase word\na -> b @0.3 | c", "a", "c"),
        ("t͡s -> c", "at͡s", "a c"),
    ],
)
def test_notation(rules, text, expected):
    assert fstlib.compile_rules(rules).transcribe(text) == expected


@pytest.mark.parametrize(
    ("rules", "line", "message"),
    [
        ("class Voiced = b\n\nVoicd -> p", 3, "unknown class 'Voicd'; did you mean 'Voiced'"),
        ("class A = a b\nclass B = c\nA -> B", 3, "they have 2 and 1 members"),
        ("class B = c d\na -> B", 2, "'B' has no class in the target"),
        ("input a g\nɡ -> k", 2, "unknown symbol 'ɡ' (U+0261"),
        ("input a\nclass V = a ee\nV -> b", 2, "unknown symbol 'ee'"),
        ("input a\nphones b\na -> bb", 3, "'bb' is not one of the grammar's phones"),
        ("input a c\nphones b\na -> b", 2, "the input 'c'"),
        ("a -> b\nexample a => c", 2, "'a' gives 'b', not 'c'"),
        ("a -> b / c", 1, "needs one '_'"),
        ("a -> b optional 2", 1, "'2' must be between 0 and 1"),
        ("a -> b @0.5 | c @0.2", 1, "sum to 0.7"),
        ("a* -> b", 1, "'a' may be optional or repeated only in a context"),
        ("a -> {b", 1, "'}' is missing"),
        ("a ->", 1, "write 0 for nothing"),
        ("stag one", 1, "did you mean 'stage'"),
        ("a->b", 1, "'a->b' starts no statement"),
        ("stage a\nstage a", 2, "already"),
        ("phase wrd", 1, "unknown phase 'wrd'"),
        ("\ntable missing.tsv", 2, "missing.tsv: cannot be read"),
        ("Any Any Any Any -> a", 1, "the limit is 100,000"),
        ("a -> b / _ " + "Any " * 12 + "\na -> b / a " + "Any " * 40 + "_", 2, "too many"),
    ],
)
def test_a_mistake_is_reported_with_its_place(rules, line, message):
    with pytest.raises(fstlib.GrammarError) as caught:
        fstlib.compile_rules(rules, "mine.rules")
    assert str(caught.value).startswith(f"mine.rules:{line}: ")
    assert message in str(caught.value)


def test_switches():
    grammar = fstlib.compile_rules("stage x\na -> b\nstage y replaces x\na -> c\nstage z off\n{b c} -> d")
    assert [grammar.switched(on=on).transcribe("a") for on in ([], ["y"], ["z"])] == ["b", "c", "d"]
    with pytest.raises(fstlib.GrammarError, match="no stage 'x' to switch; there are: y, z"):
        grammar.switched(off="x")


@pytest.mark.parametrize(
    "symbol", ["0", "_", "->", "Ng", '"', "'", "@1", "<a>", "a;b", "?", "-", "optional", "J\\", "Any"]
)
def test_quoted_symbols_are_read_back(symbol):
    assert fstlib.compile_rules(f"a -> {quote(symbol)}").pronounce("a").words == [(symbol,)]


def test_random_lines_compile_or_give_our_error():
    tokens = """a b a b # # 0 _ -> -> / => | @0.5 @ { } ( ) * + ? - = " "a" <ab> Any Pause V V
        optional 0.5 nan ; sil spn
        class stage phase word text variants example input phones marks only alphabet parallel off replaces
        table python use include pauses readings beam encodings language dictionary exceptions . \0"""
    rng = random.Random(0)
    compiled = 0
    for _ in range(1500):
        lines = rng.choices(
            ["class V = a b", "V -> b / # _ a", "stage s", "a -> 0 optional", "input a b"], k=3
        )
        for _ in range(rng.randint(1, 3)):
            words = lines[index := rng.randrange(3)].split()
            words[(at := rng.randrange(len(words) + 1)) : at + rng.randint(0, 2)] = [
                rng.choice(tokens.split())
            ]
            lines[index] = " ".join(words)
        try:
            grammar = fstlib.compile_rules("\n".join(lines))
            grammar.pronounce("ab, ba a")
            grammar.lattice("ab, ba a").nbest(2)
            str(grammar.trace("ab, ba a"))
            compiled += 1
        except fstlib.FstlibError:
            pass
    assert compiled > 50


def test_punctuation_is_seen_with_or_without_a_pause():
    grammar = fstlib.compile_rules("input a\npunctuation ‖\na ‖ -> b\n‖ -> 0")
    assert grammar.transcribe("a, a a.") == "b | a | b"
    assert [variant.text for variant in grammar.lattice("a, a a.").nbest(5)] == ["b | a | b"]


def test_an_alphabet_writes_phones_that_are_canonical_but_never_heard():
    rules = "input a\nphones a b\nphase variants\na -> b\nalphabet caps\n{a b} -> {A B}"
    assert fstlib.compile_rules(rules).transcribe("a", "caps") == "A"
