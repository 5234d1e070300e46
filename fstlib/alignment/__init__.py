"""What was heard and when: timed words and phones in, tiers and files out. Read `alignment.py` first."""

from fstlib.alignment.alignment import Alignment
from fstlib.alignment.segments import AlignedWord, Choice, Flag, Interval, Phone

__all__ = ["AlignedWord", "Alignment", "Choice", "Flag", "Interval", "Phone"]
