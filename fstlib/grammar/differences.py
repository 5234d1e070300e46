"""On which words two grammars differ."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from fstlib.core.alphabet import choose_alphabet
from fstlib.lattice import Variant

if TYPE_CHECKING:
    from fstlib.grammar import Grammar

_VARIANTS_COMPARED = 20
_MOST_SHOWN = 100


class Difference(NamedTuple):
    text: str
    ours: str
    theirs: str
    """With `ours`, the canonical forms; or, if those agree, the variants that do not."""


class Differences(list[Difference]):
    """A list that a notebook shows as a table."""

    compared = 0

    def _repr_html_(self) -> str:
        from fstlib.notebook import page
        from fstlib.notebook.trace import contrasted

        rows = (
            (text, contrasted(ours.split(), theirs.split()), contrasted(theirs.split(), ours.split()))
            for text, ours, theirs in self[:_MOST_SHOWN]
        )
        table = page.table(("", "this grammar", "the other"), rows) if self else ""
        more = page.note(f"Showing the first {_MOST_SHOWN}.") if self[_MOST_SHOWN:] else ""
        return page.card(
            page.count(len(self), "difference"), [f"in {page.count(self.compared, 'word')}"], table, more
        )


def differences(
    ours: "Grammar", theirs: "Grammar", words: Iterable[str], alphabet: str, variants: bool
) -> Differences:
    """See `Grammar.compare`."""
    found = Differences()
    texts = words.split() if isinstance(words, str) else map(str.strip, words)
    for text in dict.fromkeys(filter(None, texts)):
        found.compared += 1
        forms = [
            choose_alphabet(g.alphabets, alphabet).write(g.pronounce(text).words) for g in (ours, theirs)
        ]
        if variants and forms[0] == forms[1]:
            first, second = (g.lattice(text).nbest(_VARIANTS_COMPARED, alphabet) for g in (ours, theirs))
            forms = [_not_in(first, second), _not_in(second, first)]
        if forms[0] != forms[1]:
            found.append(Difference(text, *forms))
    return found


def _not_in(variants: list[Variant], others: list[Variant]) -> str:
    """The variants that the others lack or weigh differently. A list that was cut short may hide ties."""
    known, least = dict(others), others[-1].probability * (len(others) == _VARIANTS_COMPARED)
    return " , ".join(
        f"{text} ({probability:.3g})"
        for text, probability in variants
        if not math.isclose(probability, known.get(text, min(least, probability)), rel_tol=2e-3)
    )
