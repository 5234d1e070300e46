"""Joins the readings of a sentence's tokens, and takes them through the sentence and variants phases.

Provenance rides on the input side of the FSTs. The boundary before a word carries the word's number,
and before the variants phase every other arc is given its canonical segment.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence

import pynini

from fstlib.core import fsts
from fstlib.core.errors import GrammarError
from fstlib.core.symbols import BOUNDARY, SILENCE, Symbols
from fstlib.grammar.runtime.cascades import Cascades
from fstlib.grammar.runtime.fixed_words import fixed_words, without_variants
from fstlib.grammar.runtime.token_reader import Reading
from fstlib.grammar.runtime.tokenizer import Token
from fstlib.lattice import NO_WORD, Arc, Word
from fstlib.lattice.arcs import EMPTY_ARC
from fstlib.lattice.posteriors import choice_costs

MAX_ARCS = 5_000_000
FIRST_WORD = 0x110001  # Word numbers lie beyond Unicode, and so apart from symbols.
GAP = FIRST_WORD + NO_WORD

_Entries = list[tuple[int, float]]
"""States from which a word may start, each with the cost of doing so."""
_Node = tuple[int, int, int]
"""A state, the word that it is in, and how many canonical segments of that word lie behind."""


def join_best(tokens: Sequence[Token], readings: Sequence[Sequence[Reading]], cascades: Cascades) -> str:
    """The best reading of each token as one coded string, with a pause at punctuation."""
    symbols, pieces = cascades.symbols, []
    for token, (best, *_) in zip(tokens, readings):
        pieces += [word.pronunciations[0][0] for word in best.words]
        if token.pause:
            pieces[-1] += punctuation_mark(cascades)
            pieces.append(symbols.code(SILENCE))
    if tokens and tokens[-1].pause:
        pieces.pop()
    return BOUNDARY.join(["", *pieces, ""])


def punctuation_mark(cascades: Cascades) -> str:
    """The coded symbol that ends a word before punctuation, in a grammar that asks for one."""
    name = cascades.archive.settings.punctuation
    return cascades.symbols.code(name) if name else ""


def build_arcs(
    tokens: Sequence[Token],
    readings: Sequence[Sequence[Reading]],
    cascades: Cascades,
    canonical: bool = False,
) -> tuple[tuple[Word, ...], tuple[Arc, ...]]:
    """The words and arcs of a sentence's lattice. `canonical` readings skip the sentence phase."""
    if not tokens:
        return (), (EMPTY_ARC,)
    settings, symbols = cascades.archive.settings, cascades.symbols
    words: list[Word] = []
    mark = "" if canonical else punctuation_mark(cascades)
    fst = fsts.from_arcs(_joined_arcs(tokens, readings, words, settings.pauses, mark, symbols), final=1)
    return tuple(words), arcs_through(fst, cascades, canonical, fixed_words(readings))


def arcs_through(
    fst: pynini.Fst, cascades: Cascades, canonical: bool = False, fixed: frozenset[int] = frozenset()
) -> tuple[Arc, ...]:
    """Takes words through the last two phases. `fst` has `FIRST_WORD + index` or `GAP` on each boundary."""
    if not canonical and (cascade := cascades["sentence"]):
        fst = _one_path_each(_apply(fst, cascade, "sentence"), cascades.archive.settings.beam)
    for state in fst.states():
        leaving = fst.mutable_arcs(state)
        for arc in leaving:
            if not arc.ilabel:
                arc.ilabel = arc.olabel
                leaving.set_value(arc)
    if cascade := cascades["variants"]:
        fst = fsts.shrink(_apply(fst, cascade, "variants"))
    arcs = without_variants(_unfold(fst.topsort(), cascades.symbols), fixed)
    return tuple(Arc(*arc[:6], cost) for arc, cost in zip(arcs, choice_costs(arcs)))


def _joined_arcs(
    tokens: Sequence[Token],
    readings: Sequence[Sequence[Reading]],
    words: list[Word],
    pauses: Sequence[float],
    mark: str,
    symbols: Symbols,
) -> Iterator[fsts.ArcTuple]:
    """`# word # word #`, where an inner `#` may be `# sil #`. Adds to `words` as it goes."""
    new_state = itertools.count(2).__next__

    state = 0
    for index, choices in enumerate(readings):
        pause = pauses[tokens[index - 1].pause] if index else 0.0
        entries = yield from pause_arcs(state, pause, symbols, new_state)
        state = new_state()
        for reading in choices:
            numbers = range(len(words), len(words) + len(reading.words))
            words += [Word(word.text, index, word.known) for word in reading.words]
            yield from reading_arcs(reading, numbers, entries, state, new_state)
        if mark and tokens[index].pause:
            yield state, (state := new_state()), 0, ord(mark), 0.0
    yield state, 1, GAP, ord(BOUNDARY), 0.0


def pause_arcs(
    state: int, probability: float, symbols: Symbols, new_state: Callable[[], int]
) -> Generator[fsts.ArcTuple, None, _Entries]:
    """An optional `# sil` after a state. Returns the states from which the next word may start."""
    entries = [(state, -math.log1p(-probability))] if probability < 1 else []
    if probability:
        yield state, (gap := new_state()), GAP, ord(BOUNDARY), -math.log(probability)
        yield gap, (paused := new_state()), 0, symbols.label(SILENCE), 0.0
        entries.append((paused, 0.0))
    return entries


def reading_arcs(
    reading: Reading, numbers: Sequence[int], entries: _Entries, final: int, new_state: Callable[[], int]
) -> Iterator[fsts.ArcTuple]:
    """`# word # word` from each entry to `final`. `numbers` are those of the words in the lattice."""
    sources = [(source, cost + reading.cost) for source, cost in entries]
    for position, (word, number) in enumerate(zip(reading.words, numbers), 1):
        start, end = new_state(), final if position == len(reading.words) else new_state()
        yield from ((source, start, FIRST_WORD + number, ord(BOUNDARY), cost) for source, cost in sources)
        for coded, cost in word.pronunciations:
            states = [start, *(new_state() for _ in coded[1:]), end]
            for source, target, code in zip(states, states[1:], coded):
                yield source, target, 0, ord(code), cost if source == start else 0.0
        sources = [(end, 0.0)]


def _apply(fst: pynini.Fst, cascade: Sequence[pynini.Fst], phase: str) -> pynini.Fst:
    for step in cascade:
        fst = pynini.compose(fst, step)
        if fst.num_states() > MAX_ARCS // 100 and fsts.count_arcs(fst) > MAX_ARCS:
            raise GrammarError(f"the lattice passes the limit of {MAX_ARCS:,} arcs; cut the text up")
    if fsts.is_empty(fst):
        raise GrammarError(f"the grammar's {phase} phase rejects this text")
    if fst.properties(pynini.CYCLIC, True) == pynini.CYCLIC:
        raise GrammarError(f"the grammar's {phase} phase gives endlessly many pronunciations")
    return fst


def _one_path_each(fst: pynini.Fst, beam: float | None) -> pynini.Fst:
    """Keeps only the best way to each canonical form, as a model with back-off offers many."""
    if beam is not None:
        fst.prune(weight=beam)
    mapper = pynini.EncodeMapper(fst.arc_type(), encode_labels=True)
    return pynini.determinize(fst.rmepsilon().encode(mapper), delta=1e-6).decode(mapper)


def _unfold(fst: pynini.Fst, symbols: Symbols) -> list[Arc]:
    """Splits states until each lies at one place in one word, and reads the provenance off the arcs."""
    places: dict[int, dict[tuple[int, int], None]] = defaultdict(dict, {fst.start(): {(NO_WORD, 0): None}})
    numbers: dict[_Node, int] = {}
    end: _Node = (-1, NO_WORD, 0)
    found: list[tuple[int, _Node, str, str, int, int, float]] = []
    for state in fst.states():
        leaving = [(arc.ilabel, arc.olabel, float(arc.weight), arc.nextstate) for arc in fst.arcs(state)]
        final = float(fst.final(state))
        for word, segment in places.pop(state, ()):
            numbers[state, word, segment] = source = len(numbers)
            if final < math.inf:
                found.append((source, end, "", "", NO_WORD, 0, final))
            for ilabel, olabel, cost, target in leaving:
                phone = "" if olabel == ord(BOUNDARY) else symbols.name(olabel)
                if ilabel >= GAP:
                    place = (ilabel - FIRST_WORD, 0)
                    found.append((source, (target, *place), phone, "", NO_WORD, 0, cost))
                else:
                    canonical = "" if word == NO_WORD or ilabel == ord(BOUNDARY) else symbols.name(ilabel)
                    place = (word, segment + bool(canonical))
                    found.append((source, (target, *place), phone, canonical, word, segment, cost))
                places[target][place] = None
    numbers[end] = len(numbers)
    return [Arc(arc[0], numbers[arc[1]], *arc[2:]) for arc in found]
