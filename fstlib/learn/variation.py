"""Variation rules L B R → L S R: ranked from a table of triphones, and written in the rule notation."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.grammar import Grammar
from fstlib.grammar.compiler.patterns import quote
from fstlib.grammar.loading import compile_text
from fstlib.learn.confusions import Confusions, Phones, Triphone

__all__ = ["RANKINGS", "Variation", "format_rules", "rank_rules", "with_rules"]

RANKINGS = ("joint", "conditional", "mutual-information")
STAGE = "learned-variation"


class Variation(NamedTuple):
    """A rule, and the evidence for it."""

    base: Triphone
    surface: Phones
    seen: int
    """How often the base had this surface form."""
    chances: int
    """How often the base occurred."""
    score: float

    def __str__(self) -> str:
        left, phone, right = self.base
        return f"{phone} -> {' '.join(self.surface) or '0'} / {left} _ {right}"


def rank_rules(tables: Confusions, ranking: str = "mutual-information", least: int = 1) -> list[Variation]:
    """Every change that was seen at least `least` times, best first."""
    if ranking not in RANKINGS:
        raise FstlibError(f"there is no ranking {ranking!r}; there are {', '.join(RANKINGS)}")
    bases: Counter[Triphone] = Counter()
    surfaces: Counter[tuple[str, Phones, str]] = Counter()
    for (base, surface), count in tables.triphones.items():
        bases[base] += count
        surfaces[base.left, surface, base.right] += count
    total, rules = bases.total(), []
    for (base, surface), count in tables.triphones.items():
        if surface != (base.phone,) and count >= least:
            expected = bases[base] * surfaces[base.left, surface, base.right] / total
            scores = (count / total, count / bases[base], count / total * math.log(count / expected))
            rules.append(Variation(base, surface, count, bases[base], scores[RANKINGS.index(ranking)]))
    return sorted(rules, key=lambda rule: (-rule.score, -rule.seen, rule.base, rule.surface))


def format_rules(rules: Sequence[Variation], marks: Collection[str] = (), stage: str = STAGE) -> str:
    """A rule file that adds the rules to a grammar's variants. Contexts look past the grammar's `marks`.

    Rules for one triphone share a line. Each triphone is counted once more than it was seen, unchanged, so
    that no rule is obligatory.
    """
    by_base: dict[Triphone, list[Variation]] = {}
    for rule in rules:
        by_base.setdefault(rule.base, []).append(rule)
    lines = ["; Written by fstlib learn variation. Use it with --add, and edit it freely.", ""]
    if marks:
        lines += [f"class Timeless = {_symbols(sorted(marks))}", ""]
    lines += ["phase variants", f"stage {stage} parallel on"]
    place = "Timeless* _ Timeless*" if marks else "_"
    for (left, phone, right), own in by_base.items():
        seen = sum(rule.seen for rule in own)
        outputs = [f"{_symbols(rule.surface)} @{rule.seen / seen:.4g}" for rule in own[:-1]]
        change = f"{quote(phone)} -> {' | '.join([*outputs, _symbols(own[-1].surface)])}"
        context = f"{quote(left)} {place} {quote(right)}"
        evidence = f"{' + '.join(str(rule.seen) for rule in own)} of {own[0].chances}"
        chance = min(seen / (own[0].chances + 1), 0.999)
        lines.append(f"  {change:16} / {context:{len(place) + 8}} optional {chance:<8.3g} ; {evidence}")
    return "\n".join(lines) + "\n"


def _symbols(names: Iterable[str]) -> str:
    return " ".join(map(quote, names)) or "0"


def free_stage_name(grammar: Grammar) -> str:
    """A name that the grammar lacks, as it may already hold the rules of an earlier round."""
    names = (STAGE + f"-{number}" * (number > 1) for number in range(1, len(grammar.stages) + 2))
    return next(name for name in names if name not in grammar.stages)


def with_rules(grammar: Grammar, rules: Sequence[Variation]) -> Grammar:
    """The grammar with its net expanded by the rules. Nothing is written or cached."""
    if not rules:
        return grammar
    text = format_rules(rules, grammar.marks, free_stage_name(grammar))
    return Grammar(compile_text(text, STAGE, grammar._archive), grammar._on, grammar._off)
