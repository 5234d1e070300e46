"""What a picture of a lattice shows: boxes of phones that always go together, and of a huge one a part."""

from collections import Counter
from dataclasses import dataclass, field

from fstlib.core.alphabet import Alphabet
from fstlib.lattice import NO_WORD, Arc, Lattice
from fstlib.lattice.drawing.phone_runs import PhoneRun, Step, to_runs
from fstlib.lattice.posteriors import arc_posteriors, detour_costs
from fstlib.lattice.token_variants import token_variants, written_form

_MAX_READINGS = 5


@dataclass
class Diagram:
    titles: list[str]
    """The name of each word's frame."""
    runs: list[PhoneRun] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    """What was left out, in words."""


def to_diagram(lattice: Lattice, alphabet: Alphabet, max_arcs: int, max_tokens: int | None = None) -> Diagram:
    """At most about `max_arcs` arcs, of the first `max_tokens` tokens. The best path is always there."""
    if alphabet.joined and lattice.words:
        tokens_that_fit = max_arcs // (_MAX_READINGS + 1) or 1
        return _confusion_network(lattice, alphabet, min(max_tokens or max_arcs, tokens_that_fit))
    diagram = Diagram([word.text if word.known else f"{word.text} (unknown)" for word in lattice.words])
    best = set(lattice.best_path())
    shown = list(zip(lattice.arcs, arc_posteriors(lattice.arcs)))
    tokens = sorted({word.token for word in lattice.words})
    length = sum(bool(arc.phone) for arc in best)
    count = min(max_tokens or len(tokens), max(1, len(tokens) * max_arcs // max(1, 2 * length)))
    if count < len(tokens):
        shown = _before(tokens[count], shown, lattice)
        diagram.omissions.append(f"the first {count:,} of {len(tokens):,} words")
    if len(shown) > max_arcs:
        total, detours = len(shown), dict(zip(lattice.arcs, detour_costs(lattice.arcs)))
        limit = sorted(detours[arc] for arc, _ in shown)[max_arcs] - 1e-6  # Arcs that tie go together.
        shown = [(arc, p) for arc, p in shown if arc in best or detours[arc] < limit]
        shown = shown[: 2 * max_arcs]  # One word may be longer than a picture.
        diagram.omissions.append(f"the likeliest {len(shown):,} of {total:,} arcs")
    diagram.runs = to_runs(shown, best)
    return diagram


def _confusion_network(lattice: Lattice, alphabet: Alphabet, max_tokens: int) -> Diagram:
    """A romanisation spells whole syllables, so each token gets a box for each of its likeliest readings."""
    diagram, variants = Diagram([]), token_variants(lattice)
    for place, (token, choices) in enumerate(list(variants.items())[:max_tokens]):
        diagram.titles.append(written_form(lattice, token, choices[0]))
        totals: Counter[str] = Counter()
        for choice in choices:
            totals[alphabet.write(choice.phones) or "–"] += choice.probability  # type: ignore[assignment]
        shown: list[tuple[str, float]] = list(totals.most_common(_MAX_READINGS))
        if len(totals) > _MAX_READINGS:
            shown.append(("…", 1 - sum(probability for _, probability in shown)))
        for rank, (text, probability) in enumerate(shown):
            diagram.runs.append(PhoneRun(place, place + 1, [Step(text, text, place)], probability, not rank))
    if len(variants) > max_tokens:
        diagram.omissions.append(f"the first {max_tokens:,} of {len(variants):,} words")
    return diagram


def _before(token: int, arcs: list[tuple[Arc, float]], lattice: Lattice) -> list[tuple[Arc, float]]:
    """The arcs that lead to the end of an earlier token's word."""
    needed, kept = set(), []
    for arc, probability in reversed(arcs):
        if arc.target in needed or (arc.word != NO_WORD and lattice.words[arc.word].token < token):
            needed.add(arc.source)
            kept.append((arc, probability))
    return kept[::-1]
