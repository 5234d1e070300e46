"""Sphinx's finite-state grammars. Each phone is a word of the grammar."""

import math
from collections.abc import Iterable

from fstlib.core.symbol_tables import Tables
from fstlib.core.symbols import EPSILON, FILLER, SILENCE
from fstlib.lattice.formats.graph import Graph
from fstlib.lattice.posteriors import choice_costs

_MIN_PROBABILITY = 1e-30  # Sphinx refuses a probability of 0, and keeps 32-bit floats.
_SPHINX_PHONES = {SILENCE: "SIL", FILLER: "+SPN+"}


def format_fsg(graph: Graph, tables: Tables) -> str:
    """Probabilities must lie in (0, 1], so scores are normalised at each state."""
    lines = [f"FSG_BEGIN {graph.name}", f"NUM_STATES {graph.final + 1}", "START_STATE 0"]
    lines.append(f"FINAL_STATE {graph.final}")
    for link, cost in zip(graph.links, choice_costs(graph.links)):
        tables.phones.add(link.phone)
        probability = max(math.exp(-cost), _MIN_PROBABILITY)
        lines.append(f"TRANSITION {link.source} {link.target} {probability:.7g} {link.phone}".rstrip())
    return "\n".join([*lines, "FSG_END\n"])


def format_phone_dictionary(phones: Iterable[str]) -> str:
    """The dictionary that such a grammar needs, in which each phone is pronounced as itself."""
    return "".join(f"{name} {_SPHINX_PHONES.get(name, name)}\n" for name in sorted(set(phones) - {EPSILON}))
