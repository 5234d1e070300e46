"""Gives another program's lattice a grammar's phones: checks those that it has, or pronounces its words."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fstlib.core.alphabet import choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding, StrPath
from fstlib.core.symbols import FILLER, SILENCE
from fstlib.grammar import Grammar
from fstlib.grammar.runtime.word_lattice import pronounce_graph
from fstlib.lattice import Lattice
from fstlib.lattice.formats.from_graph import assemble, connected, pruned, with_best_text
from fstlib.lattice.formats.graph import symbol
from fstlib.lattice.formats.reader import SIDES, LatticeFile


def read_lattice(
    path: Path,
    grammar: Grammar | None,
    phones: str | None,
    alphabet: str,
    symbols: StrPath | None,
    key: str | None,
    beam: float | None,
    encoding: str | None,
) -> Lattice:
    """See `Lattice.read`."""
    if phones not in (None, *SIDES):
        raise ValueError(f"phones must be one of {SIDES}, not {phones!r}")
    if not grammar and (phones == "none" or alphabet != "ipa"):
        raise FstlibError("needs a grammar, to pronounce its words or to know its alphabet", path)
    decoding = grammar.decoding(encoding) if grammar else Decoding(encoding)
    file = LatticeFile(path, key, None if symbols is None else Path(symbols), decoding)
    if not grammar:
        if not phones and file.likely_sides == ("none",):
            raise FstlibError("is a lattice of words, and needs a grammar to pronounce them", path)
        return assemble(pruned(connected(file.graph(phones or file.likely_sides[0], {}), path), beam, path))
    known = _spellings(grammar, alphabet)
    side = phones or next((side for side in file.likely_sides if _has_phones(file, side, known)), "none")
    graph = pruned(connected(file.graph(side, known), path), beam, path)
    if side == "none":
        lattice = with_best_text(Lattice("", *pronounce_graph(graph, grammar._reader)))
    elif strange := sorted({link.phone for link in graph.links} - {"", *known.values()}):
        cause = f"has phones that the grammar lacks in {alphabet}: {' '.join(strange[:12])}"
        raise FstlibError(f"{cause}; name their alphabet, or give phones as none if these are words", path)
    else:
        lattice = assemble(graph)
    return replace(lattice, marks=grammar.marks, alphabets=grammar.alphabets, language=grammar.language)


def _spellings(grammar: Grammar, alphabet: str) -> dict[str, str]:
    """The phone behind each label. Where an alphabet writes two phones alike, the plainer one is taken."""
    writer, known = choose_alphabet(grammar.alphabets, alphabet), {}
    for phone in sorted((*grammar.phones, *grammar.marks, SILENCE, FILLER), key=len, reverse=True):
        try:
            known[symbol(writer.label(phone))] = phone
        except FstlibError:
            continue  # The alphabet has no letter for it, so no file holds it.
    return known


def _has_phones(file: LatticeFile, side: str, known: Mapping[str, str]) -> bool:
    """Whether most labels on a side are the grammar's phones. A side with no symbol table has none."""
    try:
        labels = {link.phone for link in file.graph(side, known).links} - {"", SILENCE}
    except FstlibError:
        return False
    return 2 * len(labels.intersection(known.values())) > len(labels)
