"""A lattice as other programs know it: links with labels, and nothing about where they came from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fstlib.core.alphabet import Alphabet
from fstlib.lattice import NO_WORD, Lattice
from fstlib.lattice.arcs import Link

_RESERVED = re.compile(r"\\*(<eps>|</?s>|#\d+|!NULL)")


@dataclass(frozen=True)
class Graph:
    """What is written has sorted links, from state 0 to the last state. What is read may be any graph."""

    name: str
    links: Sequence[Link]
    final: int
    start: int = 0
    times: Sequence[float] | None = None


def symbol(label: str) -> str:
    """A label as one field of a line, which no decoder takes for one of its own symbols."""
    label = "_".join(label.split())
    return "\\" + label if _RESERVED.fullmatch(label) else label


def unescaped(name: str) -> str:
    return name[1:] if name.startswith("\\") and _RESERVED.fullmatch(name) else name


def number(value: float) -> str:
    """A weight, to the precision of the 32-bit floats that decoders keep, and never as -0."""
    return f"{value + 0.0:.9g}"


def to_graph(lattice: Lattice, name: str, alphabet: Alphabet, marks: bool) -> Graph:
    """A phone that the alphabet writes as several symbols becomes a chain of links."""
    labels = {
        phone: [symbol(part) for part in alphabet.label(phone).split()] or [""]
        for phone in {arc.phone for arc in lattice.arcs}
        if marks or phone not in lattice.marks
    }
    inside = {(arc.target, arc.word) for arc in lattice.arcs}
    places = {(state, 0, 0) for state in range(lattice.final + 1)}
    chains = []
    for index, arc in enumerate(lattice.arcs):
        phones = labels.get(arc.phone, [""])
        inner = [(arc.source, index, n) for n in range(1, len(phones))]
        stops = [(arc.source, 0, 0), *inner, (arc.target, 0, 0)]
        is_first = arc.word != NO_WORD and (arc.source, arc.word) not in inside
        word = symbol(lattice.words[arc.word].text) if is_first else ""
        chains.append((stops[0], stops[1], phones[0], word, arc.cost, arc.acoustic))
        chains += [(*ends, "", 0.0, 0.0) for ends in zip(stops[1:], stops[2:], phones[1:])]
        places.update(stops)
    states = {place: state for state, place in enumerate(sorted(places))}
    links = [Link(states[source], states[target], *rest) for source, target, *rest in chains]  # type: ignore[arg-type]
    times = lattice.times and [_time(lattice, labels, *place) for place in states]
    return Graph(name, sorted(links, key=lambda link: link.source), len(states) - 1, 0, times)


def _time(lattice: Lattice, labels: Mapping[str, Sequence[str]], state: int, arc: int, part: int) -> float:
    """The time of a state, or of a place inside an arc, whose symbols share its duration evenly."""
    assert lattice.times
    if not part:
        return lattice.times[state]
    duration = lattice.times[lattice.arcs[arc].target] - lattice.times[state]
    return lattice.times[state] + duration * part / len(labels[lattice.arcs[arc].phone])
