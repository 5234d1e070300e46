"""The pronunciations of each token of a lattice, with their posteriors."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from fstlib.lattice import NO_WORD, Arc, Lattice
from fstlib.lattice.posteriors import transitions

_Said = tuple[tuple[int, tuple[str, ...]], ...]
"""A token so far: the index of each of its words, with the phones."""


class Saying(NamedTuple):
    """One way to say a token."""

    words: tuple[str, ...]
    phones: tuple[tuple[str, ...], ...]
    """Those of each word."""
    probability: float


def token_sayings(lattice: Lattice, beam: int = 100) -> dict[int, list[Saying]]:
    """Each token's pronunciations in their context, likeliest first.

    The probabilities are exact, unless more than `beam` beginnings of a token meet in one state.
    """
    reached = [1.0] + [0.0] * lattice.final
    begun: dict[int, dict[_Said, float]] = defaultdict(lambda: defaultdict(float), {0: {(): 1.0}})
    ended: dict[_Said, float] = defaultdict(float)
    for source, leaving in transitions(lattice.arcs).items():
        kept = heapq.nlargest(beam, begun.pop(source).items(), key=lambda item: item[1])
        for arc, chance in leaving:
            reached[arc.target] += reached[source] * chance
            is_started = False
            for said, mass in kept:
                if (longer := _extended(said, arc, lattice)) is None:
                    ended[said] += mass * chance
                    is_started = True
                else:
                    begun[arc.target][longer] += mass * chance
            if is_started:  # A new token starts with all the mass, whatever the beam took from the last.
                begun[arc.target][(arc.word, _phones(arc)),] += reached[source] * chance
    ended.update({said: ended[said] + mass for said, mass in begun[lattice.final].items()})
    sayings = defaultdict(list)
    for said, mass in sorted(ended.items(), key=lambda item: -item[1]):
        if said:
            words = [lattice.words[index] for index, _ in said]
            saying = Saying(tuple(word.text for word in words), tuple(phones for _, phones in said), mass)
            sayings[words[0].token].append(saying)
    return dict(sorted(sayings.items()))


def written_form(lattice: Lattice, token: int, saying: Saying) -> str:
    """A token as the text has it. A lattice that was read from a file has only its words."""
    return lattice.tokens[token] if token < len(lattice.tokens) else " ".join(saying.words)


def _phones(arc: Arc) -> tuple[str, ...]:
    return (arc.phone,) if arc.phone else ()


def _extended(said: _Said, arc: Arc, lattice: Lattice) -> _Said | None:
    """What has been said of a token after one more arc; None if the arc belongs to the next token."""
    if arc.word == NO_WORD:
        return said
    if not said or lattice.words[said[-1][0]].token != lattice.words[arc.word].token:
        return None
    if said[-1][0] == arc.word:
        return (*said[:-1], (arc.word, said[-1][1] + _phones(arc)))
    return (*said, (arc.word, _phones(arc)))
