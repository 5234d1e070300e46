"""The stored sample of version 1 opens in both commands that read alignments."""

import shutil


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
