"""Saves a grammar with named FSTs for plain Pynini beside what fstlib itself needs."""

import dataclasses
import functools
import itertools
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import pynini
import pywrapfst

from fstlib.core import fsts
from fstlib.core.composition import MAX_ARCS, merge
from fstlib.core.errors import GrammarWarning
from fstlib.core.files import write_atomically
from fstlib.core.symbols import Symbols
from fstlib.grammar.archive import PHASES, alphabet_phase
from fstlib.grammar.export.arc_sharing import merge_states, share_arcs
from fstlib.grammar.export.sentence_cascade import SentenceCascades
from fstlib.grammar.far import write_far
from fstlib.grammar.runtime.cascades import Cascades

# Where a cascade cannot be one FST, composing it beyond this size only takes more room.
_MERGED_ARCS, _MERGED_ARCS_PER_SYMBOL = 15_000, 4
_MAX_SHARED_SYMBOLS = 1_000  # A larger table is not repeated on every FST.
_MIN_COMPACT_ARCS = 1_000
MAX_DICTIONARY_STATES = 2_000_000  # Building the sentence cascades takes about 1.4 kB of memory for each.

_Named = Mapping[str, Sequence[pynini.Fst]]


def export_far(cascades: Cascades, path: Path, symbols_path: Path | None = None) -> None:
    """Stages that were switched stay so by default. The sources' paths are left out."""
    running = cascades.stages
    stages = [s if s.switch is None else s._replace(switch=s in running) for s in cascades.archive.stages]
    archive = dataclasses.replace(cascades.archive, stages=stages, dependencies={}, warnings=[])
    cascades = Cascades(dataclasses.replace(archive, shortcuts={}))  # Shortcuts buy speed with space.
    named = _named_cascades(cascades)
    every = itertools.chain(*named.values())
    codes = set().union(*(fsts.codes_of(fst, side) for fst in every for side in ("input", "output")))
    table = cascades.symbols.table(map(ord, codes))
    _attach_tables(named, table, cascades.symbols)
    extras = {
        name if len(cascade) == 1 else f"{name}.{number:03}": _serialised(fst)
        for name, cascade in named.items()
        for number, fst in enumerate(cascade, 1)
    }
    write_far(archive.compressed(), path, extras)
    if symbols_path:
        write_atomically(symbols_path, "".join(f"{name}\t{label}\n" for label, name in table))


def _named_cascades(cascades: Cascades) -> _Named:
    archive = cascades.archive
    phases = (*PHASES, *map(alphabet_phase, archive.settings.alphabets))
    packed = functools.partial(_packed, max_arcs=_MERGED_ARCS + _MERGED_ARCS_PER_SYMBOL * len(archive.input))
    named = {phase: packed(cascades[phase]) for phase in phases}
    named["dictionary"] = [archive.fst(key) for key in archive.dictionaries]
    if sum(fst.num_states() for fst in named["dictionary"]) > MAX_DICTIONARY_STATES:
        doubt = "the dictionaries are too large for the keys `transcribe` and `lattice`, which are left out"
        warnings.warn(f"{doubt}; fstlib itself does not need them", GrammarWarning, stacklevel=4)
        return named
    sentences = SentenceCascades(cascades)
    return named | {"transcribe": packed(sentences.transcribe()), "lattice": packed(sentences.lattice())}


def _packed(cascade: Sequence[pynini.Fst], max_arcs: int) -> list[pynini.Fst]:
    """An equivalent cascade of new FSTs: one if that is small, and else whatever takes little room."""
    parts = []
    for may_merge, group in itertools.groupby(cascade, _may_merge):
        run = list(group)
        parts += merge(run, max_arcs) if may_merge else run
    is_small = sum(map(fsts.count_arcs, parts)) <= MAX_ARCS and all(map(_may_merge, parts))
    if is_small and len(whole := merge(parts)) == 1:
        parts = whole
    return [share_arcs(merge_states(fst)) for fst in parts]


def _may_merge(fst: pynini.Fst) -> bool:
    """Merging removes epsilon arcs, after which each state may have an arc for every symbol."""
    if fst.properties(pynini.EPSILONS, True) != pynini.EPSILONS:
        return True
    return fst.num_states() < MAX_ARCS and fst.num_states() * len(fsts.codes_of(fst, "input")) < 4 * MAX_ARCS


def _attach_tables(named: _Named, table: pynini.SymbolTable, symbols: Symbols) -> None:
    """Pynini composes only FSTs whose tables agree, so there is one table for all.

    Thousands of characters would fill the archive. Then only the two ends of a cascade get a table, and
    an end that has nothing but sounds gets a smaller one.
    """
    if table.num_symbols() <= _MAX_SHARED_SYMBOLS:
        for fst in itertools.chain(*named.values()):
            fst.set_input_symbols(table).set_output_symbols(table)
        return
    runs = [run for name, cascade in named.items() for run in _runs(name, cascade)]
    ends = [(fsts.codes_of(run[0], "input"), fsts.codes_of(run[-1], "output")) for run in runs]
    sounds = set().union(*(end for pair in ends for end in pair if len(end) <= _MAX_SHARED_SYMBOLS))
    small, large = (
        symbols.table(map(ord, codes)) for codes in (sounds, set().union(*itertools.chain(*ends)))
    )
    for run, (given, made) in zip(runs, ends):
        run[0].set_input_symbols(small if given <= sounds else large)
        run[-1].set_output_symbols(small if made <= sounds else large)


def _runs(name: str, cascade: Sequence[pynini.Fst]) -> list[Sequence[pynini.Fst]]:
    """The FSTs that are composed with each other. Each dictionary stands alone."""
    return [[fst] for fst in cascade] if name == "dictionary" or not cascade else [cascade]


def _serialised(fst: pynini.Fst) -> bytes:
    """OpenFst's compact types leave out an acceptor's second label, or weights that are all zero."""
    if fsts.count_arcs(fst) >= _MIN_COMPACT_ARCS:
        is_acceptor = fst.properties(pynini.ACCEPTOR, True) == pynini.ACCEPTOR
        is_unweighted = fst.properties(pynini.UNWEIGHTED, True) == pynini.UNWEIGHTED
        if is_acceptor or is_unweighted:
            kind = "compact" + "_unweighted" * is_unweighted + "_acceptor" * is_acceptor
            return pywrapfst.convert(fst, kind).write_to_string()
    return fst.write_to_string()
