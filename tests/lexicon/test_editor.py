import random
import subprocess
import sys
import time

import pytest

from fstlib.core.errors import FstlibError
from fstlib.lexicon import locking, read_lexicon, search
from fstlib.lexicon.editor import Conflict, Editor
from fstlib.lexicon.entries import Variant
from fstlib.lexicon.lexicon_file import LexiconFile

WRITER = """
import sys
from fstlib.lexicon.editor import Editor
from fstlib.lexicon.lexicon_file import LexiconFile
editor = Editor(LexiconFile(sys.argv[1]))
for number in range(int(sys.argv[3])):
    editor.edit("add", f"{sys.argv[2]}{number}", text="slovo")
    print(f"{sys.argv[2]}{number}", flush=True)
"""


@pytest.fixture
def editor(path, cs):
    return Editor(LexiconFile(path, cs))


def writer(path, prefix, count):
    return subprocess.Popen(
        [sys.executable, "-c", WRITER, path, prefix, str(count)], stdout=subprocess.PIPE, text=True
    )


@pytest.mark.parametrize("few", [0, 100])
def test_search_ignores_case_and_accents_and_ranks(editor, monkeypatch, few):
    monkeypatch.setattr(search, "_MAX_SCANNED_WORDS", few)

    def found(*args):
        return [entry["word"] for entry in editor.search(*args)["entries"]]

    editor.edit("add", "ke", text="ke")
    editor.edit("add", "hokej", text="hokej")
    assert found("KE") == ["ke", "keř", "keře", "hokej"]
    assert found("ker", "new") == ["keř"]
    assert found("osum") == ["osm"]
    editor.edit("correct", "keře", "keře", "", "kolo")
    editor.edit("remove", "keř", "keŘ", "new")
    assert found("olo") == ["keře"] and found("eře") == ["keře"] and found("Ř", "new") == ["monitor"]
    assert [editor.search("", "all", limit)["more"] for limit in (5, 6)] == [True, False]


def test_phones_are_checked_and_a_respelling_is_read(editor):
    assert editor.check("keř", "keq")["symbols"] == [("k", True), ("e", True), ("q", False)]
    assert editor.check("keř", "k e Ř")["pronunciation"] == "keŘ"
    assert editor.check("x", "moňytor/chudí")["pronunciation"] == "Huďý"
    with pytest.raises(FstlibError, match="ctu has no i"):
        editor.edit("correct", "monitor", "moňytor", "new", "monitor")


def test_a_correction_keeps_the_evidence_and_merges_with_its_twin(editor, path):
    editor.edit("correct", "osm", "osm", "new", "osum")
    assert read_lexicon(path).entries["osm"].variants == (
        Variant("osum", 3, ("one/tone.wav@1.000-1.500",), "ok"),
    )


def test_undo_restores_the_very_bytes(editor, path):
    original = path.read_bytes()
    edits = [
        ("remove", "monitor", "moňytor", "new"),
        ("reject", "osm", "osm", "new"),
        ("add", "les", "", "", "les"),
    ]
    for token in [editor.edit(*edit)["undo"] for edit in edits][::-1]:
        assert path.read_bytes() != original
        editor.undo(token)
    assert path.read_bytes() == original
    assert editor.summary()["counts"] == {"all": 5, "new": 3, "bad": 0}


def test_two_editors_keep_each_others_edits_and_refuse_a_stale_one(editor, path, cs):
    other = Editor(LexiconFile(path, cs))
    token = editor.edit("accept", "osm", "osum", "new")["undo"]
    other.edit("reject", "osm", "osm", "new")
    with pytest.raises(Conflict):
        other.edit("reject", "osm", "osum", "new")
    with pytest.raises(Conflict):
        editor.undo(token)
    assert [variant.status for variant in read_lexicon(path).entries["osm"].variants] == ["ok", "bad"]
    assert [entry["word"] for entry in editor.search("", "bad")["entries"]] == ["osm"]


def test_whatever_is_changed_from_outside_is_seen(editor, path):
    rng = random.Random(2)
    for _ in range(60):
        blocks = path.read_text("utf-8").split("\n\n")[:-1]
        word = rng.choice("abcd")
        new = rng.choice([f"WRD:\t{word}\nPRN:\t{rng.choice('aeo')}\nCHK:\tnew", f"wrd: {word}\nprn: u"])
        blocks[(at := rng.randrange(len(blocks))) : at + rng.randrange(2)] = [new]
        path.write_text("".join(block + "\n\n" for block in blocks), "utf-8")
        entries = read_lexicon(path).entries
        assert {each["word"] for each in editor.search()["entries"]} == set(entries)
        editor.undo(editor.edit("add", "zzz", text="z")["undo"])
        assert editor.file.lexicon.entries == entries == read_lexicon(path).entries


def test_processes_that_write_at_once_lose_nothing(path, cs):
    words = [
        word
        for each in [writer(path, prefix, 25) for prefix in "abc"]
        for word in each.communicate()[0].split()
    ]
    assert len(words) == 75 and set(words) < set(read_lexicon(path).entries)


def test_a_kill_during_saves_loses_no_acknowledged_edit(path, cs):
    rng, saved = random.Random(1), set()
    path.write_text("".join(f"WRD:\tw{number}\nPRN:\tslovo\n\n" for number in range(3000)))
    for prefix in "abcd":
        process = writer(path, prefix, 10_000)
        saved.add(process.stdout.readline().strip())
        time.sleep(rng.uniform(0, 0.05))
        process.kill()
        saved.update(line.strip() for line in process.stdout.readlines() if line.endswith("\n"))
        process.communicate()
        entries = read_lexicon(path).entries
        assert saved <= set(entries) and "w2999" in entries
    Editor(LexiconFile(path, cs)).edit("add", "last", text="a")
    assert not list(path.parent.glob(".*.tmp"))


def test_a_failed_save_is_not_shown_as_saved(editor, path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    original = path.read_bytes()
    with monkeypatch.context() as patch, pytest.raises(FstlibError, match="No space"):
        patch.setattr(locking.os, "fsync", full)
        editor.edit("accept", "keř", "keŘ", "new")
    assert path.read_bytes() == original
    assert editor.current("keř")["variants"][0]["status"] == "new"


def test_a_file_that_was_broken_meanwhile_is_not_overwritten(editor, path):
    path.write_text("WRD: half\n")
    with pytest.raises(FstlibError, match="needs a word"):
        editor.edit("accept", "keř", "keŘ", "new")
    assert path.read_text() == "WRD: half\n"


def test_a_dictionary_keeps_its_format_and_a_copy_of_what_we_cannot_keep(tmp_path, cs):
    (path := tmp_path / "words.dict").write_text(original := "les\t1.0\t0.2\t1.0\t1.0\tl ɛ s\n", "utf-8")
    editor = Editor(LexiconFile(path, cs))
    editor.edit("add", "pes", text="pɛs")
    editor.edit("add", "pes", text="/pez_a")
    assert path.read_text("utf-8") == "les\tl ɛ s\npes\tp ɛ s\npes\tp ɛ z a\n"
    assert [copy.read_text("utf-8") for copy in tmp_path.glob("*.orig*")] == [original]


def test_a_lexicon_cannot_name_a_grammar_to_run(tmp_path):
    (tmp_path / "my.lex").write_text("LEX: 1\nLNG: ./mine.py\n")
    with pytest.raises(FstlibError, match="not a bundled language"):
        Editor(LexiconFile(tmp_path / "my.lex"))
