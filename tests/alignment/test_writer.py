"""Each format is read by the program that it is for."""

import csv
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from fstlib.alignment import AlignedWord, Alignment, Phone
from fstlib.alignment.formats.writer import FORMATS, gather_files

WORDS = [("jsem", 0.1, 0.4), ('=2 "&<b>', 0.5, 0.7004), ("7", 0.7004, 0.9)]


@pytest.fixture
def alignment(cs, tmp_path):
    """A deletion, a substitution, an insertion of under a millisecond, and awkward words."""
    segments = [
        Phone("", 0.1, 0.1, "j", 0, 0.9),
        Phone("s", 0.1, 0.25, "s", 0, 1.0),
        Phone("ɲ", 0.25, 0.4, "m", 0, 0.5),
        Phone("a", 0.5, 0.7, "a", 1, 1.0),
        Phone("ʔ", 0.7, 0.7004, "", 1, 0.25),
        Phone("ɛ", 0.7004, 0.9, "ɛ", 2, 1.0),
    ]
    heard = [("s", "ɲ"), ("a", "ʔ"), ("ɛ",)]
    words = [AlignedWord(*word, phones, phones, 0.875) for word, phones in zip(WORDS, heard)]
    return Alignment(tmp_path / "eva" / "take 1.wav", 1.0, tuple(words), tuple(segments), cs.lattice("a"))


def written(alignment, path, **options):
    alignment.write(path, **options)
    return path.read_text()


def test_lab_tiles_the_recording_in_units_of_100_ns(alignment, tmp_path):
    text = written(alignment, tmp_path / "x.lab", alphabet="sampa")
    assert [shlex.split(line) for line in text.splitlines()] == [
        ["0", "1000000", "sil", "sil"],
        ["1000000", "2500000", "s", "jsem"],
        ["2500000", "4000000", "J"],
        ["4000000", "5000000", "sil", "sil"],
        ["5000000", "7000000", "a", '=2_"&<b>'],
        ["7000000", "7004000", "?"],
        ["7004000", "9000000", "e", "7"],
        ["9000000", "10000000", "sil", "sil"],
    ]
    assert ' e "7"\n' in text  # Bare, it would be a score.
    assert written(alignment, tmp_path / "x.mlf", alphabet="sampa") == f'#!MLF!#\n"*/take 1.lab"\n{text}.\n'


def test_speakers_are_alternatives_in_a_lab_file(alignment, tmp_path):
    words = tuple(word._replace(speaker=name) for word, name in zip(alignment.words, "ABA"))
    first, second = written(replace(alignment, words=words), tmp_path / "x.lab").split("///\n")
    assert [[line.split()[2] for line in part.splitlines()] for part in (first, second)] == [
        ["sil", "s", "ɲ", "sil", "ɛ", "sil"],
        ["sil", "a", "ʔ", "sil"],
    ]


@pytest.mark.parametrize(("name", "labels"), [("x.ctm", 'jsem =2_"&<b> 7'), ("x.phones.ctm", "s ɲ a ʔ ɛ")])
def test_sclite_scores_the_ctm(alignment, name, labels, tmp_path, program):
    assert written(alignment, tmp_path / name).startswith("take_1 1 0.100 ")
    (tmp_path / "x.stm").write_text(f"take_1 1 eva 0 1 {labels} more\n")
    report = program(
        "sctk", "sclite", "-r", "x.stm", "stm", "-h", name, "ctm", "-e", "utf-8", "-o", "pra", "stdout"
    )
    assert f"Scores: (#C #S #D #I) {len(labels.split())} 0 1 0" in report


def test_pympi_reads_the_eaf(alignment, tmp_path):
    pympi = pytest.importorskip("pympi")
    alignment.write(tmp_path / "x.eaf")
    document = pympi.Elan.Eaf(str(tmp_path / "x.eaf"))
    assert list(document.get_tier_names()) == ["words", "phones", "canonical"]
    assert document.get_annotation_data_for_tier("words") == [
        (round(1000 * start), round(1000 * end), text) for text, start, end in WORDS
    ]
    assert document.get_annotation_data_for_tier("phones")[3:] == [(700, 701, "ʔ"), (701, 900, "ɛ")]
    assert document.get_linked_files()[0]["MEDIA_URL"].endswith("/eva/take%201.wav")


def test_praat_reads_the_textgrid(alignment, tmp_path):
    parselmouth = pytest.importorskip("parselmouth")
    alignment.write(tmp_path / "x.TextGrid")
    grid, call = parselmouth.read(str(tmp_path / "x.TextGrid")), parselmouth.praat.call
    queries = ("Get label of interval", "Get start time of interval", "Get end time of interval")
    assert [tuple(call(grid, query, 1, index) for query in queries) for index in (2, 4, 5)] == WORDS


def test_the_table_has_a_row_for_each_segment(alignment, tmp_path):
    rows = list(csv.DictReader(written(alignment, tmp_path / "x.csv").splitlines()))
    assert [[row[name] for name in ("phone", "canonical", "change", "previous", "next")] for row in rows] == [
        ["", "j", "deletion", "", "s"],
        ["s", "s", "none", "", "ɲ"],
        ["ɲ", "m", "substitution", "s", ""],
        ["a", "a", "none", "", "ʔ"],
        ["ʔ", "", "insertion", "a", "ɛ"],
        ["ɛ", "ɛ", "none", "ʔ", ""],
    ]
    assert [rows[1][name] for name in ("file", "speaker", "duration")] == ["take 1", "eva", "0.15"]
    assert (rows[3]["word"], alignment.table()[3]["word"]) == ("'" + WORDS[1][0], WORDS[1][0])


def test_a_corpus_is_gathered_with_names_that_tell_its_speakers_apart(alignment, tmp_path):
    names, formats = [Path("eva/take 1"), Path("adam/take 1")], ["mlf", "ctm", "csv", "eaf"]
    for name in names:
        for format in formats:
            alignment.write(tmp_path / f"{name}{FORMATS[format].suffix}")
    gather_files(tmp_path, names, formats)
    mlf, ctm, table = ((tmp_path / f"alignments.{each}").read_text().splitlines() for each in formats[:3])
    assert [line for line in mlf if line[0] in '#"'] == [
        "#!MLF!#",
        '"*/adam/take 1.lab"',
        '"*/eva/take 1.lab"',
    ]
    assert [line.split()[0] for line in ctm] == ["adam-take_1"] * 3 + ["eva-take_1"] * 3
    assert len(list(csv.DictReader(table))) == 12
