"""Writes confusion tables as TSV, with a row for each cell that is not zero."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from fstlib.core.alphabet import Alphabet
from fstlib.core.files import write_atomically
from fstlib.core.tables import escape_formula
from fstlib.learn.confusions import Confusions

NAMES = ("sentences.tsv", "words.tsv", "triphones.tsv")


def write_tables(tables: Confusions, folder: Path, alphabet: Alphabet) -> None:
    def triphone(left: str, middle: Iterable[str], right: str) -> str:
        return " ".join(name if name == "#" else alphabet.label(name) for name in (left, *middle, right))

    cells = (
        (((alphabet.write(base), alphabet.write(heard)), n) for (base, heard), n in tables.sentences.items()),
        (((alphabet.write([base]), alphabet.write([heard])), n) for (base, heard), n in tables.words.items()),
        (
            ((triphone(left, [phone], right), triphone(left, heard, right)), n)
            for ((left, phone, right), heard), n in tables.triphones.items()
        ),
    )
    for name, table in zip(NAMES, cells):
        write_atomically(folder / name, _format(table))


def _format(cells: Iterable[tuple[tuple[str, str], int]]) -> str:
    """`share` is the probability of the surface form, given the base."""
    counts: Counter[tuple[str, str]] = Counter()
    totals: Counter[str] = Counter()
    for (base, surface), count in cells:
        counts[base, surface] += count
        totals[base] += count
    rows = (
        f"{escape_formula(base)}\t{escape_formula(surface) or 'null'}\t{count}\t{count / totals[base]:.4g}\n"
        for (base, surface), count in sorted(counts.items(), key=lambda cell: (cell[0][0], -cell[1]))
    )
    return "base\tsurface\tcount\tshare\n" + "".join(rows)
