"""Steps that act on whole words."""

from collections.abc import Sequence

import pynini

from fstlib.core import fsts
from fstlib.core.symbols import BOUNDARY, END_TAG, MAX_RULES, Symbols, rule_tag
from fstlib.grammar.compiler.rewrite import expand
from fstlib.grammar.compiler.syntax import Rule


def on_each_word(fst: pynini.Fst, sigma: set[str]) -> pynini.Fst:
    """Applies `fst` to each word between boundaries that it accepts, and leaves other words alone."""
    word = fsts.any_of(sigma - {BOUNDARY}).closure().optimize()
    accepted = pynini.arcmap(pynini.project(fst, "input"), map_type="rmweight").optimize()
    one = (word @ fst) | (word - accepted)
    return fsts.shrink(one + (fsts.acceptor(BOUNDARY) + one).closure())


def compile_exceptions(rules: Sequence[Rule], sigma: set[str], symbols: Symbols) -> pynini.Fst:
    if len(rules) > MAX_RULES:
        raise rules[MAX_RULES].place.error(f"a table holds at most {MAX_RULES:,} words; use a dictionary")
    for rule in rules:
        if not rule.target or any(BOUNDARY in element.symbols for element in rule.target):
            target = rule.text.partition(" -> ")[0]
            raise rule.place.error(f"an exception is one word, which {target!r} is not")
    rows = [
        (pynini.escape(word), pynini.escape(chr(rule_tag(index)) + output), str(cost))
        for index, rule in enumerate(rules)
        for word, rewrites in expand(rule, sigma, symbols)
        for output, cost in rewrites
    ]
    if not rows:
        return fsts.any_of(sigma).closure().optimize()
    closing = fsts.from_arcs([(0, 1, 0, END_TAG, 0.0)], final=1)
    return on_each_word(pynini.string_map(rows, "standard", "utf8", "utf8") + closing, sigma)
