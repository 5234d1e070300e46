import os

import pytest

import fstlib


@pytest.fixture
def grammar(tmp_path, monkeypatch):
    """A grammar whose module counts how often it is compiled."""
    monkeypatch.setenv("FSTLIB_CACHE", str(tmp_path / "cache"))
    (folder := tmp_path / "mine").mkdir()
    (folder / "grammar.rules").write_text("input a\ntable t.tsv\npython count.py")
    (folder / "t.tsv").write_text("a\tb\n")
    (folder / "count.py").write_text(
        f"with open({str(tmp_path / 'runs')!r}, 'a') as file: file.write('.')\n"
        "import pynini\nfst = pynini.accep('z')"
    )
    return folder


def runs(grammar):
    return len((grammar.parent / "runs").read_text())


def test_a_grammar_is_compiled_once(grammar):
    assert [fstlib.load(grammar).transcribe("a") for _ in range(2)] == ["b", "b"]
    assert runs(grammar) == 1


def test_an_edit_is_noticed_even_if_size_and_time_stay(grammar):
    fstlib.load(grammar)
    before = (grammar / "t.tsv").stat()
    (grammar / "t.tsv").write_text("a\tc\n")
    os.utime(grammar / "t.tsv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert fstlib.load(grammar).transcribe("a") == "c"


def test_a_damaged_entry_is_rebuilt(grammar):
    fstlib.load(grammar)
    [entry] = (grammar.parent / "cache").glob("*.far")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert [fstlib.load(grammar).transcribe("a") for _ in range(2)] == ["b", "b"]
    assert runs(grammar) == 2


def test_a_cache_that_cannot_be_written_is_not_needed(grammar, monkeypatch):
    monkeypatch.setenv("FSTLIB_CACHE", str(grammar / "t.tsv" / "cache"))
    assert fstlib.load(grammar).transcribe("a") == "b"


def test_a_grammar_cannot_use_itself(tmp_path):
    (tmp_path / "a.rules").write_text("use a.rules")
    with pytest.raises(fstlib.GrammarError, match="uses itself"):
        fstlib.load(tmp_path / "a.rules")


def test_a_full_cache_drops_only_its_own_old_entries(grammar, monkeypatch):
    monkeypatch.setattr("fstlib.grammar.cache.MAX_BYTES", 1)
    fstlib.load(grammar)
    (grammar.parent / "cache" / "mine.far").write_text("a user's file")
    fstlib.load(grammar / "t.tsv")
    assert len(list((grammar.parent / "cache").iterdir())) == 2
    assert (grammar.parent / "cache" / "mine.far").exists()
