"""The import paths that a release showed, or that its language folders use, keep working."""

import importlib

import pytest

import fstlib

RELEASED = {
    "fstlib.acoustic": "Audio Network decode phone_hmm rescore with_phones",
    "fstlib.formats.dictionaries": "Row format_htk format_kaldi format_mfa parse_htk parse_mfa",
    "fstlib.fsts": (
        "acceptor add_costs any_of apply arcs_of best_output best_outputs codes_of count_arcs erase_tags "
        "from_arcs from_pairs is_empty path_labels shrink widen"
    ),
    "fstlib.learn.compounds": "joint_rules learn_joints",
    "fstlib.learn.confusions": "Confusions Sentence Triphone count_confusions",
    "fstlib.learn.letter_to_sound": "Lesson",
    "fstlib.learn.ngrams": "Ngrams",
    "fstlib.learn.pairs": "Pair align_letters",
    "fstlib.learn.perplexity": "NetSize net_size",
    "fstlib.learn.sweep": "Trial sweep",
    "fstlib.learn.tbl": "SEARCHES Transformation learn_transformations transform",
    "fstlib.learn.tbl_rules": "pairing_rules transformation_rules unpairing_rules",
    "fstlib.learn.variation": "RANKINGS Variation format_rules rank_rules with_rules",
    "fstlib.lexicon": "Entry Lexicon Variant read_lexicon",
    "fstlib.notebook": "show",
    "fstlib.scoring": "PhoneScore SyllableScore edit_distance",
    # The installed commands start here.
    "fstlib.cli": "main",
    "fstlib.cli.lexicon": "main",
    "fstlib.cli.transc": "main",
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_path_imports(path):
    module = importlib.import_module(path)
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


def test_a_language_folder_imports_the_fst_helpers(tmp_path):
    (tmp_path / "grammar.rules").write_text("input a\npython step.py\n")
    (tmp_path / "step.py").write_text("from fstlib import fsts\nfst = fsts.from_pairs([('a', 'b', 0.0)])\n")
    assert fstlib.load(tmp_path).transcribe("a") == "b"
