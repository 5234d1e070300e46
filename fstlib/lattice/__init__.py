"""The pronunciation lattice: arcs in; best paths, posteriors, files and pictures out.

Read `arcs.py` first, and then `lattice.py`.
"""

from fstlib.lattice.arcs import NO_WORD, Arc, Word
from fstlib.lattice.lattice import Lattice

__all__ = ["NO_WORD", "Arc", "Lattice", "Word"]
