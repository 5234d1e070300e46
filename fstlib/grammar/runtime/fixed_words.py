"""Takes the variants out of words whose pronunciation the transcript gives."""

from collections.abc import Sequence

from fstlib.grammar.runtime.token_reader import Reading
from fstlib.lattice import Arc
from fstlib.lattice.posteriors import detour_costs


def fixed_words(readings: Sequence[Sequence[Reading]]) -> frozenset[int]:
    """The fixed words, numbered as a lattice numbers them."""
    words = (word for choices in readings for reading in choices for word in reading.words)
    return frozenset(index for index, word in enumerate(words) if word.fixed)


def without_variants(arcs: list[Arc], fixed: frozenset[int]) -> list[Arc]:
    """Keeps the paths that change the fixed words least: not at all, unless the grammar must change them.

    A deletion counts double, so that a sound that must change is still heard.
    """
    if not fixed:
        return arcs
    changes = [
        arc._replace(cost=(arc.word in fixed and arc.phone != arc.canonical) * (1 if arc.phone else 2))
        for arc in arcs
    ]
    kept = [arc for arc, detour in zip(arcs, detour_costs(changes)) if detour == 0]
    states = sorted({state for arc in kept for state in (arc.source, arc.target)})
    numbers = {state: number for number, state in enumerate(states)}
    return [arc._replace(source=numbers[arc.source], target=numbers[arc.target]) for arc in kept]
