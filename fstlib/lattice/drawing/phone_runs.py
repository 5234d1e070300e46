"""Merges a lattice's arcs into as few runs of phones as have the same paths. A picture draws each once."""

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
class PhoneRun:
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


def to_runs(shown: list[tuple[Arc, float]], best: set[Arc]) -> list[PhoneRun]:
    """From sorted arcs with their probabilities, and those of the best path."""
    return _join_runs(_skip_empty(_share_endings(_minimised(shown, best))))


def _minimised(shown: list[tuple[Arc, float]], best: set[Arc]) -> list[PhoneRun]:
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
    steps = [[step] if step.phone or step.canonical else [] for step in labels]
    runs = {
        (state, arc.ilabel): PhoneRun(state, arc.nextstate, list(steps[arc.ilabel - 1]), 0.0, False)
        for state, arc in fsts.arcs_of(pynini.determinize(fst).minimize().topsort())
    }
    # Each state of the lattice is shared out among the states of the drawing, as its paths are.
    shares: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float), {0: {0: 1.0}})
    best_state = 0
    for (arc, probability), label in zip(shown, coded):
        total = sum(shares[arc.source].values()) or 1.0
        for state, share in shares[arc.source].items():
            run = runs[state, label]
            run.probability += probability * share / total
            shares[arc.target][run.target] += probability * share / total
        if arc in best:
            runs[best_state, label].is_best, best_state = True, runs[best_state, label].target
    return list(runs.values())


def _share_endings(runs: list[PhoneRun]) -> list[PhoneRun]:
    """Runs that are alike and lead to one state become one, to which empty runs lead."""
    alike = defaultdict(list)
    for run in runs:
        alike[run.target, *run.steps].append(run)
    places = []
    for index, group in enumerate(alike.values(), 1):
        first, end = group[0], (group[0].target, 0)
        if len(group) == 1 or not first.steps:
            places += [((run.source, 0), end, run) for run in group]
            continue
        meeting = (first.target - 1, index)
        places += [((run.source, 0), meeting, replace(run, steps=[])) for run in group]
        total, is_best = sum(run.probability for run in group), any(run.is_best for run in group)
        places.append((meeting, end, replace(first, probability=total, is_best=is_best)))
    ends = sorted({end for source, target, _ in places for end in (source, target)})
    states = {end: state for state, end in enumerate(ends)}
    places.sort(key=lambda place: place[0])
    return [replace(run, source=states[source], target=states[end]) for source, end, run in places]


def _skip_empty(runs: list[PhoneRun]) -> list[PhoneRun]:
    """Drops an empty run that is the only way out of its source, or the only way into its target."""
    leaving = Counter(run.source for run in runs)
    moved: dict[int, int] = {}
    kept = []
    for run in reversed(runs):
        run.target = moved.get(run.target, run.target)
        if not run.steps and leaving[run.source] == 1 and run.source:
            moved[run.source] = run.target
        else:
            kept.append(run)
    entering = Counter(run.target for run in kept)
    runs, moved = [], {}
    for run in reversed(kept):
        run.source = moved.get(run.source, run.source)
        if not run.steps and entering[run.target] == 1 and leaving[run.target]:
            moved[run.target] = run.source
        else:
            runs.append(run)
    return runs


def _join_runs(runs: list[PhoneRun]) -> list[PhoneRun]:
    leaving, entering = Counter(run.source for run in runs), defaultdict(list)
    for run in runs:
        entering[run.target].append(run)
    joined = []
    for run in runs:
        before = entering[run.source]
        if len(before) == leaving[run.source] == 1 and before[0].word == run.word:
            before[0].steps += run.steps
            before[0].target = run.target
            entering[run.target][entering[run.target].index(run)] = before[0]
        else:
            joined.append(run)
    return joined
