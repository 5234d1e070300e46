"""`transc` and `lexedit`: a lexicon and a corpus in, a revised lexicon out. Read `entries.py` first."""

from fstlib.core.files import StrPath
from fstlib.lexicon.entries import Entry, Lexicon, Variant

__all__ = ["Entry", "Lexicon", "Variant", "read_lexicon"]


def read_lexicon(path: StrPath, encoding: str | None = None) -> Lexicon:
    """Reads the layout of Pollák and Hanžl, a SpeechDat table, or an MFA, Kaldi or HTK dictionary."""
    from fstlib.lexicon.lexicon_file import LexiconFile

    return LexiconFile(path, encoding=encoding).lexicon
