"""Saves a grammar with named FSTs for plain Pynini beside what fstlib itself needs."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

import pynini

from fstlib.core import fsts
from fstlib.core.composition import merge
from fstlib.core.symbols import BOUNDARY
from fstlib.grammar.archive import PHASES, alphabet_phase
from fstlib.grammar.far import write_far
from fstlib.grammar.runtime.cascades import Cascades
from fstlib.grammar.stage import with_symbol_tables


def export_far(cascades: Cascades, path: Path) -> None:
    """Stages that were switched stay so by default. The sources' paths are left out."""
    archive = cascades.archive
    stages = [s if s.switch is None else s._replace(switch=s in cascades.stages) for s in archive.stages]
    named = dict(_named_fsts(cascades))
    extras = dict(zip(named, with_symbol_tables(named.values(), cascades)))
    write_far(dataclasses.replace(archive, stages=stages, dependencies={}), path, extras)


def _named_fsts(cascades: Cascades) -> Iterator[tuple[str, pynini.Fst]]:
    archive = cascades.archive
    named = {phase: cascades[phase] for phase in (*PHASES, *map(alphabet_phase, archive.settings.alphabets))}
    named["dictionary"] = [archive.fst(key) for key in archive.dictionaries]
    if archive.input:
        # Text with spaces in, canonical phones with # between words out.
        letter, phone = fsts.any_of(archive.input), fsts.any_of(archive.output + BOUNDARY)
        edge, space = pynini.cross("", BOUNDARY), pynini.cross(" ", BOUNDARY)
        opening = fsts.shrink(edge + (letter | space).closure() + edge)
        closing = fsts.shrink(pynini.invert(edge) + phone.closure() + pynini.invert(edge))
        named["transcribe"] = [opening, *cascades["text"], *cascades["word"], *cascades["sentence"], closing]
    for name, cascade in named.items():
        parts = cascade if name == "dictionary" else merge(cascade)
        for number, fst in enumerate(parts, 1):
            yield name if len(parts) == 1 else f"{name}.{number:03}", fst
