"""Tells punctuation that lacks a space after it, as in `den,máte`, from that which belongs to its word.

The grammar decides. A mark belongs to its word if the word is read otherwise when it is cut there, as an
abbreviation is. Anywhere else the word is cut, so that the speaker may pause.
"""

import unicodedata
from collections.abc import Callable, Iterator

Pronounce = Callable[[str], tuple[str, ...] | None]
"""Gives the pronunciation of each word that a token is read as, or None if one is unknown."""

_MAX_PARTS = 8  # Of a word that stays whole, between its marks.
SIGNS = "#%&*@\\/§_[]{}‰†‡％＃＆＊＠"
"""These are punctuation to Unicode, but a reader may say them, or they may be markup."""


def cut_at_punctuation(word: str, pronounce: Pronounce) -> Iterator[tuple[str, str]]:
    """The parts of a word, each with the mark that follows it. From the left, the longest whole is taken."""
    marks = [-1, *(index for index in range(1, len(word) - 1) if _may_separate(word, index)), len(word)]
    first = 0
    while first < len(marks) - 1:
        start = marks[first] + 1
        longer = range(min(first + _MAX_PARTS, len(marks) - 1), first + 1, -1)
        wholes = (last for last in longer if _is_whole(word, marks[first : last + 1], pronounce))
        first = next(wholes, first + 1)
        end = marks[first]
        yield word[start:end], word[end : end + 1]


def _may_separate(word: str, index: int) -> bool:
    """A mark between two digits is always the number's own."""
    before, mark, after = word[index - 1], word[index], word[index + 1]
    is_punctuation = unicodedata.category(mark)[0] == "P" and mark not in SIGNS and mark != "'"
    return is_punctuation and not (before.isdigit() and after.isdigit())


def _is_whole(word: str, marks: list[int], pronounce: Pronounce) -> bool:
    """Whether the text between the outer marks would be read otherwise if it were cut at any inner one."""
    start, inner, end = marks[0] + 1, marks[1:-1], marks[-1]
    whole = pronounce(word[start:end])
    if whole is None:
        return all(word[mark] == "-" for mark in inner)  # An unknown compound is reported as it was written.
    for mark in inner:
        left, right = pronounce(word[start:mark]), pronounce(word[mark + 1 : end])
        if left and right and left + right == whole:
            return False
    return True
