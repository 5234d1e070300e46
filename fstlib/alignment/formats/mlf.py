"""HTK master label files."""

from fstlib.alignment import Alignment
from fstlib.core import htk_strings
from fstlib.alignment.formats import htk_labels


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    return f"#!MLF!#\n{pattern(alignment.audio.stem)}\n{htk_labels.format_alignment(alignment, alphabet)}.\n"


def pattern(name: str) -> str:
    """The line that matches a recording's label file, in whatever folder HTK looks for it."""
    return f'"*/{htk_strings.escape(" ".join(name.splitlines()))}.lab"'
