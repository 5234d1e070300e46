"""The unreduced form of a word: the phones that are heard when no segment is changed or deleted."""

import functools
from collections.abc import Iterator

import pynini

from fstlib.core import fsts
from fstlib.core.alphabet import Alphabet
from fstlib.core.symbols import BOUNDARY, FILLER, SILENCE

UNREDUCED = "unreduced"
"""The alphabet by which a grammar says that a segment, when it is kept, is heard as other symbols."""


@functools.lru_cache(maxsize=4096)
def unreduced(word: tuple[str, ...], alphabet: Alphabet | None) -> list[tuple[str, ...]]:
    """What each of a word's canonical segments is heard as when it is kept."""
    if alphabet is None or not word or FILLER in word or SILENCE in word:
        return [(phone,) for phone in word]
    written = fsts.apply(fsts.acceptor(BOUNDARY + alphabet.symbols.encode(word) + BOUNDARY), alphabet.cascade)
    if fsts.is_empty(written):
        return [(phone,) for phone in word]
    return [tuple(map(alphabet.symbols.name, run)) for run in _outputs(pynini.shortestpath(written))][2:-1]


def _outputs(path: pynini.Fst) -> Iterator[list[int]]:
    """The output labels before the first input label, and then from each input label to the next."""
    run: list[int] = []
    for ilabel, olabel in fsts.path_labels(path):
        if ilabel:
            yield run
            run = []
        run += [olabel] if olabel else []
    yield run
