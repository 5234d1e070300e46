"""What a picture of a lattice shows: boxes of phones that always go together, and of a huge one a part."""

from collections import Counter
from dataclasses import dataclass, field

from fstlib.core.alphabet import Alphabet
from fstlib.lattice import NO_WORD, Arc, Lattice
from fstlib.lattice.drawing.phone_runs import Box, Step, to_boxes
from fstlib.lattice.posteriors import arc_posteriors, detour_costs
from fstlib.lattice.token_variants import token_sayings, written_form

_MOST_READINGS = 5


@dataclass
class Sketch:
    titles: list[str]
    """The name of each word's frame."""
    boxes: list[Box] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    """What was left out, in words."""


def sketch(lattice: Lattice, alphabet: Alphabet, most_arcs: int, most_tokens: int | None = None) -> Sketch:
    """At most about `most_arcs` arcs, of the first `most_tokens` tokens. The best path is always there."""
    if alphabet.joined and lattice.words:
        return _sausage(
            lattice, alphabet, min(most_tokens or most_arcs, most_arcs // (_MOST_READINGS + 1) or 1)
        )
    result = Sketch([word.text + " (unknown)" * (not word.known) for word in lattice.words])
    best = set(lattice.best_path())
    shown = list(zip(lattice.arcs, arc_posteriors(lattice.arcs)))
    tokens = sorted({word.token for word in lattice.words})
    length = sum(bool(arc.phone) for arc in best)
    count = min(most_tokens or len(tokens), max(1, len(tokens) * most_arcs // max(1, 2 * length)))
    if count < len(tokens):
        shown = _before(tokens[count], shown, lattice)
        result.omissions.append(f"the first {count:,} of {len(tokens):,} words")
    if len(shown) > most_arcs:
        total, detours = len(shown), dict(zip(lattice.arcs, detour_costs(lattice.arcs)))
        limit = sorted(detours[arc] for arc, _ in shown)[most_arcs] - 1e-6  # Arcs that tie go together.
        shown = [(arc, p) for arc, p in shown if arc in best or detours[arc] < limit]
        shown = shown[: 2 * most_arcs]  # One word may be longer than a picture.
        result.omissions.append(f"the likeliest {len(shown):,} of {total:,} arcs")
    result.boxes = to_boxes(shown, best)
    return result


def _sausage(lattice: Lattice, alphabet: Alphabet, most_tokens: int) -> Sketch:
    """A romanisation spells whole syllables, so each token gets a box for each of its likeliest readings."""
    result, sayings = Sketch([]), token_sayings(lattice)
    for place, (token, choices) in enumerate(list(sayings.items())[:most_tokens]):
        result.titles.append(written_form(lattice, token, choices[0]))
        totals: Counter[str] = Counter()
        for choice in choices:
            totals[alphabet.write(choice.phones) or "–"] += choice.probability  # type: ignore[assignment]
        shown: list[tuple[str, float]] = list(totals.most_common(_MOST_READINGS))
        if len(totals) > _MOST_READINGS:
            shown.append(("…", 1 - sum(probability for _, probability in shown)))
        for rank, (text, probability) in enumerate(shown):
            result.boxes.append(Box(place, place + 1, [Step(text, text, place)], probability, not rank))
    if len(sayings) > most_tokens:
        result.omissions.append(f"the first {most_tokens:,} of {len(sayings):,} words")
    return result


def _before(token: int, arcs: list[tuple[Arc, float]], lattice: Lattice) -> list[tuple[Arc, float]]:
    """The arcs that lead to the end of an earlier token's word."""
    needed, kept = set(), []
    for arc, probability in reversed(arcs):
        if arc.target in needed or (arc.word != NO_WORD and lattice.words[arc.word].token < token):
            needed.add(arc.source)
            kept.append((arc, probability))
    return kept[::-1]
