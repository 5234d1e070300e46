"""Pronounces another decoder's lattice of words, with the same rules across words as a sentence gets."""

import itertools
import math
from collections.abc import Iterator

import pynini

from fstlib.core import fsts
from fstlib.core.symbols import BOUNDARY
from fstlib.grammar.runtime.sentence_lattice import (
    GAP,
    arcs_through,
    build_arcs,
    pause_arcs,
    reading_arcs,
)
from fstlib.grammar.runtime.token_reader import TokenReader
from fstlib.lattice import Arc, Word
from fstlib.lattice.arcs import Link
from fstlib.lattice.formats.from_graph import word_depths
from fstlib.lattice.formats.graph import Graph


def pronounce_graph(graph: Graph, reader: TokenReader) -> tuple[tuple[Word, ...], tuple[Arc, ...]]:
    """Keeps the language model's costs. The other decoder's times, pauses and acoustic scores are dropped."""
    graph = _token_graph(graph, reader)
    if not any(link.word for link in graph.links):
        return build_arcs([], [], reader.cascades)
    words: dict[Word, int] = {}
    joined = fsts.from_arcs(_joined_arcs(graph, reader, words), graph.final).connect()
    return tuple(words), arcs_through(joined, reader.cascades)


def _token_graph(graph: Graph, reader: TokenReader) -> Graph:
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
        for arc in fst.arcs(state):
            links.append(Link(state, arc.nextstate, "", names[arc.ilabel], float(arc.weight)))
        if (cost := float(fst.final(state))) < math.inf:
            links.append(Link(state, final, "", "", cost))
    return Graph(graph.name, links, final)


def _joined_arcs(graph: Graph, reader: TokenReader, words: dict[Word, int]) -> Iterator[fsts.ArcTuple]:
    """`# word # word #` along every path, where an inner `#` may be `# sil #`. Adds to `words` as it goes."""
    settings, depths = reader.cascades.archive.settings, word_depths(graph)
    new_state = itertools.count(graph.final + 1).__next__
    for state, links in itertools.groupby(graph.links, lambda link: link.source):
        pause = settings.pauses[0] if state else 0.0
        entries = yield from pause_arcs(state, pause, reader.symbols, new_state)
        for link in links:
            if not link.word:
                yield state, link.target, GAP, ord(BOUNDARY), link.cost
                continue
            sources = [(source, cost + link.cost) for source, cost in entries]
            for reading in reader.readings(link.word, settings.readings):
                spoken = (Word(word.text, depths[state], word.known) for word in reading.words)
                numbers = [words.setdefault(word, len(words)) for word in spoken]
                yield from reading_arcs(reading, numbers, sources, link.target, new_state)
