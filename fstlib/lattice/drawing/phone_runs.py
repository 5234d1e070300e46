"""Turns a lattice's arcs into as few boxes as can show them."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import pynini

from fstlib.core import fsts
from fstlib.lattice import NO_WORD, Arc


class Step(NamedTuple):
    phone: str
    canonical: str
    word: int


@dataclass(eq=False)
class Box:
    """A run of steps with no choice on the way."""

    source: int
    target: int
    steps: list[Step]
    """Those with something to show: a phone, or the deletion of one."""
    probability: float
    is_best: bool

    @property
    def word(self) -> int:
        return self.steps[0].word if self.steps else NO_WORD


def to_boxes(shown: list[tuple[Arc, float]], best: set[Arc]) -> list[Box]:
    """From sorted arcs with their probabilities, and those of the best path."""
    return _join_runs(_skip_empty(_share_endings(_fewest_boxes(shown, best))))


def _fewest_boxes(shown: list[tuple[Arc, float]], best: set[Arc]) -> list[Box]:
    """The smallest graph with the same paths, so that no phone is drawn twice for its weight or time."""
    labels: dict[Step, int] = {}
    # An empty arc is told apart by what follows it, so that the ways into a word still meet.
    ahead = {arc.source: arc.word for arc, _ in shown}
    coded = []
    for arc, _ in shown:
        word = arc.word if arc.phone or arc.canonical else ahead.get(arc.target, NO_WORD)
        coded.append(labels.setdefault(Step(arc.phone, arc.canonical, word), len(labels) + 1))
    fst = fsts.from_arcs(((*arc[:2], n, n, 0.0) for (arc, _), n in zip(shown, coded)), shown[-1][0].target)
    for state in {arc.target for arc, _ in shown} - {arc.source for arc, _ in shown}:
        fst.set_final(state)
    steps = [[step] * bool(step.phone or step.canonical) for step in labels]
    boxes = {
        (state, arc.ilabel): Box(state, arc.nextstate, list(steps[arc.ilabel - 1]), 0.0, False)
        for state, arc in fsts.arcs_of(pynini.determinize(fst).minimize().topsort())
    }
    # Each state of the lattice is shared out among the states of the drawing, as its paths are.
    shares: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float), {0: {0: 1.0}})
    best_state = 0
    for (arc, probability), label in zip(shown, coded):
        total = sum(shares[arc.source].values()) or 1.0
        for state, share in shares[arc.source].items():
            box = boxes[state, label]
            box.probability += probability * share / total
            shares[arc.target][box.target] += probability * share / total
        if arc in best:
            boxes[best_state, label].is_best, best_state = True, boxes[best_state, label].target
    return list(boxes.values())


def _share_endings(boxes: list[Box]) -> list[Box]:
    """Boxes that are alike and lead to one state become one, to which empty boxes lead."""
    alike = defaultdict(list)
    for box in boxes:
        alike[box.target, *box.steps].append(box)
    places = []
    for index, group in enumerate(alike.values(), 1):
        first, end = group[0], (group[0].target, 0)
        if len(group) == 1 or not first.steps:
            places += [((box.source, 0), end, box) for box in group]
            continue
        meeting = (first.target - 1, index)
        places += [((box.source, 0), meeting, replace(box, steps=[])) for box in group]
        total, is_best = sum(box.probability for box in group), any(box.is_best for box in group)
        places.append((meeting, end, replace(first, probability=total, is_best=is_best)))
    states = {
        place: state for state, place in enumerate(sorted({end for place in places for end in place[:2]}))
    }
    places.sort(key=lambda place: place[0])
    return [replace(box, source=states[source], target=states[end]) for source, end, box in places]


def _skip_empty(boxes: list[Box]) -> list[Box]:
    """Drops an empty box that is the only way out of its source, or the only way into its target."""
    leaving = Counter(box.source for box in boxes)
    moved: dict[int, int] = {}
    kept = []
    for box in reversed(boxes):
        box.target = moved.get(box.target, box.target)
        if not box.steps and leaving[box.source] == 1 and box.source:
            moved[box.source] = box.target
        else:
            kept.append(box)
    entering = Counter(box.target for box in kept)
    boxes, moved = [], {}
    for box in reversed(kept):
        box.source = moved.get(box.source, box.source)
        if not box.steps and entering[box.target] == 1 and leaving[box.target]:
            moved[box.target] = box.source
        else:
            boxes.append(box)
    return boxes


def _join_runs(boxes: list[Box]) -> list[Box]:
    leaving, entering = Counter(box.source for box in boxes), defaultdict(list)
    for box in boxes:
        entering[box.target].append(box)
    joined = []
    for box in boxes:
        before = entering[box.source]
        if len(before) == leaving[box.source] == 1 and before[0].word == box.word:
            before[0].steps += box.steps
            before[0].target = box.target
            entering[box.target][entering[box.target].index(box)] = before[0]
        else:
            joined.append(box)
    return joined
