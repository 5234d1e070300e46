"""Writes lattices for other programs: one to a file, or a corpus's to a folder, archive or dictionary."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from fstlib.core.errors import UnknownWordWarning
from fstlib.core.files import StrPath
from fstlib.lattice.formats.writer import MOST_VARIANTS, Exporter, format_of
from fstlib.lattice import Lattice


def export(
    lattices: Lattice | Mapping[str, Lattice] | Iterable[Lattice],
    path: StrPath,
    format: str | None = None,
    *,
    alphabet: str = "ipa",
    marks: bool = False,
    symbols: StrPath | None = None,
    nbest: int = MOST_VARIANTS,
) -> None:
    """Writes a lattice, or many, for another program. docs/formats.md describes each format.

    Many lattices go into one archive or dictionary, or else into a folder, under their names in the
    mapping or their numbers. Stress and tone are written only with `marks`. `symbols` is a folder whose
    `phones.txt` and `words.txt` number the labels. A dictionary keeps `nbest` pronunciations of a word.
    """
    path, is_corpus = Path(path), not isinstance(lattices, Lattice)
    folder = None if symbols is None else Path(symbols)
    exporter = Exporter(path, format_of(path, format), is_corpus, alphabet, marks, folder, nbest)
    named: Iterable[tuple[str, Lattice]]
    if isinstance(lattices, Lattice):
        named = [(path.stem, lattices)]
    elif isinstance(lattices, Mapping):
        named = lattices.items()
    else:
        named = ((numbered(number), lattice) for number, lattice in enumerate(lattices, 1))
    for name, lattice in named:
        for word in lattice.unknown:
            warnings.warn(f"no pronunciation for {word!r}", UnknownWordWarning, stacklevel=2)
        exporter.add(name, lattice)
    exporter.finish()


def numbered(number: int) -> str:
    """A name that sorts as its number does."""
    return f"{number:06}"
