"""OpenFst's binary FSTs.

OpenFst can abort the process on a damaged file, so a stranger's file is taken apart here instead.
"""

import struct
from pathlib import Path
from typing import Any

from fstlib.core import fsts, sttable
from fstlib.core.errors import FstlibError
from fstlib.core.symbol_tables import Tables
from fstlib.lattice.formats.graph import Graph
from fstlib.lattice.formats.transducer import Transducer, Transition, Weight

_WEIGHTS = {"standard": "f", "log": "f", "log64": "d", "lattice4": "ff"}
_HAS_INPUT_TABLE, _HAS_OUTPUT_TABLE, _IS_ALIGNED = 1, 2, 4
_ALIGNMENT_BYTES = 16


def format_fst(graph: Graph, tables: Tables) -> bytes:
    """Words in and phones out, as in `Lattice.fst`, with symbol tables."""
    words, phones = tables.words, tables.phones
    arcs = []
    for source, target, phone, word, cost, acoustic in graph.links:
        arcs.append((source, target, words[word], phones[phone], cost + acoustic))
    fst = fsts.from_arcs(arcs, graph.final)
    fst.set_input_symbols(words.subset((link.word for link in graph.links), "words"))
    fst.set_output_symbols(phones.subset((link.phone for link in graph.links), "phones"))
    return fst.write_to_string()


def parse_fst(data: bytes, path: Path) -> Transducer:
    """Reads a vector or const FST, in the tropical or log semiring or with Kaldi's lattice weights."""
    cursor = _Cursor(data)
    try:
        _, kind, arc_type = cursor.take("i"), cursor.string(), cursor.string()
        if kind not in ("vector", "const") or arc_type not in _WEIGHTS:
            cause = f"is a {kind[:20]!r} FST with {arc_type[:20]!r} arcs"
            raise FstlibError(f"{cause}; only vector and const FSTs of {', '.join(_WEIGHTS)} are read", path)
        version, flags, _, start, states, _ = cursor.take("iiQqqq")
        tables = [cursor.table() if flags & flag else {} for flag in (_HAS_INPUT_TABLE, _HAS_OUTPUT_TABLE)]
        if kind == "vector":
            finals, arcs = _vector_body(cursor, _WEIGHTS[arc_type], states)
        else:
            is_aligned = version == 1 or flags & _IS_ALIGNED
            finals, arcs = _const_body(cursor, _WEIGHTS[arc_type], states, is_aligned)
    except (struct.error, ValueError, OverflowError):
        raise FstlibError("is damaged or cut short", path) from None
    transitions = [
        Transition(state, target, str(ilabel), str(olabel), _pair(weight))
        for state, (ilabel, olabel, *weight, target) in arcs
    ]
    is_acceptor = all(arc.input == arc.output for arc in transitions) and tables[1] in (tables[0], {})
    return Transducer(start, transitions, dict(enumerate(map(_pair, finals))), is_acceptor, tables)


def split_far(data: bytes, path: Path) -> dict[str, bytes]:
    """The FSTs of an archive, each still serialised."""
    try:
        return sttable.unpack(data)
    except (struct.error, ValueError, OverflowError):
        raise FstlibError("is damaged or cut short", path) from None


def _pair(weight: list[float]) -> Weight:
    return weight[0], sum(weight[1:], 0.0)


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from("<" + layout, self.data, self.at)
        self.at += struct.calcsize("<" + layout)
        return values

    def string(self) -> str:
        return self.take(f"{self.take('i')[0]}s")[0].decode()

    def table(self) -> dict[str, int]:
        self.take("i"), self.string()
        return {self.string(): self.take("q")[0] for _ in range(self.take("qq")[1])}

    def align(self, is_aligned: bool) -> None:
        self.at += -self.at % _ALIGNMENT_BYTES if is_aligned else 0


_Body = tuple[list[list[float]], list[tuple[int, tuple[Any, ...]]]]
"""Each state's final weight, and each arc with its source."""


def _vector_body(cursor: _Cursor, weight: str, states: int) -> _Body:
    finals: list[list[float]] = []
    arcs: list[tuple[int, tuple[Any, ...]]] = []
    while len(finals) < states or (states < 0 and cursor.at < len(cursor.data)):  # A pipe's has no count.
        *final, count = cursor.take(weight + "q")
        arcs += [(len(finals), cursor.take(f"ii{weight}i")) for _ in range(count)]
        finals.append(final)
    return finals, arcs


def _const_body(cursor: _Cursor, weight: str, states: int, is_aligned: bool) -> _Body:
    cursor.align(is_aligned)
    heads = [cursor.take(weight + "IIII") for _ in range(states)]
    cursor.align(is_aligned)
    layout = f"ii{weight}i" + "4x" * (weight == "d")
    arcs = [(state, cursor.take(layout)) for state, head in enumerate(heads) for _ in range(head[-3])]
    return [list(head[:-4]) for head in heads], arcs
