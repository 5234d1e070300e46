import random

import fstlib


def test_each_phone_names_the_rule_that_made_it():
    grammar = fstlib.compile_rules("stage one\n c h -> x\nstage two\n d -> t / _ #\n 0 -> ə / x _", "mine")
    trace = grammar.trace("chod")
    assert [(phone, rule and rule.line) for phone, rule in trace.origins] == [
        ("x", 2),
        ("ə", 5),
        ("o", None),
        ("t", 4),
    ]
    assert [(row.stage, "".join(row.output)) for row in trace.rows] == [("one", "#xod#"), ("two", "#xəot#")]
    assert "c h → x" in str(trace)
    assert "mine:2" in str(trace)


def test_a_later_weight_decides_an_earlier_choice():
    trace = fstlib.compile_rules(
        "stage a\n a -> b @0.6 | c @0.4\nstage b\n b -> x | y\n c -> z\n q -> r"
    ).trace("a")
    assert [str(change) for row in trace.rows for change in row.changes] == ["a → c", "c → z"]


def test_variants_that_may_follow_are_listed(cs):
    changes = [str(c) for row in cs.trace("jsem").rows if row.phase == "variants" for c in row.changes]
    assert changes == ["j → 0"]


def test_a_trace_ends_where_transcribe_does(cs):
    rng = random.Random(0)
    words = [
        "Leckde",
        "v",
        "21",
        "ČT",
        "atd.",
        "diplom",
        "pes,",
        "běží",
        "свет",
        "neustále",
        "[hm]",
        "(a/bé)",
    ]
    for _ in range(15):
        text = " ".join(rng.choices(words, k=3))
        assert [phone for phone, _ in cs.trace(text).origins] == [
            p for w in cs.pronounce(text).words for p in w
        ]
