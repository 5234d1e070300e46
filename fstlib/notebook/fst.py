"""Any Pynini FST as a picture. Of a huge one, only the states nearest the start are ever read."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import pynini

from fstlib.lattice.drawing.dot import BEST, CHANGED, FONT, OTHER, text
from fstlib.notebook import page

MAX_STATES = 24
_MAX_EDGES = 70
_MAX_ARCS_READ = 2000
_MAX_LABELS = 6

_Edges = dict[tuple[int, int], list[tuple[str, str, float]]]
"""The input, output and cost of the arcs between two states."""


def fst_html(fst: pynini.Fst, title: str = "FST") -> page.Html:
    facts = [page.count(fst.num_states(), "state")]
    if fst.num_states() <= 1_000_000:
        facts.append(page.count(sum(map(fst.num_arcs, fst.states())), "arc"))
    if fst.start() == pynini.NO_STATE_ID:
        return page.card(title, facts, page.note("It accepts nothing."))
    edges, is_whole = _near_start(fst)
    picture = page.picture("\n".join(_dot(fst, edges)), title)
    parts = [picture, "" if is_whole else page.note("Showing only a part, near the start.")]
    if "<img" not in picture:
        rows = ((str(a), str(b), page.phones(", ".join(_labels(arcs)))) for (a, b), arcs in edges.items())
        parts.append(page.table(("from", "to", "arcs"), rows))
    return page.card(title, facts, *parts)


def _namer(table: pynini.SymbolTableView | None) -> Callable[[int], str]:
    """Without a symbol table, labels are taken for characters, as Pynini's strings make them."""

    def name(label: int) -> str:
        if label and table is not None and table.member(label):
            return table.find(label)
        if 32 <= label < 0x110000 and chr(label).isprintable():
            return chr(label).replace(" ", "␣")
        return str(label) if label else "∅"

    return name


def _near_start(fst: pynini.Fst) -> tuple[_Edges, bool]:
    """Breadth first. Also says whether that was all of it."""
    read, written = _namer(fst.input_symbols()), _namer(fst.output_symbols())
    edges: _Edges = defaultdict(list)
    states, is_whole = [fst.start()], True
    for state in states:
        is_whole &= fst.num_arcs(state) <= _MAX_ARCS_READ
        for arc in itertools.islice(fst.arcs(state), _MAX_ARCS_READ):
            is_new = arc.nextstate not in states
            is_full = len(edges) >= _MAX_EDGES or (is_new and len(states) >= MAX_STATES)
            if is_full and (state, arc.nextstate) not in edges:
                is_whole = False
                continue
            states += [arc.nextstate] * is_new
            edges[state, arc.nextstate].append((read(arc.ilabel), written(arc.olabel), float(arc.weight)))
    return edges, is_whole


def _labels(arcs: list[tuple[str, str, float]]) -> list[str]:
    """Changes come first. The many symbols that merely pass share a line for each weight."""
    lines, passing = [], defaultdict(list)
    for read, written, cost in arcs:
        weight = f" ({math.exp(-cost):.2g})" if 1e-6 < cost < 700 else f" /{cost:.3g}" * (abs(cost) > 1e-6)
        if read == written:
            passing[weight].append(read)
        else:
            lines.append(f"{read} → {written}{weight}")
    for weight, names in passing.items():
        shown = names if len(names) <= _MAX_LABELS else [*names[:3], f"+{len(names) - 3}"]
        lines.append(" ".join(shown) + weight)
    if len(lines) > _MAX_LABELS:
        lines[_MAX_LABELS - 1 :] = [f"{len(lines) - _MAX_LABELS + 1} more"]
    return lines


def _dot(fst: pynini.Fst, edges: _Edges) -> Iterator[str]:
    yield "digraph fst { graph [rankdir=LR nodesep=0.2 ranksep=0.25 pad=0.1]"
    yield f'node [fontname="{FONT}" fontsize=10 width=0.3 margin=0 color="{OTHER}"]'
    yield f'edge [fontname="{FONT}" fontsize=11 arrowsize=0.6 color="{OTHER}"]'
    for state in dict.fromkeys([fst.start(), *(target for _, target in edges)]):
        shape = "doublecircle" if float(fst.final(state)) < math.inf else "circle"
        start = f'color="{BEST}" style=filled fillcolor="#dfebfc"' * (state == fst.start())
        yield f"{state} [shape={shape} {start}]"
    for (source, target), arcs in edges.items():
        lines = (
            f'<FONT COLOR="{CHANGED}">{text(line)}</FONT>' if " → " in line else text(line)
            for line in _labels(arcs)
        )
        yield f"{source} -> {target} [label=<{'<BR/>'.join(lines)}>]"
    yield "}"
