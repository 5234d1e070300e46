"""Pronounces another decoder's lattice of words, with the same rules across words as a sentence gets."""

import itertools
import math
from collections.abc import Callable, Iterator

import pynini

from fstlib.core import fsts
from fstlib.core.symbols import BOUNDARY, SILENCE
from fstlib.grammar.runtime.sentence_lattice import FIRST_WORD, GAP, arcs_through, build_arcs
from fstlib.grammar.runtime.token_reader import Choices, Reader
from fstlib.lattice import Arc, Word
from fstlib.lattice.arcs import Link
from fstlib.lattice.formats.from_graph import word_depths
from fstlib.lattice.formats.graph import Graph


def pronounce_graph(graph: Graph, reader: Reader) -> tuple[tuple[Word, ...], tuple[Arc, ...]]:
    """Keeps the language model's costs. The other decoder's times, pauses and acoustic scores are dropped."""
    graph = _token_graph(graph, reader)
    if not any(link.word for link in graph.links):
        return build_arcs([], [], reader.cascades)
    words: dict[Word, int] = {}
    joined = fsts.from_arcs(_joined_arcs(graph, reader, words), graph.final).connect()
    return tuple(words), arcs_through(joined, reader.cascades)


def _token_graph(graph: Graph, reader: Reader) -> Graph:
    """A token on each link but those that end, and one path for each sentence, however often it was timed."""
    labels, new_state = {"": 0}, itertools.count(graph.final + 1).__next__
    arcs = []
    for link in graph.links:
        tokens = [token.text for token in reader.tokenize(link.word.replace("_", " "))] or [""]
        states = [link.source, *(new_state() for _ in tokens[1:]), link.target]
        for source, target, token in zip(states, states[1:], tokens):
            label = labels.setdefault(token, len(labels))
            arcs.append((source, target, label, label, link.cost if source == link.source else 0.0))
    fst = pynini.determinize(fsts.from_arcs(arcs, graph.final).rmepsilon(), delta=1e-6).minimize().topsort()
    names, final = list(labels), fst.num_states()
    links = []
    for state in fst.states():
        links += [
            Link(state, arc.nextstate, "", names[arc.ilabel], float(arc.weight)) for arc in fst.arcs(state)
        ]
        if (cost := float(fst.final(state))) < math.inf:
            links.append(Link(state, final, "", "", cost))
    return Graph(graph.name, links, final)


def _joined_arcs(
    graph: Graph, reader: Reader, words: dict[Word, int]
) -> Iterator[tuple[int, int, int, int, float]]:
    """`# word # word #` along every path, where an inner `#` may be `# sil #`. Adds to `words` as it goes."""
    settings, boundary = reader.cascades.archive.settings, ord(BOUNDARY)
    new_state, depths, pause = (
        itertools.count(graph.final + 1).__next__,
        word_depths(graph),
        settings.pauses[0],
    )
    for state, links in itertools.groupby(graph.links, lambda link: link.source):
        entries = [(state, -math.log1p(-pause) if state else 0.0)] if pause < 1 or not state else []
        if state and pause:
            yield state, (gap := new_state()), GAP, boundary, -math.log(pause)
            yield gap, (paused := new_state()), 0, reader.symbols.label(SILENCE), 0.0
            entries.append((paused, 0.0))
        for link in links:
            if not link.word:
                yield state, link.target, GAP, boundary, link.cost
                continue
            for reading in reader.readings(link.word, settings.readings):
                sources = [(source, cost + link.cost + reading.cost) for source, cost in entries]
                for position, word in enumerate(reading.words, 1):
                    start, end = new_state(), link.target if position == len(reading.words) else new_state()
                    label = FIRST_WORD + words.setdefault(
                        Word(word.text, depths[state], word.known), len(words)
                    )
                    yield from ((source, start, label, boundary, cost) for source, cost in sources)
                    yield from _pronunciations(word.pronunciations, start, end, new_state)
                    sources = [(end, 0.0)]


def _pronunciations(
    choices: Choices, start: int, end: int, new_state: Callable[[], int]
) -> Iterator[tuple[int, int, int, int, float]]:
    for coded, cost in choices:
        states = [start, *(new_state() for _ in coded[1:]), end]
        for index, code in enumerate(coded):
            yield states[index], states[index + 1], 0, ord(code), 0.0 if index else cost
