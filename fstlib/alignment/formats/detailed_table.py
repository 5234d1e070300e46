"""What was heard, aligned to the canonical segments, with `null` for a deletion; and a corpus's summary."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from fstlib.alignment import Alignment
from fstlib.alignment.detailed import EQUAL_DIVISION, NULL, DetailedAlignment, TimedRealisation
from fstlib.alignment.realisations import realisations
from fstlib.core.alphabet import choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.core.files import read_text, write_atomically
from fstlib.core.symbols import FILLER
from fstlib.core.tables import escape_formula

SUFFIX = ".detailed.tsv"
SUMMARY = "summary.tsv"
COLUMNS = ("start", "end", "canonical", "heard", "change", "word", "flag")
_CHANGES = ("none", "deletion", "substitution", "insertion")
_MISMATCH = "mismatch"


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    """The times are the canonical form's if it has been timed, and otherwise those of what was heard."""
    label = choose_alphabet(alignment.lattice.alphabets, alphabet).label
    if isinstance(alignment, DetailedAlignment):
        slots = alignment.slots
    else:
        spans = ((each, each.segments[0].start, each.segments[-1].end) for each in realisations(alignment))
        slots = tuple(TimedRealisation(*span) for span in spans)
    rows = []
    for slot in slots:
        each, word = slot.realisation, alignment.words[slot.word]
        sides = (" ".join(map(label, phones)) or NULL for phones in (each.unreduced, each.heard))
        flag = f"{EQUAL_DIVISION * slot.is_divided} {_MISMATCH * (not word.confidence)}".strip()
        times = (f"{slot.start:.3f}", f"{slot.end:.3f}")
        rows.append((*times, *sides, each.change, escape_formula(word.text), flag))
    return _table([COLUMNS, *rows])


def _table(rows: Iterable[Sequence[object]]) -> str:
    csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def summarise(folder: Path, names: Iterable[Path]) -> str:
    """Writes `SUMMARY` from the recordings' files, and returns its gist.

    Words that the audio does not fit, and unknown words, are left out.
    """
    changes: dict[str, Counter[str]] = defaultdict(Counter)
    heard_as: dict[str, Counter[str]] = defaultdict(Counter)
    for path in (folder / f"{name}{SUFFIX}" for name in names):
        for number, row in enumerate(csv.reader(io.StringIO(read_text(path)), delimiter="\t"), 1):
            if len(row) != len(COLUMNS):
                raise FstlibError(f"needs the columns {', '.join(COLUMNS)}", path, number)
            _, _, canonical, heard, change, _, flag = row
            if number > 1 and _MISMATCH not in flag and canonical != FILLER:
                changes[heard if change == "insertion" else canonical][change] += 1
                heard_as[canonical][heard] += change == "substitution"
    total = sum(changes.values(), Counter[str]())
    rows = [_row(phone, counts, heard_as[phone]) for phone, counts in sorted(changes.items())]
    header = ("phone", "canonical", "kept", "deleted", "substituted", "inserted", "heard_as")
    write_atomically(folder / SUMMARY, _table([header, *rows, _row("all", total, Counter())]))
    count = total.total() - total["insertion"]
    shares = (f"{total[change] / max(count, 1):.1%} {change}s" for change in _CHANGES[1:])
    return f"{count} canonical segments: {', '.join(shares)}; see {folder / SUMMARY}"


def _row(phone: str, counts: Counter[str], heard_as: Counter[str]) -> tuple[object, ...]:
    others = ", ".join(f"{other}/{count}" for other, count in heard_as.most_common() if count)
    return phone, counts.total() - counts["insertion"], *(counts[change] for change in _CHANGES), others
