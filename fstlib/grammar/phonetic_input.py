"""Reads transcriptions that are written in one of a grammar's alphabets."""

import functools
import re
import unicodedata
from collections.abc import Iterator, Sequence

from fstlib.core import fsts
from fstlib.core.alphabet import choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.core.symbols import BOUNDARY
from fstlib.grammar import Grammar

_MAX_SPELLINGS = 8


class PhoneReader:
    """Runs an alphabet backwards, phone by phone. Of phones that it writes alike, the shortest is meant."""

    def __init__(self, grammar: Grammar, alphabet: str = "ipa") -> None:
        self._alphabet = choose_alphabet(grammar.alphabets, alphabet)
        phones = sorted((*grammar.phones, *grammar.marks), key=len, reverse=True)
        self._phones = {label: phone for phone in phones for label in self._spellings(phone)}
        if not self._alphabet.cascade and "ɡ" in phones:
            self._phones.setdefault(("g",), "ɡ")  # The IPA allows either shape.
        self._longest = max(map(len, self._phones), default=1)

    def _spellings(self, phone: str) -> Iterator[tuple[str, ...]]:
        symbols = self._alphabet.symbols
        alone = fsts.acceptor(BOUNDARY + symbols.code(phone) + BOUNDARY)
        for coded, _ in fsts.best_outputs(fsts.apply(alone, self._alphabet.cascade), _MAX_SPELLINGS):
            if label := tuple(symbols.decode(coded.strip(BOUNDARY))):
                yield label

    @functools.cached_property
    def _symbol(self) -> re.Pattern[str]:
        symbols = sorted({symbol for label in self._phones for symbol in label}, key=len, reverse=True)
        return re.compile("|".join([*map(re.escape, symbols), r"\S"]))

    def read(self, text: str) -> list[str]:
        """The phones of one word, whose symbols may be spaced or run together."""
        phones = []
        for symbol, phone in self._match(self._symbol.findall(unicodedata.normalize("NFC", text))):
            if phone is None:
                cause = f"{symbol!r} in {text.strip()[:40]!r} is not a phone in {self._alphabet.name}"
                raise FstlibError(f"{cause}; is --alphabet right?")
            phones.append(phone)
        return phones

    def words(self, text: str) -> list[tuple[str, list[str]]]:
        """Each word as it is written, and its phones.

        Words stand between bars or on lines of their own, as `transcribe` prints them. Where symbols are
        run together, spaces separate words too.
        """
        words: list[str] = []
        for chunk in re.split(r"[|\n]", text):
            is_spaced = all(len(self._symbol.findall(piece)) == 1 for piece in chunk.split())
            words += [" ".join(chunk.split())] if is_spaced else chunk.split()
        return [(word, self.read(word)) for word in words if word]

    def leniently(self, symbols: Sequence[str]) -> list[str]:
        """Symbols that are no phone stay as they are."""
        return [phone or symbol for symbol, phone in self._match(symbols)]

    def _match(self, symbols: Sequence[str]) -> Iterator[tuple[str, str | None]]:
        """Longest match first, as one phone may be written with several symbols."""
        at = 0
        while at < len(symbols):
            labels = (tuple(symbols[at : at + size]) for size in range(self._longest, 0, -1))
            label = next((each for each in labels if each in self._phones), (symbols[at],))
            yield symbols[at], self._phones.get(label)
            at += len(label)


phone_reader = functools.lru_cache(maxsize=4)(PhoneReader)
"""A reader that is made once for a corpus, and not for each of its files."""
