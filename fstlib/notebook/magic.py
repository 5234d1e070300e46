"""`%load_ext fstlib`: the `%%grammar` cell magic, and a safe display for plain Pynini FSTs."""

from typing import Any

import pynini

from fstlib.core.errors import FstlibError
from fstlib.grammar import Grammar
from fstlib.grammar.loading import compile_rules
from fstlib.notebook.fst import fst_html

_USAGE = "usage: %%grammar [NAME] [TEXT to trace]"


def register(ipython: Any) -> None:
    def grammar(line: str, cell: str) -> object:
        """%%grammar [NAME] [TEXT]

        Compiles the cell's rules, and keeps the grammar in the variable NAME, by default `grammar`.
        Shows the trace of TEXT if there is one, and otherwise the grammar.
        """
        from IPython.core.error import UsageError

        name, _, text = line.strip().partition(" ")
        if name and not name.isidentifier():
            raise UsageError(f"{name!r} cannot name a variable; {_USAGE}")
        compiled = ipython.user_ns[name or "grammar"] = _compile(cell, name or "grammar")
        return compiled.trace(text.strip().strip('"')) if text.strip() else compiled

    ipython.register_magic_function(grammar, "cell")
    # Pynini's own picture needs Graphviz, shows numbers for labels, and has no limit to its size.
    formatters = ipython.display_formatter.formatters
    formatters["text/html"].for_type(pynini.Fst, fst_html)
    formatters["image/svg+xml"].for_type(pynini.Fst, lambda fst: None)


def _compile(cell: str, name: str) -> Grammar:
    """A mistake stops the notebook with a message and the line, and no traceback."""
    from IPython.core.error import UsageError

    try:
        return compile_rules("\n" + cell, name)  # The magic's own line is the cell's first.
    except FstlibError as error:
        lines = dict(enumerate(cell.split("\n"), 2)) if str(error.path) == name else {}
        raise UsageError(f"{error}\n    {lines.get(error.line or 0, '').strip()}".rstrip()) from None
