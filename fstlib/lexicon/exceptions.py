"""Reads transc's external lexicon of exceptions."""

import re
from collections.abc import Iterator
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import read_text
from fstlib.core.tables import read_rows, split_header
from fstlib.grammar import Grammar
from fstlib.grammar.runtime.token_reader import SpokenWord
from fstlib.lexicon import wrd
from fstlib.lexicon.lexicon_file import LexiconFile

_PAIR_LINE = re.compile(r"^[ \t]*\(([^()/\n]*)/([^()/\n]*)\)[ \t]*$", re.MULTILINE)

_Exceptions = Iterator[tuple[str, tuple[SpokenWord, ...]]]


def read_exceptions(path: Path, grammar: Grammar, encoding: str | None = None) -> _Exceptions:
    """From `(word/respelling)` lines, a table of the two, or a lexicon that lexedit keeps."""
    text = read_text(path, grammar.decoding(encoding))
    if wrd.SIGNATURE.search(text):
        return _from_lexicon(LexiconFile(path, grammar, encoding=encoding))
    return _from_respellings(_PAIR_LINE.sub("\\1\t\\2", text), path, grammar)


def _from_respellings(text: str, path: Path, grammar: Grammar) -> _Exceptions:
    for place, cells in split_header(read_rows(path, text))[1]:
        written, *spoken = cells if len(cells) > 1 else "".join(cells).split(maxsplit=1) or [""]
        if len(written.split()) != 1 or len(spoken) != 1:
            found = " ".join(cells)
            raise place.error(f"write one word and how it sounds, as in (monitor/monytor), not {found!r}")
        words = grammar._reader.respell(spoken[0])
        if not words or not all(word.known for word in words):
            raise place.error(f"{spoken[0]!r} cannot be read by the rules")
        yield written, words


def _from_lexicon(file: LexiconFile) -> _Exceptions:
    """Takes each word's most frequent pronunciation, or else its first."""
    for word, entry in file.lexicon.entries.items():
        if usable := [variant for variant in entry.variants if variant.is_usable]:
            best = max(usable, key=lambda variant: variant.count or 0)
            try:
                words = file.notation.read(best.pronunciation, word)
            except FstlibError as error:
                raise FstlibError(f"the entry {word!r}: {error.cause}", file.path) from None
            yield word, tuple(SpokenWord(word, [(file.grammar._symbols.encode(each), 0.0)]) for each in words)
