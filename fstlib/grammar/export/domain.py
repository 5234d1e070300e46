"""Finds which strings a cascade accepts, so that the others can be told from them beforehand."""

from collections.abc import Iterable, Sequence

import pynini

from fstlib.core import fsts
from fstlib.core.symbols import BOUNDARY

# Past these, a step is taken to accept everything.
_MAX_ARCS = 100_000
_MAX_STATES = 20_000


def accepted_by(cascade: Sequence[pynini.Fst], outputs: pynini.Fst, codes: Iterable[str]) -> pynini.Fst:
    """An acceptor of the strings of `codes` for which a cascade may give one of `outputs`.

    It leaves none out, but if a step is too large to look through, it holds some that are rejected.
    """
    accepted: pynini.Fst | None = outputs
    if large := [index for index, step in enumerate(cascade) if fsts.count_arcs(step) > _MAX_ARCS]:
        cascade, accepted = cascade[: large[0]], None
    for step in reversed(cascade):
        accepted = _inputs(step if accepted is None else step @ accepted)
    anything = fsts.any_string({BOUNDARY, *codes})
    return anything if accepted is None else anything @ accepted


def _inputs(fst: pynini.Fst) -> pynini.Fst | None:
    """The minimal acceptor of an FST's inputs, unless that takes too many states to find."""
    strings = pynini.arcmap(pynini.project(fst, "input"), map_type="rmweight")
    return fsts.minimal_within(strings, _MAX_STATES)
