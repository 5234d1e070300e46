"""Kaldi's text archives of lattices."""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Iterator

from fstlib.core.symbol_tables import Tables
from fstlib.lattice.arcs import Link
from fstlib.lattice.formats.graph import Graph, number
from fstlib.lattice.formats.transducer import Transducer
from fstlib.lattice.formats.word_aligned import word_aligned

_FRAMES_PER_SECOND = 100  # Kaldi's default, which its tools assume.


def format_kaldi_lattice(graph: Graph, tables: Tables) -> str:
    """The key, arcs with phones in and words out, weighted `graph,acoustic`, and an empty line."""
    if has_frames := _has_frames(graph):
        graph = word_aligned(graph)
    arcs = (
        f"{link.source}\t{link.target}\t{tables.phones[link.phone]}\t{tables.words[link.word]}\t"
        f"{number(link.cost)},{number(link.acoustic)}\n"
        for link in (_frame_by_frame(graph) if has_frames else graph.links)
    )
    return "".join([f"{graph.name} \n", *arcs, f"{graph.final}\t0,0\n\n"])


def _frames(graph: Graph, link: Link) -> int:
    assert graph.times
    start, end = (round(graph.times[state] * _FRAMES_PER_SECOND) for state in link[:2])
    return end - start


def _has_frames(graph: Graph) -> bool:
    """Whether the lattice is timed, and no time passes without a phone."""
    return bool(graph.times) and all(link.phone or not _frames(graph, link) for link in graph.links)


def _frame_by_frame(graph: Graph) -> Iterator[Link]:
    """Kaldi tells time by counting input labels, so a phone is repeated for each of its frames."""
    new_state = itertools.count(graph.final + 1).__next__
    for link in graph.links:
        frames = _frames(graph, link)
        states = [link.source, *(new_state() for _ in range(frames - 1)), link.target]
        yield link._replace(target=states[1], phone=link.phone if frames else "")
        yield from (Link(*ends, link.phone, "", 0.0) for ends in itertools.pairwise(states[1:]))


def without_frames(lattice: Transducer) -> Transducer:
    """Makes one arc again of a scored phone and its repeats, which have no weight of their own."""
    entering = Counter(arc.target for arc in lattice.transitions)
    leaving = Counter(arc.source for arc in lattice.transitions)
    repeats = {
        arc.source: arc
        for arc in lattice.transitions
        if entering[arc.source] == leaving[arc.source] == 1 and arc.source not in lattice.finals
        if arc.input != "0" and arc.output == "0" and arc.weight == (0, 0)
    }
    joined, absorbed = [], set()
    for arc in lattice.transitions:
        while arc.weight[1] and arc.target in repeats and repeats[arc.target].input == arc.input:
            absorbed.add(arc.target)
            arc = arc._replace(target=repeats.pop(arc.target).target)
        joined.append(arc)
    return dataclasses.replace(lattice, transitions=[arc for arc in joined if arc.source not in absorbed])


def split_archive(text: str) -> dict[str, str]:
    """Each key's lattice. It keeps its place in the file, so that errors name the right line."""
    spans: dict[str, tuple[int, list[str]]] = {}
    rows: list[str] | None = None
    for index, row in enumerate(text.split("\n")):
        if not row.strip():
            rows = None
        elif rows is None:
            spans[row.strip()] = (index + 1, rows := [])
        else:
            rows.append(row)
    return {key: "\n" * start + "\n".join(rows) for key, (start, rows) in spans.items()}
