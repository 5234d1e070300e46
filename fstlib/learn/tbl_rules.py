"""Writes learned transformations in the rule notation."""

import re
from collections.abc import Iterable, Mapping, Sequence

from fstlib.core.symbols import BOUNDARY
from fstlib.grammar.compiler.patterns import quote
from fstlib.learn.pairs import Pair
from fstlib.learn.tbl_corpus import Condition, Transformation, value_of

__all__ = ["pairing_rules", "transformation_rules", "unpairing_rules"]

_PREFIXES = {"letters": "Spelt_", "phones": "Said_", "class": "Any_"}
_WITHIN_WORD = "{Any - #}"


def transformation_rules(
    rules: Sequence[Transformation], pairs: Iterable[Pair], classes: Mapping[str, str] | None = None
) -> str:
    """The lines of a stage. `pairs` are all that may reach it.

    A context such as `Spelt_r` is a class of pairs, here all those whose letters are `r`.
    """
    known = sorted({*pairs, *(rule.output for rule in rules)})
    names: dict[tuple[str, str], str] = {}
    definitions = []

    def name(condition: Condition) -> str:
        view, _, value = condition
        members = [quote(str(pair)) for pair in known if value_of(pair, view, classes or {}) == value]
        if len(members) < 2:
            return BOUNDARY if value == BOUNDARY else members[0]
        if (view, value) not in names:
            wanted = _PREFIXES[view] + re.sub(r"\W", "", value)
            names[view, value] = f"{wanted}_{len(names)}" if wanted in names.values() else wanted
            definitions.append(f"  class {names[view, value]} = {' '.join(members)}")
        return names[view, value]

    lines = [_line(rule, {each.offset: name(each) for each in rule.conditions}) for rule in rules]
    return "\n".join([*sorted(definitions), "", *lines, ""])


def _line(rule: Transformation, slots: dict[int, str]) -> str:
    slots[0] = "_"
    context = " ".join(slots.get(at, _WITHIN_WORD) for at in range(min(slots), max(slots) + 1))
    change = f"{quote(str(rule.target))} -> {quote(str(rule.output))}"
    text = f"{change:26} / {context}" if rule.conditions else change
    return f"  {text:68} ; +{rule.score}"


def pairing_rules(defaults: Mapping[str, Pair]) -> str:
    """The lines of a parallel stage that gives each symbol its first reading."""
    changed = sorted((symbol, str(pair)) for symbol, pair in defaults.items() if symbol != str(pair))
    return "".join(f"  {quote(symbol)} -> {quote(pair)}\n" for symbol, pair in changed)


def unpairing_rules(pairs: Iterable[Pair]) -> str:
    """The lines of a parallel stage that leaves only the phones."""
    outputs = {pair: " ".join(map(quote, pair.phones)) or "0" for pair in sorted(set(pairs))}
    return "".join(f"  {quote(str(pair))} -> {phones}\n" for pair, phones in outputs.items())
