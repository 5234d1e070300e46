"""A lexicon to and from the text of each format, and from one alphabet to another."""

import dataclasses
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import read_bytes
from fstlib.dictionary.reader import is_htk, parse_htk, parse_mfa
from fstlib.dictionary.writers import format_htk, format_kaldi, format_mfa
from fstlib.lexicon import speechdat, wrd
from fstlib.lexicon.entries import NEW, Entry, Lexicon, Variant, distinct, fold
from fstlib.lexicon.notation import Notation

FORMATS = ("wrd", "speechdat", "mfa", "kaldi", "htk")
Report = Callable[[FstlibError], None]
"""Takes a problem that spoils one word or file, and need not stop the rest."""

_SUFFIXES = {
    ".lex": "wrd",
    ".wrd": "wrd",
    ".tbl": "speechdat",
    ".dict": "mfa",
    ".dic": "kaldi",
    ".htk": "htk",
}
_KALDI_NAMES = {"lexicon.txt": False, "lexiconp.txt": True}  # Whether it has probabilities.


def format_of_name(path: Path) -> str | None:
    return "kaldi" if path.name.lower() in _KALDI_NAMES else _SUFFIXES.get(path.suffix.lower())


def is_lexicon(path: Path) -> bool:
    """Whether a file that could be a corpus's text has a lexicon's name, or the paper's layout."""
    if not path.is_file():
        return False
    return bool(format_of_name(path) or re.search(rb"WRD[ \t]*:", read_bytes(path).replace(b"\0", b"")))


def format_of_text(text: str, path: Path) -> str:
    if not text.strip():
        return format_of_name(path) or "wrd"
    if wrd.SIGNATURE.search(text) or re.match(r"\s*PRN:", text):
        return "wrd"
    if speechdat.is_table(text, path):
        return "speechdat"
    if is_htk(text, path):
        return "htk"
    return "mfa" if re.search("[\t;]", text) else "kaldi"


def parse(text: str, path: Path, format: str | None = None) -> Lexicon:
    format = format or format_of_text(text, path)
    if format == "wrd":
        return wrd.parse(text, path)
    if format == "speechdat":
        return speechdat.parse(text, path)
    rows = (parse_htk if format == "htk" else parse_mfa)(text, path)
    is_weighted = any(row.weight != 1 for row in rows)
    lexicon = Lexicon(format=format)
    for word, phones, weight in rows:
        lexicon.add(Entry(word, (Variant(" ".join(phones), probability=weight if is_weighted else None),)))
    return lexicon


def render(lexicon: Lexicon, notation: Notation | None, format: str, name: str = "") -> str:
    """The text of a file called `name`. Only the paper's layout keeps what was rejected."""
    if format == "wrd":
        return wrd.format_header(lexicon) + wrd.format_entries(lexicon.entries.values())
    entries = list(_spaced(lexicon, notation))
    if format == "speechdat":
        return speechdat.format_table(sorted(entries, key=lambda entry: (fold(entry.word), entry.word)))
    rows = [
        (entry.word, variant.pronunciation.split(), weight)
        for entry in entries
        for variant, weight in zip(entry.variants, _weights(entry))
    ]
    is_weighted = any(variant.count or variant.probability for entry in entries for variant in entry.variants)
    write = {"mfa": format_mfa, "kaldi": format_kaldi, "htk": format_htk}[format]
    return write(rows, _KALDI_NAMES.get(name.lower(), is_weighted))


def _spaced(lexicon: Lexicon, notation: Notation | None) -> Iterator[Entry]:
    """What can be used of the entries, with spaces between the phones."""
    for entry in lexicon.entries.values():
        variants = [variant for variant in entry.variants if variant.is_usable]
        if notation and not notation.alphabet.joined:
            variants = [
                variant._replace(pronunciation=" ".join(notation.split(variant.pronunciation)))
                if not notation.unknown_symbols(variant.pronunciation)
                else variant
                for variant in variants
            ]
        if variants:
            yield entry._replace(variants=distinct(variants))


def _weights(entry: Entry) -> list[float]:
    """What was never counted is rare, not impossible, and so is a variant that lacks a probability."""
    if any(variant.count for variant in entry.variants):
        return [variant.count or 0.5 for variant in entry.variants]
    least = min((variant.probability for variant in entry.variants if variant.probability), default=1.0)
    return [variant.probability or least for variant in entry.variants]


def rewrite(lexicon: Lexicon, source: Notation, target: Notation, report: Report) -> Lexicon:
    """The lexicon in another alphabet. What cannot be read stays as it is, and is marked for review."""

    def rewritten(variant: Variant, word: str) -> Variant:
        try:
            words = source.read(variant.pronunciation, word)
            text = source.join(source.words(variant.pronunciation)) if is_same else target.write(words)
            return variant._replace(pronunciation=text)
        except FstlibError as error:
            report(FstlibError(f"the entry {word!r}: {error.cause}"))
            return variant._replace(status=NEW) if variant.is_usable else variant

    is_same = source.name == target.name
    entries = {
        word: entry._replace(variants=distinct(rewritten(variant, word) for variant in entry.variants))
        for word, entry in lexicon.entries.items()
    }
    return dataclasses.replace(lexicon, entries=entries, alphabet=lexicon.alphabet and target.name)
