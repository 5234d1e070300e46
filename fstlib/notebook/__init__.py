"""A grammar, lattice, trace, alignment or FST in, a notebook's display out. Read `page.py` first."""

import pynini

from fstlib.alignment import Alignment
from fstlib.lattice import Lattice
from fstlib.notebook.page import Display

__all__ = ["show"]


def show(thing: Lattice | Alignment | pynini.Fst, alphabet: str = "ipa") -> Display:
    """A lattice or an alignment in another alphabet, or any Pynini FST, however large."""
    from fstlib.notebook.alignment import alignment_html
    from fstlib.notebook.fst import fst_html
    from fstlib.notebook.lattice import lattice_html

    if isinstance(thing, Lattice):
        return Display(lattice_html(thing, alphabet), repr(thing))
    if isinstance(thing, Alignment):
        return Display(alignment_html(thing, alphabet), repr(thing))
    return Display(fst_html(thing), repr(thing))
