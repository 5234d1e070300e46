"""Works out what the labels of someone else's FST stand for, and gives it the grammar's labels.

A side of an FST has a symbol table, or code points, or the bytes of UTF-8, which is Pynini's default.
Without a table it may also have generated symbols, such as `[tS]`. A *pair model*, as Phonetisaurus and MFA
train them, has tables in which `k|s` is two symbols and `_` is none.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pynini

from fstlib.core import fsts
from fstlib.core.errors import Place
from fstlib.core.symbols import FIRST_TAG, OTHER, SPACE, Symbols, is_tag

TOKEN_TYPES = ("byte", "utf8")
_SIDES = ("input", "output")
_TEXT_TABLES = ("**Byte symbols", "**UTF8 symbols")  # Thrax's, which only give characters a name to print.
_NOTHING = ("<eps>", "<epsilon>")
_NOTHING_IN_PAIRS = (*_NOTHING, "_", "<s>", "</s>", "<phi>")
_CONTINUATIONS, _LEADS = (
    range(0x80, 0xC0),
    range(0xC2, 0xF5),
)  # The later bytes of a character, and its first.
_KINDS_OF_BYTE = [
    range(*ends) for ends in itertools.pairwise((1, 0x80, 0x90, 0xA0, 0xC0, 0xE0, 0xF0, 0xF1, 0xF4, 0xF5))
]

_Signature = frozenset[tuple[int, int, int | None, str]]
"""What an FST does with a label: the source, target, output (None for a copy) and weight of each arc."""


class Relabelled(NamedTuple):
    fst: pynini.Fst
    reads_text: bool
    """Whether its input is characters, and not the symbols of a table."""
    writes_text: bool
    is_pair_model: bool = False
    had_bytes: bool = False


def relabel(
    fst: pynini.Fst,
    sigma: Iterable[str],
    symbols: Symbols,
    place: Place,
    generated: pynini.SymbolTable,
    token_type: str | None = None,
    is_module: bool = False,
) -> Relabelled:
    """A copy with the grammar's labels. If it reads bytes, it is made to read at least `sigma`'s characters.

    `token_type` says what labels without a table are. A module's are UTF-8 unless they are plainly bytes.
    """
    tables = [fst.input_symbols(), fst.output_symbols()]
    fst = fst.copy() if fst.arc_type() == "standard" else pynini.arcmap(fst, map_type="to_std")
    fst.set_input_symbols(None).set_output_symbols(None)
    labels = [_labels(fst, side) for side in _SIDES]
    lookups = [*filter(None, tables), generated]  # One side's table may name the other's generated symbols.
    names = [_names(*side, lookups, place) for side in zip(labels, tables)]
    is_text = [len(named) < len(used) or all(map(is_tag, used)) for named, used in zip(names, labels)]
    if not any(is_text) and _is_pair_model(names, tables):
        return Relabelled(_split_pairs(fst, names, symbols), False, False, is_pair_model=True)
    plain = [used - named.keys() for named, used in zip(names, labels)]
    if not is_module:
        _refuse_numbers(fst, plain, place)
    kinds = [token_type or _token_type(fst, *side, is_module, place) for side in zip(_SIDES, plain)]
    pairs = [[(label, symbols.label(_plain_name(name))) for label, name in side.items()] for side in names]
    is_bytes = [kind == "byte" and max(used, default=0) > 0x7F for kind, used in zip(kinds, plain)]
    if any(is_bytes):
        fst = _from_bytes(fst, pairs, is_bytes, sigma, symbols)
    elif any(pairs):
        fst.relabel_pairs(*pairs)
    return Relabelled(fst, is_text[0], is_text[1], had_bytes=any(is_bytes))


def _labels(fst: pynini.Fst, side: str) -> set[int]:
    return {arc.ilabel if side == "input" else arc.olabel for _, arc in fsts.arcs_of(fst)} - {0}


def _names(
    labels: set[int], table: pynini.SymbolTableView | None, lookups: list[pynini.SymbolTable], place: Place
) -> dict[int, str]:
    """The labels that a table names. The rest are characters or bytes."""
    is_for_all = (
        table and table.name() not in _TEXT_TABLES and not all(is_tag(key) or not key for key, _ in table)
    )
    names = {}
    for label in sorted(labels):
        name = table.find(label) if table and (is_for_all or label >= FIRST_TAG) else ""
        if not name and is_tag(label):
            name = next(filter(None, (lookup.find(label) for lookup in lookups)), "")
        if name:
            names[label] = name
        elif is_for_all:
            raise place.error(f"uses the label {label}, which its symbol table lacks")
        elif is_tag(label):
            raise place.error(
                f"has a generated symbol such as [tS] (label {label}), whose name was not saved with it; "
                "before writing it, call set_output_symbols(pynini.generated_symbols())"
            )
        elif label > 0x10FFFF or 0xD800 <= label < 0xE000:
            raise place.error(f"has the label {label}, which is no character, and no symbol table")
    return names


def _plain_name(name: str) -> str:
    return "" if name in _NOTHING else " " if name.lower() == SPACE else name


def _refuse_numbers(fst: pynini.Fst, plain: list[set[int]], place: Place) -> None:
    """A grammar may copy control characters, but one that writes them has the numbers of a lost table."""
    for side, used in zip(_SIDES, plain):
        low = used.intersection(range(1, 9))
        arcs = (arc for _, arc in fsts.arcs_of(fst) if (arc.ilabel if side == "input" else arc.olabel) in low)
        is_copy = [arc.ilabel == arc.olabel for arc in arcs] if low else []
        is_alphabet = all(is_copy) and used.issuperset(range(1, 9))
        if (low and not is_alphabet) or max(used, default=0) >= FIRST_TAG:
            option = f"--{side[0]}symbols"
            raise place.error(
                f"has numbers for its {side} labels; attach their table with fstsymbols {option}"
            )


def _token_type(fst: pynini.Fst, side: str, used: set[int], is_module: bool, place: Place) -> str:
    """Labels from 128 to 255 may be bytes, or the letters of Latin-1."""
    has_both_halves = not used.isdisjoint(_CONTINUATIONS) and not used.isdisjoint(_LEADS)
    if max(used, default=0) > 0xFF or not has_both_halves:
        return "utf8"
    if not used.isdisjoint(range(0x80, 0xA0)) or _is_well_formed(fst, side):  # These are no letters.
        return "byte"
    if is_module:
        return "utf8"
    shown = " ".join(chr(label) for label in sorted(used) if label > 0xA0)[:40]
    raise place.error(
        f"its {side} labels may be bytes of UTF-8, or the characters {shown}; "
        f"say which in a rule file: `fst {place.path.name} byte`, or `utf8`"
    )


def _is_well_formed(fst: pynini.Fst, side: str) -> bool:
    """Whether each string on a side is UTF-8: a first byte, and then as many more as it calls for."""
    arcs = [(0, 0, label, label, 0.0) for label in _labels(fst, side) if not 0x7F < label <= 0xFF]
    arcs += [(0, _length(lead) - 1, lead, lead, 0.0) for lead in _LEADS]
    arcs += [(due, due - 1, byte, byte, 0.0) for due in (1, 2, 3) for byte in _CONTINUATIONS]
    strings = pynini.arcmap(pynini.project(fst, side), map_type="rmweight")
    return fsts.is_empty(pynini.difference(strings, fsts.from_arcs(arcs, final=0).arcsort("ilabel")))


def _length(lead: int) -> int:
    return 2 + (lead >= 0xE0) + (lead >= 0xF0)


def signatures(fst: pynini.Fst) -> dict[int, _Signature]:
    """Labels with the same signature are treated alike."""
    arcs = defaultdict(list)
    for state, arc in fsts.arcs_of(fst):
        output = None if arc.olabel == arc.ilabel else arc.olabel
        arcs[arc.ilabel].append((state, arc.nextstate, output, str(arc.weight)))
    return {label: frozenset(own) for label, own in arcs.items() if label}


def _from_bytes(
    fst: pynini.Fst,
    pairs: list[list[tuple[int, int]]],
    is_bytes: list[bool],
    sigma: Iterable[str],
    symbols: Symbols,
) -> pynini.Fst:
    """Puts a speller before an FST of bytes, and a reader after it.

    One that copies any byte knows a million characters. It is given those of `sigma`, those whose bytes it
    does something with, and `<other>`, for which a byte that it only copies stands in.
    """
    by_label = signatures(fst)
    copied = _only_copied(by_label)
    written = {arc.olabel for _, arc in fsts.arcs_of(fst) if arc.olabel != arc.ilabel}
    special = (by_label.keys() - copied) | written
    chars = {char for char in sigma if ord(char) < FIRST_TAG}
    for side in itertools.compress(_SIDES, is_bytes):
        chars |= _characters(pynini.project(fst, side).rmepsilon(), special)
    if not is_bytes[0]:
        chars |= {chr(label) for label in by_label if label < 0x80}
    spellings = {char: list(char.encode()) for char in chars}
    if stand_ins := sorted(copied.intersection(range(1, 0x20)) - special):
        spellings[symbols.code(OTHER)] = stand_ins[:1]
    if any(pairs):
        fst.relabel_pairs(*pairs)
    named = [{chr(new): [new] for _, new in side if new} for side in pairs]
    if is_bytes[0]:
        fst = _speller(spellings | named[0]) @ fst.arcsort("ilabel")
    if is_bytes[1]:
        fst = fst @ _speller(spellings | named[1]).invert().arcsort("ilabel")
    return fst


def _only_copied(by_label: Mapping[int, _Signature]) -> set[int]:
    """The bytes that no rule names: they are copied, just as most bytes of their kind are."""
    copied = set()
    for kind in _KINDS_OF_BYTE:
        usual, count = Counter(by_label.get(byte) for byte in kind).most_common(1)[0]
        if usual and 2 * count >= len(kind) and all(arc[2] is None for arc in usual):
            copied |= {byte for byte in kind if by_label.get(byte) == usual}
    return copied


def _characters(strings: pynini.Fst, wanted: set[int]) -> set[str]:
    """The characters in an acceptor of bytes that are made of `wanted` bytes.

    A small letter of two bytes needs only the first, as a class in a context may name most of the second.
    """
    pending = [(bytes([arc.ilabel]), arc.nextstate) for _, arc in fsts.arcs_of(strings) if arc.ilabel < 0x80]
    pending += [
        (bytes([arc.ilabel]), arc.nextstate) for _, arc in fsts.arcs_of(strings) if arc.ilabel in _LEADS
    ]
    chars, seen = set[str](), set[tuple[bytes, int]]()
    while pending:
        start, state = item = pending.pop()
        is_small_letter = len(start) == 2 and start.decode(errors="ignore").islower()
        if item in seen or not (start[-1] in wanted or is_small_letter):
            continue
        seen.add(item)
        if start[0] < 0x80 or len(start) == _length(start[0]):
            chars.update(start.decode(errors="ignore"))
        else:
            following = (arc for arc in strings.arcs(state) if arc.ilabel in _CONTINUATIONS)
            pending += [(start + bytes([arc.ilabel]), arc.nextstate) for arc in following]
    return {char for char in chars if ord(char) < FIRST_TAG}


def _speller(spellings: Mapping[str, list[int]]) -> pynini.Fst:
    return fsts.each_symbol({code: "".join(map(chr, labels)) for code, labels in spellings.items()})


def _is_pair_model(names: list[dict[int, str]], tables: list[pynini.SymbolTableView | None]) -> bool:
    has_clusters = any(re.search(r"[^|][|}][^|]", name) for side in names for name in side.values())
    return has_clusters or all(table and table.member("|") and table.member("_") for table in tables)


def _split_pairs(fst: pynini.Fst, names: list[dict[int, str]], symbols: Symbols) -> pynini.Fst:
    """Makes a chain of each arc. A model that is still an n-gram acceptor has both sides in `c|h}x`."""

    def labels(name: str, side: int) -> list[int]:
        name = name.split("}")[side] if name.count("}") == 1 and len(name) > 2 else name
        parts = name.split("|") if len(name) > 1 else [name]
        return [symbols.label(part) for part in parts if part not in _NOTHING_IN_PAIRS]

    given, made = ({label: labels(name, side) for label, name in names[side].items()} for side in (0, 1))
    split, tails = fst.copy(), dict[tuple[tuple[tuple[int, int], ...], int], int]()

    def entry(chain: tuple[tuple[int, int], ...], target: int) -> int:
        """A state from which `chain` leads to `target`."""
        if chain and (chain, target) not in tails:
            tails[chain, target] = state = split.add_state()
            split.add_arc(state, pynini.Arc(*chain[0], 0.0, entry(chain[1:], target)))
        return tails[chain, target] if chain else target

    for state in fst.states():
        split.delete_arcs(state)
        for arc in fst.arcs(state):
            steps = itertools.zip_longest(given.get(arc.ilabel, ()), made.get(arc.olabel, ()), fillvalue=0)
            first, *rest = [*steps] or [(0, 0)]
            split.add_arc(state, pynini.Arc(*first, arc.weight, entry(tuple(rest), arc.nextstate)))
    return split
