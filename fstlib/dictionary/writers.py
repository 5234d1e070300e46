"""Pronunciation dictionaries as MFA, Kaldi and HTK keep them: a line for each pronunciation."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core import htk_strings

__all__ = ["Row", "format_htk", "format_kaldi", "format_mfa", "parse_htk", "parse_mfa"]

_LEAST = 1e-6  # All three refuse a probability of 0, or take its logarithm.
_HTK_FIELD = re.compile(rf"\s*({htk_strings.STRING})")
_HTK_PROBABILITY = re.compile(r"[01]?\.\d+([eE]-\d+)?|1\.?|\d[eE]-\d+")


class Row(NamedTuple):
    """One pronunciation of a word."""

    word: str
    phones: Sequence[str]
    weight: float = 1.0
    """A probability or a count. Only its ratio to the word's other weights matters."""


Rows = Iterable[tuple[str, Sequence[str], float]]


def format_mfa(rows: Rows, probabilities: bool = True) -> str:
    """`word<TAB>probability<TAB>phones`, where a word's best variant has 1.0."""
    return "".join(
        "\t".join([word, *[_fixed(weight)] * probabilities, " ".join(phones)]) + "\n"
        for word, phones, weight in _scaled(rows, max)
    )


def format_kaldi(rows: Rows, probabilities: bool = True) -> str:
    """`lexiconp.txt`, where a word's best variant has 1.0; without probabilities, `lexicon.txt`."""
    return "".join(
        " ".join([word, *[_fixed(weight)] * probabilities, *phones]) + "\n"
        for word, phones, weight in _scaled(rows, max)
    )


def format_htk(rows: Rows, probabilities: bool = True) -> str:
    """`word probability phones` with HTK's escapes, where a word's variants sum to 1."""
    return "".join(
        " ".join([_escape(word), *[_fixed(weight)] * probabilities, *map(_escape, phones)]) + "\n"
        for word, phones, weight in _scaled(rows, sum)
    )


def _scaled(rows: Rows, total: Callable[[Iterable[float]], float]) -> Iterator[Row]:
    """Words in the C locale's order, best variant first. Repeats are added up, and a space becomes `_`."""
    words: dict[str, dict[tuple[str, ...], float]] = {}
    for word, phones, weight in rows:
        if not word.strip() or not phones:
            raise FstlibError(f"a dictionary entry needs a word and its phones, which {word!r} lacks")
        variants = words.setdefault("_".join(word.split()), {})
        variants[tuple(phones)] = variants.get(tuple(phones), 0.0) + weight
    for word, variants in sorted(words.items()):
        if not any(variants.values()):
            variants = dict.fromkeys(variants, 1.0)
        scale = total(variants.values())
        for phones, weight in sorted(variants.items(), key=lambda variant: -variant[1]):
            yield Row(word, phones, max(weight / scale, _LEAST))


def _fixed(probability: float) -> str:
    """MFA takes a number with an exponent for a phone."""
    text = f"{probability:.6f}".rstrip("0")
    return text + "0" * text.endswith(".")


def _escape(text: str) -> str:
    """A field that opens with a bracket would be taken for an output symbol."""
    return "\\" * text.startswith("[") + htk_strings.escape(text)


def parse_mfa(text: str, path: Path) -> list[Row]:
    """Reads MFA's dictionaries, and Kaldi's `lexicon.txt` and `lexiconp.txt`, which are a kind of them."""
    from fstlib.grammar.compiler.dictionary import read_entries
    from fstlib.grammar.compiler.tables import read_rows

    return [Row(entry.word, entry.phones, entry.probability) for entry in read_entries(read_rows(path, text))]


def parse_htk(text: str, path: Path) -> list[Row]:
    """Reads `word [output] probability phones`, where the second and third fields are optional."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            word, *rest = _htk_fields(line.rstrip())
        except ValueError as error:
            raise FstlibError(f"{line[:40]!r} has a bad escape: {error}", path, number) from None
        if rest and rest[0].startswith("[") and rest[0].endswith("]"):
            del rest[0]
        weight = float(rest.pop(0)) if len(rest) > 1 and _HTK_PROBABILITY.fullmatch(rest[0]) else 1.0
        if not word or not rest or not all(rest):
            raise FstlibError(f"the entry {line[:40]!r} needs a word, then its phones", path, number)
        rows.append(Row(word, tuple(rest), weight))
    return rows


def _htk_fields(line: str) -> Iterator[str]:
    position = 0
    while position < len(line):
        if not (field := _HTK_FIELD.match(line, position)):
            raise ValueError("a backslash must be doubled")
        position = field.end()
        yield htk_strings.unescape(field[1])
