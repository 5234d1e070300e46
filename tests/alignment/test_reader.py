"""Stored alignments are read back, and the sample of version 1 opens in both commands that read them."""

import shutil

import pytest

import fstlib
from fstlib.alignment import Interval
from fstlib.alignment.formats.reader import read_alignment
from fstlib.alignment.formats.textgrid import format_tiers


def test_rules_are_learned_from_it(cli, root, tmp_path):
    cli(
        "learn",
        "variation",
        "cs",
        root / "tests/samples/alignment-1.json",
        "--least",
        1,
        "-o",
        tmp_path / "x.rules",
    )
    assert "iː -> ɛ j" in (tmp_path / "x.rules").read_text("utf-8")


def test_a_lexicon_is_built_from_it(cli, root, tmp_path):
    shutil.copytree(root / "examples/clips", tmp_path / "corpus", ignore=shutil.ignore_patterns("[!c]*"))
    (tmp_path / "corpus/cs.txt").write_text("Dobrý den, máte 2 minuty?", "utf-8")
    (tmp_path / "out").mkdir()
    shutil.copy(root / "tests/samples/alignment-1.json", tmp_path / "out/cs.json")
    assert "dobrej" in cli("lexicon", "rates", "corpus", "dobrý", "--aligned", "out", cwd=tmp_path).stdout


def test_json_and_a_textgrid_give_the_same_words(cs, root, tmp_path):
    alignment = fstlib.align(root / "examples/clips/cs.flac", cs.lattice("Dobrý den, máte 2 minuty?"))
    expected = [(word.text, list(word.canonical), list(word.phones)) for word in alignment.words]
    for name in ("a.json", "a.TextGrid"):
        alignment.write(tmp_path / name)
        [tier] = read_alignment(tmp_path / name)
        assert [(word.text, word.canonical, word.phones) for word in tier.words] == expected


def test_a_textgrid_has_speakers_and_flags(tmp_path):
    tiers = {
        "ann - words": [Interval(0, 1, "on"), Interval(1, 2, "a")],
        "ann - phones": [Interval(0, 0.5, "o"), Interval(0.5, 1.1, "n"), Interval(1.1, 2, "a")],
        "ann - flags": [Interval(1, 2, "mismatch")],
    }
    (tmp_path / "a.TextGrid").write_text(format_tiers(tiers, 2), "utf-8")
    [tier] = read_alignment(tmp_path / "a.TextGrid")
    assert [(word.phones, word.is_flagged) for word in tier.words] == [(["o", "n"], False), (["a"], True)]
    assert not tier.has_canonical


@pytest.mark.parametrize(
    ("text", "message"),
    [("[]", "is damaged"), ('{"format": "fstlib alignment", "version": 2}', "newer fstlib")],
)
def test_other_json_is_refused(tmp_path, text, message):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(fstlib.FstlibError, match=message):
        read_alignment(tmp_path / "a.json")
