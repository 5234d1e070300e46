"""lexedit, which is also `fstlib lexicon`: lexica and corpora in, a lexicon out. Read `commands.py` first."""

from fstlib.cli.lexicon.commands import command, main

__all__ = ["command", "main"]
