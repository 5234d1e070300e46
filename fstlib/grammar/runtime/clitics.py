"""Reads a word that a dictionary lacks as a listed word with listed clitics: `cat` and `'s`, `l'` and `ami`.

A clitic is an entry that has an apostrophe, or a hyphen on the side where it is attached.
"""

import itertools
from collections.abc import Callable

Choices = list[tuple[str, float]]
"""Coded strings with their costs, best first."""

_MAX_CLITICS = 3
_MAX_CLITIC_CHARS = 12


def join_clitics(
    word: str, look_up: Callable[[str, int], Choices], n: int, most: int = _MAX_CLITICS
) -> Choices:
    """At most `n` pronunciations, or none. The shortest clitic that leaves a listed word is taken."""
    if not most or ("'" not in word and "-" not in word):
        return []
    for size in range(2, min(len(word), _MAX_CLITIC_CHARS + 1)):
        enclitic, proclitic = word[-size:], word[:size]
        if _is_enclitic(enclitic) and (after := look_up(enclitic, n)):
            host = word[:-size]
            if before := look_up(host, n) or join_clitics(host, look_up, n, most - 1):
                return _concatenations(before, after, n)
        if proclitic[-1] in "'-" and (before := look_up(proclitic, n)):
            host = word[size:]
            if after := look_up(host, n) or join_clitics(host, look_up, n, most - 1):
                return _concatenations(before, after, n)
    return []


def _is_enclitic(ending: str) -> bool:
    """It may have a letter before its apostrophe, as `n't` has."""
    return ending[0] == "-" or "'" in ending[:2]


def _concatenations(before: Choices, after: Choices, n: int) -> Choices:
    pairs = itertools.product(before, after)
    joined = [(left + right, left_cost + right_cost) for (left, left_cost), (right, right_cost) in pairs]
    return sorted(joined, key=lambda choice: choice[1])[:n]
