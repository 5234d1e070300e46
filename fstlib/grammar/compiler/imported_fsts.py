"""Fits an FST that was written for plain Pynini, Thrax or a G2P tool into a grammar.

Such an FST knows nothing of `#` or pauses, and may spell the phone `aː` as two characters.
"""

import unicodedata
from collections.abc import Iterable

import pynini

from fstlib.core import fsts
from fstlib.core.composition import merge
from fstlib.core.errors import Place
from fstlib.core.fsts import acceptor, any_string
from fstlib.core.symbols import BOUNDARY, FILLER, OTHER, SILENCE, Symbols
from fstlib.grammar.compiler.labels import Relabelled, relabel, signatures
from fstlib.grammar.compiler.rewrite import compile_block
from fstlib.grammar.compiler.syntax import Imported, Output, Rule, literal
from fstlib.grammar.compiler.whole_words import on_each_word

_SPACE = " "
_TIES = "\N{COMBINING DOUBLE INVERTED BREVE}\N{COMBINING DOUBLE BREVE BELOW}"
_STRESS_MARKS = "ˈˌ"  # Modifier letters to Unicode, which do not belong to the sound before them.
_MAX_PHONE_CHARS, _MAX_PHONES = 8, 2_000


def relabelled(step: Imported, sigma: set[str], symbols: Symbols) -> list[Relabelled]:
    """The step's FSTs with the grammar's labels."""
    found, chars = [], set("".join(symbols.decode("".join(sigma))))
    for fst in step.fsts:
        if fsts.is_empty(pynini.connect(fst)):
            raise step.place.error("the FST accepts nothing")
        found.append(relabel(fst, chars, symbols, step.place, step.generated, step.token_type))
        chars = fsts.codes_of(found[-1].fst, "output")
    return found


def symbols_read(step: Imported, sigma: set[str], symbols: Symbols) -> set[str]:
    return fsts.codes_of(relabelled(step, sigma, symbols)[0].fst, "input") - {_SPACE}


def word_separator(fst: pynini.Fst) -> str | None:
    """`#` or a space, if the FST reads one and does not just copy it as it does some letter."""
    separators = [char for char in (_SPACE, BOUNDARY) if char in fsts.codes_of(fst, "input")]
    by_label = signatures(fst) if separators else {}
    of_letters = {own for label, own in by_label.items() if chr(label).isalpha() or label > 0xFFFF}
    return next((char for char in separators if by_label[ord(char)] not in of_letters), None)


def fitted(
    found: list[Relabelled], sigma: set[str], symbols: Symbols, place: Place, phase: str, strict: bool
) -> pynini.Fst:
    """One step for `# word # word #`. Unless it is `strict`, a word that the FSTs reject passes unchanged."""
    first, last = found[0], found[-1]
    separator = word_separator(first.fst)
    fst, *rest = merge([each.fst.arcsort("ilabel") for each in found])
    if rest:
        raise place.error("these FSTs are too large to compose; give each its own `fst` line in a rule file")
    if first.reads_text:
        fst = _speller(sigma, fst, symbols, separator) @ fst.arcsort("ilabel")
    if last.writes_text and phase != "text":
        fst = _with_whole_phones(fst, sigma, symbols, place, spaces_part_phones=separator is None)
    if separator == _SPACE or phase == "text":
        as_boundary = [(ord(_SPACE), ord(BOUNDARY))]
        fst.relabel_pairs(ipairs=as_boundary if separator == _SPACE else [(0, 0)], opairs=as_boundary)
    if fsts.is_empty(fst.connect()):
        raise place.error("the FST accepts nothing that can reach it here; are its input labels right?")
    if separator == BOUNDARY:
        return fst.arcsort("ilabel")
    if separator == _SPACE:
        return _between_pauses(fst, sigma, symbols)
    if strict or first.is_pair_model:
        return _on_every_word(fst, sigma, symbols)
    return on_each_word(fst, sigma)


def _speller(sigma: set[str], fst: pynini.Fst, symbols: Symbols, separator: str | None) -> pynini.Fst:
    """Writes each longer symbol in characters, unless the FST reads it whole."""
    whole = {*fsts.codes_of(fst, "input"), *symbols.encode([SILENCE, FILLER, OTHER])}
    spellings = {code: code if code in whole else symbols.name(ord(code)) for code in sigma - {BOUNDARY}}
    return fsts.each_symbol(spellings | ({separator: separator} if separator else {}))


def _with_whole_phones(
    fst: pynini.Fst, sigma: set[str], symbols: Symbols, place: Place, spaces_part_phones: bool
) -> pynini.Fst:
    """Joins the characters of the output into phones: by spaces if it has them, and else as IPA does."""
    made = fsts.codes_of(fst, "output")
    has_spaces = spaces_part_phones and _SPACE in made
    if not has_spaces and not any(map(_is_diacritic, made)) and max(sigma) <= symbols.code(OTHER):
        return fst
    letters = any_string(code for code in fsts.codes_of(fst, "input") if not _is_diacritic(code))
    strings = pynini.arcmap(
        (letters @ fst.arcsort("ilabel")).project("output"), map_type="rmweight"
    ).rmepsilon()
    phones = _between_spaces(strings, place) if has_spaces else _with_diacritics(strings)
    phones |= set(symbols.decode("".join(sigma))) - {SILENCE, FILLER, OTHER}
    outputs = {phone: [phone] for phone in sorted(phones) if len(phone) > 1 and made.issuperset(phone)}
    outputs |= {_SPACE: []} if has_spaces else {}
    rules = [
        Rule(literal(list(chars)), (Output(literal(output)),), (), (), place, "")
        for chars, output in outputs.items()
    ]
    if not rules:
        return fst
    return fst @ fsts.erase_tags(compile_block(rules, made, symbols)).rmepsilon().arcsort("ilabel")


def _is_diacritic(char: str) -> bool:
    is_modifier = unicodedata.category(char) in ("Mn", "Lm") and char < "\u0370"
    return is_modifier and char not in _STRESS_MARKS


def _leaving(strings: pynini.Fst, state: int) -> Iterable[tuple[str, int]]:
    return ((chr(arc.ilabel), arc.nextstate) for arc in strings.arcs(state))


def _with_diacritics(strings: pynini.Fst) -> set[str]:
    """Each letter of an acceptor with the diacritics that may follow it, and with what a tie joins to it."""
    pending = {step for state in strings.states() for step in _leaving(strings, state) if step[0].isalpha()}
    pending, phones = {(char, state) for char, state in pending if not _is_diacritic(char)}, set[str]()
    for _ in range(_MAX_PHONE_CHARS - 1):
        pending = {
            (start + char, target)
            for start, state in pending
            for char, target in _leaving(strings, state)
            if char not in start[1:] and (_is_diacritic(char) or (start[-1] in _TIES and char.isalpha()))
        }
        phones |= {phone for phone, _ in pending if phone[-1] not in _TIES}
        if len(phones) > _MAX_PHONES:
            break
    return phones


def _between_spaces(strings: pynini.Fst, place: Place) -> set[str]:
    """What may stand between two spaces in an acceptor, or between a space and an end."""
    starts = {arc.nextstate for _, arc in fsts.arcs_of(strings) if arc.ilabel == ord(_SPACE)}
    pending, phones = {("", state) for state in (strings.start(), *starts)}, set[str]()
    never = pynini.Weight.zero("tropical")
    while pending:
        steps = [(start, *step) for start, state in pending for step in _leaving(strings, state)]
        phones |= {start for start, char, _ in steps if char == _SPACE}
        phones |= {start for start, state in pending if strings.final(state) != never}
        pending = {(start + char, target) for start, char, target in steps if char != _SPACE}
        runs = {start for start, _ in pending}
        if len(runs) > _MAX_PHONES or any(len(run) > _MAX_PHONE_CHARS for run in runs):
            raise place.error(
                "writes spaces, but not between all its phones, so it is unclear where a phone ends; "
                "give it an output symbol table, or write longer phones as [tS]"
            )
    return phones


def _unspoken(sigma: set[str], symbols: Symbols) -> pynini.Fst:
    """A pause or a filler, with the boundary after it."""
    return fsts.any_of(sigma.intersection(symbols.encode([SILENCE, FILLER]))) + acceptor(BOUNDARY)


def _on_every_word(fst: pynini.Fst, sigma: set[str], symbols: Symbols) -> pynini.Fst:
    edge = acceptor(BOUNDARY)
    return (edge + (fst + edge | _unspoken(sigma, symbols)).closure()).connect().arcsort("ilabel")


def _between_pauses(fst: pynini.Fst, sigma: set[str], symbols: Symbols) -> pynini.Fst:
    """Applies an FST to each stretch of words between pauses, as if that were the whole text."""
    edge, breaks = acceptor(BOUNDARY), _unspoken(sigma, symbols)
    word = any_string(sigma - {BOUNDARY, *symbols.encode([SILENCE, FILLER])}, least=1)
    stretch = (word + (edge + word).closure()).optimize() @ fst.arcsort("ilabel") + edge
    return (edge + (stretch.ques + breaks).closure() + stretch.ques).connect().arcsort("ilabel")
