"""AT&T text, as `fstprint` writes it and `fstcompile` reads it."""

import math
from collections.abc import Iterable
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.symbol_tables import Tables
from fstlib.core.symbols import EPSILON
from fstlib.lattice.formats.graph import Graph, number
from fstlib.lattice.formats.transducer import Transducer, Transition, Weight


def format_att(graph: Graph, tables: Tables) -> str:
    """Words in and phones out, as in `Lattice.fst`. The first line's source is the start state."""
    lines = []
    for link in graph.links:
        tables.words.add(link.word)
        tables.phones.add(link.phone)
        labels = f"{link.word or EPSILON}\t{link.phone or EPSILON}"
        lines.append(f"{link.source}\t{link.target}\t{labels}\t{number(link.cost + link.acoustic)}\n")
    return "".join([*lines, f"{graph.final}\n"])


def parse_att(text: str, path: Path, acceptor: bool | None = None) -> Transducer:
    """Reads a transducer or an acceptor. A weight may be Kaldi's pair, `graph,acoustic`.

    In Kaldi's compact lattices, which it writes by default, a weight has a third part, and labels are words.
    """
    rows = [(line, fields) for line, row in enumerate(text.split("\n"), 1) if (fields := row.split())]
    labels = 1 if (_is_acceptor(fields for _, fields in rows) if acceptor is None else acceptor) else 2
    transitions, finals = [], {}
    for line, fields in rows:
        try:
            if len(fields) <= 2:
                finals[_state(fields[0])] = _weight(*fields[1:])
            elif len(fields) - labels in (2, 3):
                ends, weight = map(_state, fields[:2]), _weight(*fields[2 + labels :])
                transitions.append(Transition(next(ends), next(ends), fields[2], fields[1 + labels], weight))
            else:
                raise ValueError(f"an arc has {2 + labels} or {3 + labels} fields, not {len(fields)}")
        except ValueError as error:
            raise FstlibError(f"is not a line of AT&T text: {error}", path, line) from None
    if not rows:
        raise FstlibError("is empty", path)
    has_words = labels == 1 and any(fields[-1].count(",") == 2 for _, fields in rows)
    return Transducer(int(rows[0][1][0]), transitions, finals, labels == 1, has_words=has_words)


def _is_acceptor(rows: Iterable[list[str]]) -> bool:
    """Four fields may end in a weight or in a label. A whole number is taken for a label."""
    arcs = [fields for fields in rows if len(fields) > 2]
    if any(len(fields) > 4 for fields in arcs):
        return False
    return any(len(fields) == 3 or _is_fraction(fields[3]) for fields in arcs)


def _is_fraction(field: str) -> bool:
    try:
        return not field.isdecimal() and math.isfinite(_weight(field)[0])
    except ValueError:
        return False


def _state(field: str) -> int:
    if not field.isdecimal() or len(field) > 18:
        raise ValueError(f"{field[:40]!r} is not the number of a state")
    return int(field)


def _weight(field: str = "0") -> Weight:
    cost, acoustic, *_ = [*field.split(","), "0"]
    try:
        return float(cost), float(acoustic)
    except ValueError:
        raise ValueError(f"{field[:40]!r} is not a weight") from None
