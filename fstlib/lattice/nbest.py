"""The likeliest pronunciations of a lattice, each summed over the paths that give it."""

import math
from collections.abc import Sequence

import pynini

from fstlib.core.alphabet import Alphabet
from fstlib.core.symbols import BOUNDARY, dense_table
from fstlib.lattice.arcs import NO_WORD, Arc, Variant, to_fst


def nbest(arcs: Sequence[Arc], n: int, writer: Alphabet) -> list[Variant]:
    """See `Lattice.nbest`."""
    if n < 1:
        raise ValueError(f"n must be at least 1, not {n}")
    table = dense_table([BOUNDARY, *(arc.phone for arc in arcs)])
    word_ends = {arc.target for arc in arcs if arc.word != NO_WORD}
    gaps = (BOUNDARY if arc.source in word_ends else "" for arc in arcs)
    names = [gap if arc.word == NO_WORD else arc.phone for arc, gap in zip(arcs, gaps)]
    labels = [table.find(name) if name else 0 for name in names]
    exact = to_fst(arcs, zip(labels, labels), "log64").push(remove_total_weight=True).arcsort()
    best_first = to_fst(arcs, zip(labels, labels)).rmepsilon()
    # Summing over all paths at once can take exponential time, so candidates come by their best
    # path, and only they are summed. An alphabet may write several of them alike.
    wanted = 4 * n + 20
    while True:
        best = pynini.shortestpath(best_first, nshortest=wanted, unique=True)
        found: dict[str, float] = {}
        for phones in (paths := list(best.paths(table, table).ostrings())):
            text = writer.write_sentence(phones.split())
            matching = pynini.accep(phones, arc_type="log64", token_type=table) @ exact
            cost = float(pynini.shortestdistance(matching, reverse=True)[matching.start()])
            found[text] = found.get(text, 0.0) + math.exp(-cost)
        if len(found) >= n or len(paths) < wanted or wanted > 100 * n:
            return [Variant(*item) for item in sorted(found.items(), key=lambda item: -item[1])[:n]]
        wanted *= 4
