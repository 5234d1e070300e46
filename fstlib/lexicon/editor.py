"""What the editor's page can do to a lexicon. Each edit is on disk before it is acknowledged."""

import secrets
from typing import Any

from fstlib.core.errors import FstlibError
from fstlib.core.files import clean
from fstlib.lexicon.entries import BAD, OK, Entry, Variant, distinct, fold
from fstlib.lexicon.lexicon_file import LexiconFile
from fstlib.lexicon.search import Search
from fstlib.lexicon.transcriber import Transcriber

Json = dict[str, Any]
RESPELLING = "/"
_MAX_UNDOS = 10_000
_MAX_CHARS = 500


class Conflict(FstlibError):
    """Another window or command changed the same pronunciation first."""


class Editor:
    def __init__(self, file: LexiconFile) -> None:
        self.file = file
        self._history: dict[str, tuple[str, Entry | None, Entry | None]] = {}
        self._index()

    def _index(self) -> None:
        self.file.prepare()
        self.transcriber = Transcriber(self.file.notation)
        self._search = Search(self.file.lexicon.entries)

    def _refresh(self) -> None:
        self.file.refresh()
        if self.file.lexicon.entries is not self._search.entries:
            self._index()
        while self.file.patched:
            self._search.note_edit(self.file.patched.pop())

    def summary(self) -> Json:
        self._refresh()
        notation = self.file.notation
        return {
            "name": self.file.path.name,
            "language": notation.grammar.language,
            "alphabet": notation.name,
            "symbols": sorted(notation.symbols, key=lambda symbol: (fold(symbol), symbol.swapcase())),
            "spaced": not notation.runs_together,
            "counts": self._counts(),
        }

    def _counts(self) -> dict[str, int]:
        marked = {status: len(words) for status, words in self._search.marked.items()}
        return {"all": len(self.file.lexicon.entries)} | marked

    def search(self, query: str = "", status: str = "all", limit: int = 100) -> Json:
        self._refresh()
        words = self._search.find(clean(query).strip(), status, limit + 1)
        entries = list(map(self.entry, words[:limit]))
        return {"entries": entries, "more": len(words) > limit, "counts": self._counts()}

    def current(self, word: str) -> Json:
        self._refresh()
        return self.entry(word if word in self.file.lexicon.entries else clean(word))

    def entry(self, word: str) -> Json:
        entry = self.file.lexicon.entries.get(word, Entry(word, ()))
        return {"word": word, "count": entry.count, "variants": [each._asdict() for each in entry.variants]}

    def check(self, word: str, text: str) -> Json:
        """What is being typed, symbol by symbol. After a slash comes a respelling, for the rules to read."""
        notation, text = self.file.notation, clean(text).strip()[:_MAX_CHARS]
        if RESPELLING in text and RESPELLING not in notation.symbols:
            words = self.transcriber.reader.respell(text.rpartition(RESPELLING)[2])
            if not words or not all(each.known for each in words):
                return {"symbols": [], "error": "Write the word as it sounds, in ordinary letters."}
            text = self.transcriber.alone(words)
        unknown = notation.unknown_symbols(text)
        result: Json = {"symbols": [(symbol, symbol not in unknown) for symbol in notation.split(text)]}
        try:
            phones = " ".join(map("".join, notation.read(text, word)))
        except FstlibError as error:
            cause = f"{notation.name} has no {' '.join(unknown)}" if unknown else error.cause
            return result | {"error": cause}
        written = notation.join(notation.words(text))
        return result | ({"pronunciation": written, "ipa": phones} if text else {"error": "Type the phones."})

    def trace(self, word: str) -> Json:
        rows = [
            {
                "stage": row.stage,
                "output": "" if row.phase == "variants" else " ".join(row.output).strip("# "),
                "changes": [(str(change), str(change.rule)) for change in row.changes],
            }
            for row in self.file.grammar.trace(word[:_MAX_CHARS]).rows
            if row.changes
        ]
        return {"proposal": self.transcriber.propose(word[:_MAX_CHARS]), "rows": rows}

    def edit(self, action: str, word: str, pronunciation: str = "", status: str = "", text: str = "") -> Json:
        """Changes one pronunciation, which the page last saw with `status`, or adds one."""
        with self.file.editing():
            self._refresh()
            word = word if word in self.file.lexicon.entries else " ".join(clean(word).split())
            if not word or len(word) > _MAX_CHARS or not word.isprintable():
                raise FstlibError(f"a word has from 1 to {_MAX_CHARS} printable characters")
            before = self.file.lexicon.entries.get(word)
            entry = before or Entry(word, ())
            variants = self._changed(entry, action, pronunciation, status, text)
            after = entry._replace(variants=variants) if variants else None
            self._put(word, after)
        self._history[token := secrets.token_hex(8)] = word, before, after
        if len(self._history) > _MAX_UNDOS:
            del self._history[next(iter(self._history))]
        return {"entry": self.entry(word), "undo": token, "counts": self._counts()}

    def _changed(self, entry: Entry, action: str, old: str, status: str, text: str) -> tuple[Variant, ...]:
        variants = list(entry.variants)
        if action == "add":
            added = Variant(self._checked(entry, text))
            return _accepted([*filter(lambda each: each.pronunciation, variants), added], added.pronunciation)
        listed = [(variant.pronunciation, variant.status) for variant in variants]
        if (old, status) not in listed:
            raise Conflict(f"{entry.word} was changed elsewhere, so this edit was not made")
        at = listed.index((old, status))
        if action in ("accept", "correct"):
            written = self._checked(entry, text if action == "correct" else old)
            variants[at] = variants[at]._replace(pronunciation=written)
            return _accepted(variants, written)
        if action not in ("reject", "remove"):
            raise FstlibError(f"there is no action {action!r}")
        variants[at : at + 1] = [variants[at]._replace(status=BAD)] if action == "reject" else []
        return tuple(variants)

    def _checked(self, entry: Entry, text: str) -> str:
        """A valid pronunciation, spaced as the entry already has it, if it does."""
        if "error" in (result := self.check(entry.word, text)):
            raise FstlibError(result["error"])
        split, written = self.file.notation.split, result["pronunciation"]
        same = (each.pronunciation for each in entry.variants if split(each.pronunciation) == split(written))
        return next(same, written)

    def undo(self, token: str) -> Json:
        if token not in self._history:
            raise FstlibError("that edit can no longer be undone")
        word, before, after = self._history[token]
        with self.file.editing():
            self._refresh()
            if self.file.lexicon.entries.get(word) != after:
                raise Conflict(f"{word} was changed elsewhere since, so the edit was not undone")
            self._put(word, before)
        del self._history[token]
        return {"entry": self.entry(word), "counts": self._counts()}

    def _put(self, word: str, entry: Entry | None) -> None:
        self.file.put(word, entry)
        self._search.note_edit(word)


def _accepted(variants: list[Variant], written: str) -> tuple[Variant, ...]:
    return tuple(
        each._replace(status=OK) if each.pronunciation == written else each for each in distinct(variants)
    )
