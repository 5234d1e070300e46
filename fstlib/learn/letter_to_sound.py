"""From a lexicon to a rule file: first guesses, aligned with the right answers, and then corrected."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core.symbols import BOUNDARY, FILLER, SILENCE
from fstlib.grammar import Grammar
from fstlib.grammar.compiler.patterns import quote
from fstlib.learn.pairs import Pair, align_letters
from fstlib.learn.tbl import Transformation, transform
from fstlib.learn.tbl_rules import pairing_rules, transformation_rules, unpairing_rules

__all__ = ["Lesson"]

_LEGEND = """\
; A symbol such as c=k is a letter with its sound; 0 is no sound. The transformations apply in order, and
; each one's comment says how many training segments it gained.
"""


class Example(NamedTuple):
    word: str
    guess: tuple[Pair, ...]
    truth: tuple[Pair, ...]


@dataclass(frozen=True)
class Lesson:
    """A lexicon, ready to learn from."""

    examples: list[Example]
    defaults: dict[str, Pair]
    """The first reading of each letter, or of each symbol that the grammar may give."""
    left_out: dict[str, str]
    """Words that cannot be used, each with the reason."""
    grammar: Grammar | None

    @classmethod
    def of(
        cls,
        lexicon: Sequence[tuple[str, Sequence[str]]],
        grammar: Grammar | None = None,
        marks: Collection[str] = (),
    ) -> "Lesson":
        """Without a grammar, each letter starts with its commonest sound. `marks` go with the next phone."""
        left_out, usable = {}, []
        outputs = (*grammar.phones, *grammar.marks) if grammar else ()
        defaults = {symbol: Pair.parse(symbol) or Pair(symbol, (symbol,)) for symbol in outputs}
        sounds = {phone for pair in defaults.values() for phone in pair.phones}
        allowed = sounds if defaults and sounds.issuperset(defaults) else None
        for word, phones in lexicon:
            try:
                usable.append((word, _symbols(word, grammar), _checked(phones, allowed)))
            except FstlibError as error:
                left_out[word] = error.cause
        letters = [[defaults[s].letters if grammar else s for s in symbols] for _, symbols, _ in usable]
        transcriptions = [phones for _, _, phones in usable]
        aligned = align_letters(list(zip(letters, transcriptions)), set(marks) - set(defaults))
        if not grammar:
            for pair, _ in Counter(pair for pairs in aligned for pair in pairs or ()).most_common():
                defaults.setdefault(pair.letters, pair)
        examples = []
        for (word, symbols, _), truth in zip(usable, aligned):
            if truth:
                examples.append(Example(word, tuple(defaults[symbol] for symbol in symbols), truth))
            else:
                left_out[word] = "its phones cannot be shared out among its letters"
        return cls(examples, defaults, left_out, grammar)

    def accuracy(self, rules: Sequence[Transformation], classes: Mapping[str, str] | None = None) -> float:
        """The share of the training letters that have their right sounds after the rules."""
        words = transform([example.guess for example in self.examples], rules, classes)
        same = [a == b for word, example in zip(words, self.examples) for a, b in zip(word, example.truth)]
        return sum(same) / len(same)

    def rule_file(
        self, rules: Sequence[Transformation], classes: Mapping[str, str] | None = None, use: str = ""
    ) -> str:
        """A whole grammar. `use` is how the file names the grammar that it corrects, if any."""
        if self.grammar:
            taken = self.grammar.stages
            opening = f"use {repr(use) if ' ' in use else quote(use)}\nphase sentence"
        else:
            taken, opening = {}, f"input {' '.join(map(quote, sorted(self.defaults)))}\nphase word"
        pairs = [*self.defaults.values(), *(rule.output for rule in rules)]
        prefixes = (f"tbl{number or ''}" for number in range(len(taken) + 1))
        prefix = next(name for name in prefixes if f"{name}-rules" not in taken)
        return (
            f"; Learned by fstlib learn tbl.\n{_LEGEND}\n{opening}\n\n"
            f"stage {prefix}-defaults parallel\n{pairing_rules(self.defaults)}\n"
            f"stage {prefix}-rules\n{transformation_rules(rules, pairs, classes)}\n"
            f"stage {prefix}-phones parallel\n{unpairing_rules(pairs)}"
        )


def _symbols(word: str, grammar: Grammar | None) -> Sequence[str]:
    if grammar is None:
        if not any(map(str.isalpha, word)) or any(char.isspace() or char in "#=" for char in word):
            raise FstlibError("it is not one word")
        return word.lower()
    words, unknown = grammar.pronounce(word)
    if unknown or len(words) != 1 or not {*grammar.phones, *grammar.marks}.issuperset(words[0]):
        raise FstlibError("the grammar does not read it as one word")
    return words[0]


def _checked(phones: Sequence[str], allowed: Collection[str] | None) -> Sequence[str]:
    for phone in phones:
        if phone in (BOUNDARY, SILENCE, FILLER) or (allowed is not None and phone not in allowed):
            raise FstlibError(f"{phone!r} is not one of the grammar's phones")
    return phones
