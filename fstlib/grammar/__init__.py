"""Text in, a canonical pronunciation or a lattice out. Read `grammar.py` first.

`compiler/` turns grammar files into an `Archive`, `runtime/` runs one, `export/` saves one for plain Pynini,
and `loading.py` finds one.
"""

from fstlib.grammar.grammar import Grammar

__all__ = ["Grammar"]
