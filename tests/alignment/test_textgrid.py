import random

import parselmouth
import pytest
from parselmouth.praat import call

from fstlib import FstlibError
from fstlib.alignment import Interval
from fstlib.alignment.formats.textgrid import format_tiers, read_tiers

LABELLED = [Interval(0.5, 1.0, 'say "ř" ! [1] = 3'), Interval(1.0, 1.25, "two\nlines")]
WHOLE = [Interval(0, 0.5, ""), *LABELLED, Interval(1.25, 2, "")]


@pytest.mark.parametrize("saving", ["Save as text file", "Save as short text file"])
def test_praat_reads_ours_and_we_read_its(tmp_path, saving):
    (path := tmp_path / "x.TextGrid").write_text(format_tiers({"A": LABELLED}, 2), "utf-8")
    grid = parselmouth.read(str(path))
    assert call(grid, "Get label of interval", 1, 2) == LABELLED[0].label
    call(grid, "Insert point tier", 1, "tones")
    call(grid, "Insert point", 1, 0.3, "H")
    call(grid, "Duplicate tier", 2, 3, "A")
    call(grid, saving, str(path))
    assert read_tiers(path) == {"A": WHOLE, "A 2": WHOLE}


def test_no_span_is_empty_or_overlaps(tmp_path):
    intervals = [Interval(-0.0, 1.0000001, "a"), Interval(1, 1, "gone"), Interval(1, 2.1, "b")]
    (path := tmp_path / "x.TextGrid").write_text(format_tiers({"A": intervals}, 2))
    assert read_tiers(path)["A"] == [(0, 1.0000001, "a"), (1.0000001, 2, "b")]


def test_a_fault_names_its_line(tmp_path):
    (path := tmp_path / "x.TextGrid").write_text(
        format_tiers({"A": LABELLED}, 2).replace("xmax = 0.5", "xmax = 0.5x")
    )
    with pytest.raises(FstlibError, match=r"x\.TextGrid:17: .*'0\.5x' is not a number"):
        read_tiers(path)


def test_any_damage_gives_tiers_or_our_error(tmp_path):
    chance, text, refused = random.Random(0), format_tiers({"A": LABELLED, "B": []}, 2), 0
    for _ in range(400):
        place = chance.randrange(len(text))
        insert = chance.choice(['"', "9e999", "-", "[", "!", "99999999999", "\n", ""])
        (tmp_path / "x").write_text(
            text[:place] + insert + text[place + chance.choice([0, 1, 30, 999]) :], "utf-8"
        )
        try:
            assert isinstance(read_tiers(tmp_path / "x"), dict)
        except FstlibError:
            refused += 1
    assert 0 < refused < 400
