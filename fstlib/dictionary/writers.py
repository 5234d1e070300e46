"""Writes pronunciation dictionaries as MFA, Kaldi and HTK keep them: a line for each pronunciation."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from fstlib.core import htk_strings
from fstlib.core.errors import FstlibError
from fstlib.dictionary.reader import MIN_PROBABILITY, Row

Rows = Iterable[tuple[str, Sequence[str], float]]


def format_mfa(rows: Rows, probabilities: bool = True) -> str:
    """`word<TAB>probability<TAB>phones`, where a word's best variant has 1.0."""
    return _format(normalised(rows, max), probabilities, "\t")


def format_kaldi(rows: Rows, probabilities: bool = True) -> str:
    """`lexiconp.txt`, where a word's best variant has 1.0; without probabilities, `lexicon.txt`."""
    return _format(normalised(rows, max), probabilities, " ")


def format_htk(rows: Rows, probabilities: bool = True) -> str:
    """`word probability phones` with HTK's escapes, where a word's variants sum to 1."""
    escaped = (Row(_escape(word), [*map(_escape, phones)], p) for word, phones, p in normalised(rows, sum))
    return _format(escaped, probabilities, " ")


def _format(rows: Iterable[Row], probabilities: bool, separator: str) -> str:
    lines = []
    for word, phones, probability in rows:
        head = [word, _fixed_point(probability)] if probabilities else [word]
        lines.append(separator.join([*head, " ".join(phones)]) + "\n")
    return "".join(lines)


def normalised(rows: Rows, total: Callable[[Iterable[float]], float]) -> Iterator[Row]:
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
            yield Row(word, phones, max(weight / scale, MIN_PROBABILITY))


def _fixed_point(probability: float) -> str:
    """MFA takes a number with an exponent for a phone."""
    text = f"{probability:.6f}".rstrip("0")
    return f"{text}0" if text.endswith(".") else text


def _escape(text: str) -> str:
    """A field that opens with a bracket would be taken for an output symbol."""
    return ("\\" if text.startswith("[") else "") + htk_strings.escape(text)
