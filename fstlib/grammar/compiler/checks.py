"""Finds the mistakes in a grammar that only its symbols and examples reveal."""

import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence

import pynini

from fstlib.core import fsts
from fstlib.core.errors import Place
from fstlib.core.symbols import Symbols
from fstlib.grammar.compiler.syntax import Block, Element, Example, Exceptions, Rule, StageSource


def rules_of(stage: StageSource) -> Iterator[Rule]:
    return (rule for step in stage.steps if isinstance(step, Block | Exceptions) for rule in step.rules)


def elements_read(rule: Rule) -> tuple[Element, ...]:
    return rule.target + rule.left + rule.right


def symbols_written(rule: Rule) -> list[str]:
    return [name for output in rule.outputs for element in output.pattern or () for name in element.symbols]


def show(symbol: str) -> str:
    """A symbol for a message. A lone character gets its code point, as `g` and `ɡ` look alike."""
    if len(symbol) != 1:
        return repr(symbol)
    return f"{symbol!r} (U+{ord(symbol):04X} {unicodedata.name(symbol, '')})"


def check_known(names: Iterable[str], known: set[str], place: Place) -> None:
    for name in names:
        if name not in known:
            cause = "it is not an input or a phone, and no rule made it"
            raise place.error(f"unknown symbol {show(name)}: {cause}")


def check_rule(rule: Rule, known: set[str], classes: Container[str | None]) -> None:
    """A rule may read only symbols that exist by then. Classes are checked where they are defined."""
    elements = (element for element in elements_read(rule) if element.name not in classes)
    check_known((name for element in elements for name in element.symbols), known, rule.place)


def check_example(example: Example, cascade: Sequence[pynini.Fst], symbols: Symbols) -> None:
    """An example holds if the stage can give its output."""
    outputs = fsts.apply(fsts.acceptor(symbols.encode(example.given)), cascade)
    if fsts.is_empty(outputs @ fsts.acceptor(symbols.encode(example.expected))):
        best = (" ".join(symbols.decode(coded)) for coded, _ in fsts.best_outputs(outputs, 4))
        found = " or ".join(map(repr, best)) or "nothing"
        given, expected = " ".join(example.given), " ".join(example.expected)
        raise example.place.error(f"the example fails: {given!r} gives {found}, not {expected!r}")
