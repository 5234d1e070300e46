"""The pronunciation heard, on one line, as `transcribe` prints one."""

from fstlib.alignment import Alignment


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    return alignment.transcribe(alphabet) + "\n"
