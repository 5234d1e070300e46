"""A lexicon's file, which several windows and commands may change without losing each other's edits.

Whoever changes the file holds a lock, reads it again if it has changed, and replaces it in one step.
"""

import contextlib
import itertools
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding, StrPath, read_bytes
from fstlib.grammar import Grammar
from fstlib.grammar.loading import languages, load
from fstlib.lexicon import conversion, wrd
from fstlib.lexicon.entries import Entry, Lexicon
from fstlib.lexicon.locking import locked, write_durably
from fstlib.lexicon.notation import Notation, notation_of

DEFAULT_LANGUAGE = "cs"  # A lexicon in the paper's own layout does not say what it is.
_MAX_PATCHED_ENTRIES = 2_000


def _block(entry: Entry) -> bytes:
    return wrd.format_entry(entry).encode()


class LexiconFile:
    """The lexicon at `path`. What is not given is taken from the file."""

    def __init__(
        self,
        path: StrPath,
        grammar: Grammar | None = None,
        alphabet: str | None = None,
        format: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self.path = Path(path)
        self._grammar, self._alphabet, self._format, self._encoding = grammar, alphabet, format, encoding
        self.lexicon = Lexicon()
        self.patched: list[str] = []
        """Words that others changed, and that `refresh` has changed in `lexicon` without replacing it."""
        self.likely_alphabet: str | None = None
        self._stamp: tuple[int, ...] | None = None
        self._blocks: dict[str, bytes] = {}
        """Each word's text in the paper's layout, so that a save formats only what changed."""
        self._is_reproducible = False
        self.refresh()

    @cached_property
    def grammar(self) -> Grammar:
        language = self.lexicon.language or DEFAULT_LANGUAGE
        if not self._grammar and language not in languages():  # A lexicon must not name a program to run.
            cause = f"is for {language!r}, which is not a bundled language; give --grammar"
            raise FstlibError(cause, self.path)
        return self._grammar or load(language)

    @cached_property
    def guessed_notation(self) -> Notation | None:
        if self._alphabet:
            return Notation(self.grammar, self._alphabet)
        return notation_of(self.lexicon, self.grammar, self.likely_alphabet)

    @property
    def notation(self) -> Notation:
        if not self.guessed_notation:
            names = ", ".join(self.grammar.alphabets)
            raise FstlibError(f"is in none of the grammar's alphabets ({names}); give --grammar", self.path)
        return self.guessed_notation

    def refresh(self) -> None:
        """Reads the file if it has changed since it was last read or written."""
        if (stamp := self._current_stamp()) == self._stamp:
            return
        data = read_bytes(self.path)
        if not self._patch(data):
            self.lexicon = conversion.parse(self._decode(data), self.path, self._format)
            self._blocks, self.patched = {}, []
            vars(self).pop("guessed_notation", None)
        self._stamp, self._is_reproducible = stamp, False

    def _patch(self, data: bytes) -> bool:
        """Parses only the blocks that changed, if they are few and written as we write them."""
        header = wrd.format_header(self.lexicon).encode()
        if not self._blocks or not data.startswith(header) or not data.endswith(b"\n\n"):
            return False
        words = dict(zip(self._blocks.values(), self._blocks))
        blocks = [block + b"\n\n" for block in data[len(header) : -2].split(b"\n\n")]
        if len(fresh := [block for block in blocks if block not in words]) > _MAX_PATCHED_ENTRIES:
            return False
        try:
            changed = wrd.parse(Decoding().decode(b"".join(fresh), self.path), self.path).entries
        except FstlibError:
            return False
        if list(map(_block, changed.values())) != fresh:
            return False
        words.update(zip(fresh, changed))
        if len(listed := dict(zip(map(words.__getitem__, blocks), blocks))) < len(blocks):
            return False
        removed = self.lexicon.entries.keys() - listed.keys()
        for word in removed:
            del self.lexicon.entries[word]
        self.lexicon.entries.update(changed)
        self._blocks = listed
        self.patched += [*removed, *changed]
        return True

    def _current_stamp(self) -> tuple[int, ...]:
        try:
            status = self.path.stat()
        except OSError as error:
            raise FstlibError(f"cannot be read: {error.strerror}", self.path) from None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _decode(self, data: bytes) -> str:
        try:
            return Decoding(self._encoding).decode(data, self.path)
        except FstlibError:
            return (self._grammar or load(DEFAULT_LANGUAGE)).decoding(self._encoding).decode(data, self.path)

    def prepare(self) -> None:
        """Does ahead of time what would make the first save slow."""
        if self.lexicon.format == "wrd" and not self._blocks:
            self._blocks = {word: _block(entry) for word, entry in self.lexicon.entries.items()}
        self._is_reproducible = self._is_reproducible or self._has_only_what_we_keep()

    def _render(self) -> bytes:
        if self._blocks and self.lexicon.format == "wrd":
            return b"".join([wrd.format_header(self.lexicon).encode(), *self._blocks.values()])
        text = conversion.render(self.lexicon, self.guessed_notation, self.lexicon.format, self.path.name)
        return text.encode()

    def _has_only_what_we_keep(self) -> bool:
        """The paper's layout keeps all. A dictionary may have comments, or figures about silence."""
        return self.lexicon.format == "wrd" or self._render() == read_bytes(self.path)

    @contextlib.contextmanager
    def editing(self) -> Iterator[None]:
        """Inside, `lexicon` is what the file holds and nobody else can change it."""
        with locked(self.path):
            self.refresh()
            yield

    def put(self, word: str, entry: Entry | None) -> None:
        """Saves a change to one word, while `editing`. None removes the word."""
        self.prepare()
        with self._saving():
            if entry:
                self.lexicon.entries[word] = entry
            else:
                self.lexicon.entries.pop(word, None)
            if self.lexicon.format == "wrd":  # An empty block keeps the word's place, for an undo.
                self._blocks[word] = _block(entry) if entry else b""

    def replace(self, lexicon: Lexicon) -> None:
        """Saves a whole lexicon, while `editing`."""
        self._is_reproducible = self._has_only_what_we_keep()
        with self._saving():
            self.lexicon, self._blocks = lexicon, {}
            vars(self).pop("guessed_notation", None)

    @contextlib.contextmanager
    def _saving(self) -> Iterator[None]:
        if not os.access(self.path, os.W_OK):
            raise FstlibError("is read-only", self.path)
        if not self._is_reproducible:
            self._keep_original()
        self._stamp = None  # If the save fails, what is in memory is not what is on disk.
        yield
        write_durably(self.path, self._render())
        self._stamp, self._is_reproducible = self._current_stamp(), True

    def _keep_original(self) -> None:
        names = (f"{self.path.name}.orig{number or ''}" for number in itertools.count())
        copy = next(path for path in map(self.path.with_name, names) if not path.exists())
        write_durably(copy, read_bytes(self.path))
