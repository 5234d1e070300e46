"""The text that `k2.Fsa.from_str(text, acceptor=False)` reads."""

from fstlib.core.symbol_tables import Tables
from fstlib.lattice.formats.graph import Graph, number


def format_k2(graph: Graph, tables: Tables) -> str:
    """Phones are labels and words aux_labels. Scores are log probabilities, and -1 enters the last state."""
    arcs = (
        f"{link.source} {link.target} {tables.phones[link.phone]} {tables.words[link.word]} "
        f"{number(-link.cost - link.acoustic)}\n"
        for link in graph.links
    )
    return "".join([*arcs, f"{graph.final} {graph.final + 1} -1 -1 0\n{graph.final + 1}\n"])
