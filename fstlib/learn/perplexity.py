"""How much choice a net leaves to the audio."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

from fstlib.core import fsts
from fstlib.lattice import NO_WORD, Lattice
from fstlib.lattice.arcs import is_pause

__all__ = ["NetSize", "net_size"]


class NetSize(NamedTuple):
    """Both figures are geometric means over the tokens of the text, and leave out the choice of pauses."""

    branching: float
    """How many ways there are to say a token: the perplexity of the net without its weights."""
    perplexity: float
    """How many equally likely ways would leave as much doubt as the weighted ones do."""


def net_size(lattices: Iterable[Lattice]) -> NetSize:
    log_paths = entropy = tokens = 0.0
    for lattice in lattices:
        tokens += len({word.token for word in lattice.words})
        count, own_entropy = _measure(lattice)
        log_paths, entropy = log_paths + count, entropy + own_entropy
    return NetSize(*(math.exp(total / max(tokens, 1)) for total in (log_paths, entropy)))


def _measure(lattice: Lattice) -> tuple[float, float]:
    """The log of the number of paths, and their entropy, in one pass from the end.

    Where a pause may be left out it is, and where it must be taken it counts as any other arc.
    """
    onward = {lattice.final: (0.0, 0.0, 0.0)}  # Minus the log of the paths, their total cost, their entropy.
    pausing: set[int] = set()
    for source, group in itertools.groupby(reversed(lattice.arcs), lambda arc: arc.source):
        arcs = list(group)
        direct = [a for a in arcs if not (is_pause(a) or (a.word == NO_WORD and a.target in pausing))]
        if not direct:
            pausing.add(source)
        steps = [(arc.cost + onward[arc.target][1], onward[arc.target]) for arc in direct or arcs]
        total = fsts.add_costs(cost for cost, _ in steps)
        entropy = sum(math.exp(total - cost) * (cost - total + after[2]) for cost, after in steps)
        onward[source] = (fsts.add_costs(after[0] for _, after in steps), total, entropy)
    return -onward[0][0], onward[0][2]
