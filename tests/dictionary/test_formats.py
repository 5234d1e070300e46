import random
from pathlib import Path

import pytest

from fstlib.core.errors import FstlibError
from fstlib.dictionary.reader import Row, parse_htk, parse_mfa
from fstlib.dictionary.writers import format_htk, format_kaldi, format_mfa

ROWS = [("osm", ["o", "s", "m"], 1), ("osm", ["o", "s", "u", "m"], 3), ("Řím", ["P\\", "i:", "m"], 0)]
PATH = Path("words.dict")


def test_mfa_and_kaldi_give_the_best_variant_one():
    assert format_mfa(ROWS) == "osm\t1.0\to s u m\nosm\t0.333333\to s m\nŘím\t1.0\tP\\ i: m\n"
    assert format_kaldi(ROWS) == "osm 1.0 o s u m\nosm 0.333333 o s m\nŘím 1.0 P\\ i: m\n"
    assert format_kaldi(ROWS, probabilities=False) == "osm o s u m\nosm o s m\nŘím P\\ i: m\n"


def test_htk_sums_to_one_and_escapes():
    assert format_htk(ROWS) == "osm 0.75 o s u m\nosm 0.25 o s m\nŘím 1.0 P\\\\ i: m\n"
    assert format_htk([("'em", ["m"], 1)], probabilities=False) == "\\'em m\n"


def test_a_tiny_weight_has_no_exponent_and_is_not_zero():
    assert format_mfa([("a", "a", 1), ("a", "b", 1e-12)]).splitlines()[1] == "a\t0.000001\tb"


@pytest.mark.parametrize(
    ("write", "read"), [(format_mfa, parse_mfa), (format_kaldi, parse_mfa), (format_htk, parse_htk)]
)
def test_read_back(write, read):
    rows = [Row(word, ("P\\", '"a', "x"), 1.0) for word in sorted(["'em", "a\\b", "[x]", "Řím", "1"])]
    assert read(write(rows), PATH) == rows


def test_htk_as_its_own_tools_write_it():
    text = '\\305\\231ek  [REK] 0.5 r e k sp\n"a b" [] a\n'
    assert parse_htk(text, PATH) == [Row("řek", ("r", "e", "k", "sp"), 0.5), Row("a b", ("a",), 1.0)]
    with pytest.raises(FstlibError, match=r"words.dict:2: .*needs a word"):
        parse_htk("a a\nb\n", PATH)


def test_any_text_gives_rows_or_our_error():
    rng = random.Random(1)
    for _ in range(2000):
        text = "".join(rng.choices([*"ab \t\n\\'\"[]0.1ř", "\\305", "1e-3"], k=rng.randrange(16)))
        try:
            rows = parse_htk(text, PATH)
        except FstlibError as error:
            assert error.line
        else:
            assert all(row.word and row.phones for row in rows)
