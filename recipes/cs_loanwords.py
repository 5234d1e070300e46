"""Learns grammars/cs/cues.tsv: which spellings tell that a letter has its foreign reading.

    FSTLIB_DATA=... python recipes/cs_loanwords.py

Every way to mark a training word is read by the grammar. The ways that give a pronunciation of the
lexicon are the right answers for a log-linear model over substrings, which an L1 penalty keeps small.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from data_sets import pronunciations, scorer
from scipy import sparse

import fstlib
from fstlib.core.files import read_text, write_atomically

HERE = Path(__file__).parent
GRAMMAR = HERE.parent / "grammars" / "cs"
MARK = "!"
# Chosen by cross-validation on train, and on dev.
LONGEST_CUE, LONGEST_UNMARKED_CUE = 8, 2
L1, L2, STEPS = 0.3, 0.6, 200
HEADER = """\
; Log odds that letters marked "!" have their foreign reading; see cues.py. "#" is the edge of the word.
; Learned by recipes/cs_loanwords.py from the Czech words of WikiPron (Wiktionary's editors, CC BY-SA).
letters\tweight
"""

Example = tuple[list[str], list[bool]]
"""The ways to mark a word, and which of them are right."""


def halves() -> tuple[fstlib.Grammar, fstlib.Grammar]:
    """Two grammars: one that offers every marking of a word, and one that reads a marked word."""
    before, after = read_text(GRAMMAR / "loanwords.rules").split("  python cues.py\n")
    after = "\n".join(line for line in after.split("\n") if "example" not in line)
    rest = "".join(f"include {name}.rules\n" for name in ("prefixes", "spelling", "clusters", "sandhi"))
    name = str(GRAMMAR / "recipe.rules")
    return (
        fstlib.compile_rules(f"include classes.rules\n{before}", name),
        fstlib.compile_rules(f"include classes.rules\nstage meaning\n{after}\n{rest}", name),
    )


def examples() -> Iterator[Example]:
    segments = scorer("segment_accuracy").segments

    marker, reader = halves()
    lexicon = defaultdict(list)
    for word, phones in pronunciations("cs", "train"):
        lexicon[word.lower()].append(segments("cs", " ".join(phones)))

    def example(word: str, is_right: Callable[[str], bool]) -> Iterator[Example]:
        found = marker.stages["loanwords"].apply(f"#{word}#", 256)
        markings = sorted(("".join(symbols) for symbols in found), key=lambda m: (len(m), m))
        if len(markings) > 1 and any(right := [is_right(marking.strip("#")) for marking in markings]):
            yield markings, right

    def sound(marked: str) -> list[str]:
        return segments("cs", " ".join(read_marked(reader, marked)))

    for word, known in lexicon.items():
        yield from example(word, lambda marked, known=known: sound(marked) in known)  # type: ignore[misc]
    for line in read_text(HERE / "cs-loanwords.txt").splitlines():
        for marked in [] if line.startswith(";") else line.split():
            yield from example(marked.replace(MARK, ""), marked.__eq__)


def read_marked(reader: fstlib.Grammar, marked: str) -> tuple[str, ...]:
    """Runs the stages directly, as the tokeniser would take a final mark for punctuation."""
    symbols = tuple(f"#{marked}#")
    for stage in reader.stages.values():
        symbols = next(iter(stage.apply(symbols)), ())
    return symbols[1:-1]


def cues_in(marked: str) -> Iterator[str]:
    if MARK in marked:
        for start in range(len(marked)):
            for end in range(start + 1, min(len(marked), start + LONGEST_CUE) + 1):
                if end - start <= LONGEST_UNMARKED_CUE or MARK in marked[start:end]:
                    yield marked[start:end]


def fit(training: list[Example]) -> dict[str, float]:
    """Maximises the likelihood of the right markings, by proximal AdaGrad with momentum."""
    columns: dict[str, int] = {}
    rows = [[columns.setdefault(c, len(columns)) for c in cues_in(m)] for ways, _ in training for m in ways]
    indices, ends = np.concatenate(rows).astype(int), np.cumsum([0, *map(len, rows)])
    counts = sparse.csr_matrix((np.ones(len(indices)), indices, ends))
    sizes = np.array([len(ways) for ways, _ in training])
    starts = np.cumsum(sizes) - sizes
    right = np.concatenate([right for _, right in training])

    def shares(masses: np.ndarray) -> np.ndarray:
        return masses / np.repeat(np.add.reduceat(masses, starts), sizes)

    weights = ahead = np.zeros(len(columns))
    squares = np.full(len(columns), 1e-2)
    for _ in range(STEPS):
        scores = counts @ ahead
        masses = np.exp(scores - np.repeat(np.maximum.reduceat(scores, starts), sizes))
        gradient = counts.T @ (shares(masses) - shares(masses * right)) + L2 * ahead
        squares += gradient**2
        rates = 0.5 / np.sqrt(squares)
        moved = ahead - rates * gradient
        moved = np.sign(moved) * np.maximum(abs(moved) - rates * L1, 0)
        weights, ahead = moved, moved + 0.9 * (moved - weights)
    return {cue: weights[column] for cue, column in columns.items() if abs(weights[column]) >= 0.05}


if __name__ == "__main__":
    cues = fit(list(examples()))
    ranked = sorted(cues.items(), key=lambda item: (-round(item[1], 2), item[0]))
    write_atomically(
        GRAMMAR / "cues.tsv", HEADER + "".join(f"{cue}\t{weight:.2f}\n" for cue, weight in ranked)
    )
    print(f"{len(cues)} cues")
