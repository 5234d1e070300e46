"""Counts readings, words and bigrams for grammars/nan.

    FSTLIB_DATA=... python recipes/nan_counts.py

Reads nan-text/train.tsv (news) and nan-speech/train (a handbook), and writes the two tables of counts.
"""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from data_sets import data
from taibun.taibun import vars_dict

from fstlib.core.files import read_text, write_atomically
from fstlib.grammar.runtime.tokenizer import tokenize

GRAMMAR = Path(__file__).parent.parent / "grammars" / "nan"
EDGE = ("‖", "‖")
LONGEST_WORD = 6
CREDIT = (
    "; Counted by recipes/nan_counts.py. news: the iCorpus Han edition, by 薛丞宏 (CC BY 4.0).\n"
    "; handbook: the Ministry of Education's 咱來學臺灣閩南語.\n"
)

Run = tuple[tuple[str, str], ...]


def rows(name: str) -> list[list[str]]:
    return [line.split("\t") for line in read_text(GRAMMAR / name).splitlines() if line[0] != ";"][1:]


ONSETS = ["", *(row[1] for row in rows("initials.tsv"))]
SYLLABLES = {onset + row[1].replace("·", "") for onset in ONSETS for row in rows("finals.tsv")}
TONES = {unicodedata.normalize("NFD", row[6])[1:]: row[0] for row in rows("tones.tsv") if row[6] != "a"}


def syllables(word: str) -> list[str]:
    """Tai-lo syllables, with their tones as digits."""
    found = []
    for token in re.findall(r"[a-z\u0300-\u036f]+\d?", unicodedata.normalize("NFD", word.lower())):
        letters, tone = re.sub("[^a-z]", "", token), re.sub("[a-z]", "", token)
        found.append(letters + (TONES.get(tone, tone) or ("4" if letters[-1:] in "ptkh" else "1")))
    return found


def clauses(text: str, reading: str) -> Iterator[list[Run]]:
    """The words between punctuation. A line whose characters and syllables do not pair off gives none."""
    tokens = tokenize(text)
    words = [word for word in map(syllables, reading.replace("--", " ").split()) if word]
    if len(tokens) != sum(map(len, words)):
        return
    remaining, clause = iter(tokens), []
    for word in words:
        own = list(itertools.islice(remaining, len(word)))
        clause.append(tuple((vars_dict.get(token.text, token.text), s) for token, s in zip(own, word)))
        if own[-1].pause:
            yield clause
            clause = []
    if clause:
        yield clause


def is_sound(pair: tuple[str, str]) -> bool:
    char, reading = pair
    return len(char) == 1 and char > "\u3040" and reading[:-1] in SYLLABLES and reading[-1] != "0"


def count(lines: Iterable[list[str]]) -> tuple[Counter[Run], Counter[Run]]:
    """Words and bigrams. A word of one character is counted wherever that character has that reading."""
    words, bigrams = Counter(), Counter()
    for clause in (clause for line in lines for clause in clauses(*line)):
        pairs = [pair for word in clause for pair in word]
        words.update((pair,) for pair in pairs)
        words.update(word for word in clause if 1 < len(word) <= LONGEST_WORD)
        bigrams.update(itertools.pairwise([EDGE, *pairs, EDGE]))
    return words, bigrams


def write(name: str, runs: Iterable[Run], news: Counter[Run], handbook: Counter[Run]) -> None:
    lines = (
        f"{''.join(c for c, _ in run)}\t{'-'.join(s for _, s in run)}\t{news[run]}\t{handbook[run]}\n"
        for run in sorted(runs)
    )
    write_atomically(GRAMMAR / name, CREDIT + "word\treading\tnews\thandbook\n" + "".join(lines))


def main() -> None:
    news = count(line.split("\t") for line in read_text(data() / "nan-text" / "train.tsv").splitlines())
    texts = sorted((data() / "nan-speech" / "train").rglob("*.txt"))
    handbook = count([read_text(path), read_text(path.with_suffix(".tailo"))] for path in texts)

    seen = {run[0]: n for run, n in (news[0] + handbook[0]).items() if len(run) == 1 and is_sound(run[0])}
    totals = Counter()
    for (char, _), n in seen.items():
        totals[char] += n
    # A reading that a common character had once or twice in the news is more likely a slip than a reading.
    pairs = {p for p, n in seen.items() if n > 2 or n > totals[p[0]] / 100 or handbook[0][p,]}
    rivals = Counter(char for char, _ in pairs)

    def is_worth_keeping(run: Run, kind: int) -> bool:
        """What was seen just once stays only if it tells readings apart."""
        is_common = news[kind][run] > 1 or handbook[kind][run] or len(run) == 1
        is_telling = any(rivals[char] > 1 and seen.get((char, s), 0) < totals[char] * 0.8 for char, s in run)
        return all(pair in pairs or pair == EDGE for pair in run) and bool(is_common or is_telling)

    for kind, name in enumerate(("word-counts.tsv", "bigram-counts.tsv")):
        runs = (run for run in news[kind] + handbook[kind] if is_worth_keeping(run, kind))
        write(name, runs, news[kind], handbook[kind])


if __name__ == "__main__":
    main()
