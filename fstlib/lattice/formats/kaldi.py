"""Kaldi's text archives of lattices."""

from fstlib.core.symbol_tables import Tables
from fstlib.lattice.formats.graph import Graph, number


def format_kaldi_lattice(graph: Graph, tables: Tables) -> str:
    """The key, arcs with phones in and words out, weighted `graph,acoustic`, and an empty line."""
    arcs = (
        f"{link.source}\t{link.target}\t{tables.phones[link.phone]}\t{tables.words[link.word]}\t"
        f"{number(link.cost)},{number(link.acoustic)}\n"
        for link in graph.links
    )
    return "".join([f"{graph.name} \n", *arcs, f"{graph.final}\t0,0\n\n"])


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
