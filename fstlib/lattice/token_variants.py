"""The pronunciations of each token of a lattice, with their posteriors."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from fstlib.lattice import NO_WORD, Arc, Lattice
from fstlib.lattice.posteriors import transitions

_Prefix = tuple[tuple[int, tuple[str, ...]], ...]
"""A token so far: the index of each of its words, with the phones."""


class TokenVariant(NamedTuple):
    """One way to say a token."""

    words: tuple[str, ...]
    phones: tuple[tuple[str, ...], ...]
    """Those of each word."""
    probability: float


def token_variants(lattice: Lattice, beam: int = 100) -> dict[int, list[TokenVariant]]:
    """Each token's pronunciations in their context, likeliest first.

    The probabilities are exact, unless more than `beam` prefixes of a token meet in one state.
    """
    reached = [1.0] + [0.0] * lattice.final
    prefixes: dict[int, dict[_Prefix, float]] = defaultdict(lambda: defaultdict(float), {0: {(): 1.0}})
    complete: dict[_Prefix, float] = defaultdict(float)
    for source, leaving in transitions(lattice.arcs).items():
        kept = heapq.nlargest(beam, prefixes.pop(source).items(), key=lambda item: item[1])
        for arc, probability in leaving:
            reached[arc.target] += reached[source] * probability
            is_started = False
            for prefix, mass in kept:
                if (longer := _extended(prefix, arc, lattice)) is None:
                    complete[prefix] += mass * probability
                    is_started = True
                else:
                    prefixes[arc.target][longer] += mass * probability
            if is_started:  # A new token starts with all the mass, whatever the beam took from the last.
                prefixes[arc.target][(arc.word, _phones(arc)),] += reached[source] * probability
    complete.update({prefix: complete[prefix] + mass for prefix, mass in prefixes[lattice.final].items()})
    variants = defaultdict(list)
    for prefix, mass in sorted(complete.items(), key=lambda item: -item[1]):
        if prefix:
            indices, phones = zip(*prefix)
            words = [lattice.words[index] for index in indices]
            variants[words[0].token].append(TokenVariant(tuple(word.text for word in words), phones, mass))
    return dict(sorted(variants.items()))


def written_form(lattice: Lattice, token: int, variant: TokenVariant) -> str:
    """A token as the text has it. A lattice that was read from a file has only its words."""
    return lattice.tokens[token] if token < len(lattice.tokens) else " ".join(variant.words)


def _phones(arc: Arc) -> tuple[str, ...]:
    return (arc.phone,) if arc.phone else ()


def _extended(prefix: _Prefix, arc: Arc, lattice: Lattice) -> _Prefix | None:
    """The prefix after one more arc; None if the arc belongs to the next token."""
    if arc.word == NO_WORD:
        return prefix
    if not prefix or lattice.words[prefix[-1][0]].token != lattice.words[arc.word].token:
        return None
    if prefix[-1][0] == arc.word:
        return (*prefix[:-1], (arc.word, prefix[-1][1] + _phones(arc)))
    return (*prefix, (arc.word, _phones(arc)))
