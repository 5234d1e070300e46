"""Finds words in a large lexicon as fast as one types."""

import bisect
import itertools
from collections.abc import Iterable, Iterator

from fstlib.lexicon.entries import BAD, NEW, Entry, fold

_MAX_SCANNED_WORDS = 5_000


class _Column:
    """A text for each word, all in one string, which Python searches at the speed of C."""

    def __init__(self, texts: list[str]) -> None:
        self.text = "\n".join(["", *texts, ""])
        self.starts = [0, *itertools.accumulate(len(text) + 1 for text in texts)]

    def find(self, part: str) -> Iterator[int]:
        """The rows that hold `part`. A newline in it marks a row's start or end."""
        at = self.text.find(part)
        while 0 <= at < self.starts[-1]:
            yield (row := bisect.bisect_right(self.starts, at) - 1)
            at = self.text.find(part, self.starts[row + 1])


class Search:
    """The columns are built once. The words that were edited since are few, and are tried one by one."""

    def __init__(self, entries: dict[str, Entry]) -> None:
        self.entries, self.words = entries, list(entries)
        self.rows = {word: row for row, word in enumerate(self.words)}
        folded = fold("\n".join(self.words)).split("\n")
        self.columns = _Column(folded), _Column(list(map(_spoken, entries.values())))
        self.edited: set[str] = set()
        self.marked: dict[str, set[str]] = {NEW: set(), BAD: set()}
        for entry in entries.values():
            self._mark(entry)

    def _mark(self, entry: Entry) -> None:
        for variant in entry.variants:
            if variant.status in self.marked:
                self.marked[variant.status].add(entry.word)

    def note_edit(self, word: str) -> None:
        if self.rows.setdefault(word, len(self.words)) == len(self.words):
            self.words.append(word)
        self.edited.add(word)
        for words in self.marked.values():
            words.discard(word)
        self._mark(self.entries.get(word, Entry(word, ())))

    def find(self, query: str, status: str, limit: int) -> list[str]:
        """Whole words first, then words that begin with the query, or hold it, then pronunciations."""
        among = self.marked.get(status, self.entries)
        found: dict[str, None] = {}
        for word in self._ranked(query, among) if query else self.words:
            if word in among:
                found[word] = None
                if len(found) == limit:
                    break
        return list(found)

    def _ranked(self, query: str, among: set[str] | dict[str, Entry]) -> Iterator[str]:
        text, phones = fold(query).replace("\n", " "), "".join(query.split())
        is_few = len(among) <= _MAX_SCANNED_WORDS
        scanned = among if is_few else filter(self.entries.__contains__, self.edited)
        words = sorted(scanned, key=self.rows.__getitem__)
        own = _Column(list(map(fold, words))), _Column([_spoken(self.entries[word]) for word in words])
        yield query
        for column, part in ((0, f"\n{text}\n"), (0, f"\n{text}"), (0, text), (1, phones)):
            yield from (words[row] for row in own[column].find(part))
            rows: Iterable[int] = () if is_few else self.columns[column].find(part)
            yield from (word for row in rows if (word := self.words[row]) not in self.edited)


def _spoken(entry: Entry) -> str:
    return "\t".join([variant.pronunciation for variant in entry.variants]).replace(" ", "")
