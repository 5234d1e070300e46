"""Transformation-based learning of letter-to-sound rules, after Brill, Bouma and Uneson.

Each step finds the rule that corrects the most errors, less those that it makes, and applies it.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fstlib.learn.pairs import Pair
from fstlib.learn.tbl_corpus import Corpus, Transformation, Word

__all__ = ["SEARCHES", "Transformation", "learn_transformations", "transform"]

SEARCHES = ("exhaustive", "monte-carlo")
_SAMPLED_ERRORS = 30  # For each rule, in a Monte Carlo search.
_MAX_FAILED_SAMPLES = 20  # In a row, without a good rule.

_Candidate = tuple[int, int, int]
"""A rule's score, the key of its target and context, and its output."""


def learn_transformations(
    guesses: Sequence[Word],
    truths: Sequence[Word],
    *,
    threshold: int = 2,
    search: str = "exhaustive",
    classes: Mapping[str, str] | None = None,
    seed: int = 0,
) -> Iterator[Transformation]:
    """Yields rules in the order of application, for as long as one scores `threshold` or more.

    `classes` gives the name of each letter's class, and lets contexts use those.
    """
    if threshold < 1 or search not in SEARCHES:
        raise ValueError(f"threshold must be at least 1, and search one of {SEARCHES}")
    corpus = Corpus(guesses, truths, classes or {})
    steps = _exhaustive(corpus, threshold) if search == "exhaustive" else _sampled(corpus, threshold, seed)
    return (corpus.describe(key, output, score) for score, key, output in steps)


def transform(
    words: Sequence[Word], rules: Sequence[Transformation], classes: Mapping[str, str] | None = None
) -> list[tuple[Pair, ...]]:
    """The words after the rules, as the learner applies them."""
    corpus = Corpus(words, words, classes or {}, [pair for rule in rules for pair in rule[:2]])
    for rule in rules:
        if (key := corpus.key_of(rule)) is not None:
            corpus.current[corpus.matches(key)] = corpus.numbers[rule.output]
    return corpus.words()


def _exhaustive(corpus: Corpus, threshold: int) -> Iterator[_Candidate]:
    """Keeps the score of every possible rule, and counts again only near what a rule has changed."""
    broken: Counter[int] = Counter()
    corrected: dict[int, Counter[int]] = defaultdict(Counter)
    queue: list[_Candidate] = []

    def tally(places: np.ndarray, sign: int) -> set[int]:
        is_right = corpus.current[places] == corpus.truth[places]
        keys, counts = (a.tolist() for a in np.unique(corpus.keys(places[is_right]), return_counts=True))
        for key, count in zip(keys, counts):
            broken[key] += sign * count
        wrong = places[~is_right]
        for row in (rows := corpus.keys(wrong).tolist()):
            for key, output in zip(row, corpus.truth[wrong].tolist()):
                corrected[key][output] += sign
        return {key for row in (keys, *rows) for key in row if key >= 0 and key in corrected}

    def offer(keys: set[int]) -> None:
        for key in keys:
            for output, count in corrected[key].items():
                if (score := count - broken[key]) >= threshold:
                    heapq.heappush(queue, (-score, key, output))

    offer(tally(corpus.places, 1))
    while queue:
        loss, key, output = heapq.heappop(queue)
        if -loss == corrected[key][output] - broken[key]:  # Otherwise the entry is out of date.
            near = corpus.around(changed := corpus.matches(key))
            touched = tally(near, -1)
            corpus.current[changed] = output
            offer(touched | tally(near, 1))
            yield -loss, key, output


def _sampled(corpus: Corpus, threshold: int, seed: int) -> Iterator[_Candidate]:
    """Scores only rules that correct a few errors drawn at random, and the last round's runners-up."""
    random, failures = np.random.default_rng(seed), 0
    candidates: list[_Candidate] = []
    while failures < _MAX_FAILED_SAMPLES and len(wrong := np.flatnonzero(corpus.current != corpus.truth)):
        drawn = random.choice(wrong, _SAMPLED_ERRORS)
        keys = corpus.keys(drawn)
        chosen = keys[random.integers(len(keys), size=(3, _SAMPLED_ERRORS)), np.arange(_SAMPLED_ERRORS)]
        rules = {rule for row in chosen.tolist() for rule in zip(row, corpus.truth[drawn].tolist())}
        rules.update(candidate[1:] for candidate in candidates[:_SAMPLED_ERRORS])
        scored = ((corpus.score(key, output), key, output) for key, output in rules if key >= 0)
        candidates = sorted((rule for rule in scored if rule[0] >= threshold), key=lambda r: (-r[0], r))
        failures = 0 if candidates else failures + 1
        if candidates:
            _, key, output = best = candidates.pop(0)
            corpus.current[corpus.matches(key)] = output
            yield best
