"""Pronounces the words that the Montreal Forced Aligner will look up, where those are not our tokens.

With its default settings MFA cuts a text at spaces and at a list of signs. So a clause of Han characters is
one word to it, and `10:30` is two.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fstlib.core.files import clean
from fstlib.core.spans import token_spans
from fstlib.lattice import Lattice
from fstlib.lattice.token_variants import token_variants

_BREAKS = r'\s!"#$%&*+,.:;=?@\\|~¡«»¿،؟۔।–—―‚“”„‥…′″‹›→♪⟨⟩、。「」『』【】〝〟・！），：？～'
_WORD = re.compile(f"[^{_BREAKS}]+")
_BRACKETED = re.compile(r"[<\[{(＜].*?[>\]})＞]+")
_BREAK_IN_BRACKETS = re.compile(f"[{_BREAKS}'/‑-]")
_APOSTROPHES = str.maketrans("’‘", "''")

_Phones = tuple[str, ...]
_Span = tuple[int, int]


def mfa_entries(lattice: Lattice, beam: int) -> Iterator[tuple[str, list[_Phones], float]]:
    """Each such word, with the phones of what is said for it, word by word, and their probability."""
    text = clean(lattice.text)
    spans = token_spans(text, lattice.tokens)
    text = "".join(map(_plain_sign, text)).translate(_APOSTROPHES)
    text = _BRACKETED.sub(lambda found: _BREAK_IN_BRACKETS.sub("_", found[0]), text)
    firsts, words_of = _overlapping(spans, [word.span() for word in _WORD.finditer(text)])
    names = {first: [text[start:end] for start, end in words] for first, words in words_of.items()}
    known = {firsts[word.token] for word in lattice.words if word.known and word.token < len(firsts)}
    wanted = {first for first in known if names[first] not in ([], [lattice.tokens[first]])}
    if not wanted:
        return
    joined = replace(lattice, words=tuple(word._replace(token=firsts[word.token]) for word in lattice.words))
    for first, variants in token_variants(joined, beam).items():
        for variant in variants if first in wanted else ():
            for name, said in zip(names[first], _shared_out(variant.phones, names[first], lattice.marks)):
                yield name, said, variant.probability


def _plain_sign(char: str) -> str:
    """MFA reads a text in Unicode's NFKC, in which a full-width sign is the plain one."""
    plain = unicodedata.normalize("NFKC", char)
    return plain if len(plain) == 1 and not char.isalnum() else char


def _overlapping(tokens: Sequence[_Span], words: Sequence[_Span]) -> tuple[list[int], dict[int, list[_Span]]]:
    """Groups the tokens that one word joins. Gives each token's group, and each group's words."""
    firsts: list[int] = []
    words_of: dict[int, list[_Span]] = {}
    position, reach = 0, 0
    for index, (start, end) in enumerate(tokens):
        firsts.append(firsts[-1] if start < reach else index)
        own = words_of.setdefault(firsts[-1], [])
        while position < len(words) and words[position][0] < end:
            if words[position][1] > start:
                own.append(words[position])
                reach = words[position][1]
            position += 1
    return firsts, words_of


def _shared_out(
    spoken: Sequence[_Phones], names: Sequence[str], marks: frozenset[str]
) -> list[list[_Phones]]:
    """Shares spoken words among written ones by their lengths. If they are too few, it shares the phones."""
    if len(spoken) < len(names):
        sounds = [phone for word in spoken for phone in word if phone not in marks]
        return [[tuple(sounds[part])] for part in _parts(len(sounds), names)]
    return [list(spoken[part]) for part in _parts(len(spoken), names)]


def _parts(count: int, names: Sequence[str]) -> list[slice]:
    """Each name gets one of `count` items, and of the rest a share in proportion to its length."""
    spare, total = max(0, count - len(names)), sum(map(len, names))
    lengths = itertools.accumulate(map(len, names), initial=0)
    cuts = [index + round(spare * length / total) for index, length in enumerate(lengths)]
    return [slice(*ends) for ends in itertools.pairwise(cuts)]
