"""Finds where in a text its tokens stand."""

from collections.abc import Iterable

PLAIN_PUNCTUATION = str.maketrans(dict.fromkeys("’‘´`", "'") | dict.fromkeys("‐‑‒–—―−", "-"))
"""Tokens have these in place of typographic apostrophes and dashes."""


def token_spans(text: str, tokens: Iterable[str]) -> list[tuple[int, int]]:
    """The start and end of each token in a clean text. One that is not there gets an empty span."""
    text, spans, end = text.translate(PLAIN_PUNCTUATION), [], 0
    for token in tokens:
        starts = []
        for part in token.translate(PLAIN_PUNCTUATION).split():
            if (start := text.find(part, end)) >= 0:
                starts.append(start)
                end = start + len(part)
        spans.append((starts[0] if starts else end, end))
    return spans
