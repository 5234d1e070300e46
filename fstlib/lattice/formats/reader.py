"""Reads another program's lattice: tells its format from its content, and its phones from its words."""

import dataclasses
import gzip
import re
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from fstlib.grammar import far
from fstlib.core.alphabet import choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.core.files import UNICODE, Decoding, read_bytes
from fstlib.lattice.formats import openfst
from fstlib.lattice.formats.from_graph import assemble, pruned, tidy, with_best_text
from fstlib.lattice.formats.att import parse_att
from fstlib.lattice.formats.graph import Graph, symbol, unescaped
from fstlib.lattice.formats.kaldi import split_archive
from fstlib.lattice.formats.slf import parse_slf
from fstlib.lattice.formats.transducer import Transducer
from fstlib.lattice import Lattice
from fstlib.core.symbols import FILLER, SILENCE

if TYPE_CHECKING:
    from fstlib.grammar import Grammar

SIDES = ("input", "output", "none")
_NOTHING = re.compile(r"<eps(ilon)?>|@0@|!NULL|</?s>|!SENT_(START|END)|!ENTER|!EXIT|#\d+")
_SILENT = re.compile(r"<sil>|!?SIL|sil|sp")
_NOISE = re.compile(r"\[.*\]|\+\+.*\+\+|<noise>|<spoken_noise>", re.IGNORECASE)
_POSITION = re.compile(r"(?<=.)_[BEIS]$")
_ALTERNATIVE = re.compile(r"(?<=.)\(\d+\)$")
_Entry = TypeVar("_Entry")


def read_lattice(
    path: Path,
    grammar: "Grammar | None",
    phones: str | None,
    alphabet: str,
    symbols: Path | None,
    key: str | None,
    beam: float | None,
    encoding: str | None,
) -> Lattice:
    """See `Lattice.read`."""
    if phones not in (None, *SIDES):
        raise ValueError(f"phones must be one of {SIDES}, not {phones!r}")
    if not grammar and (phones == "none" or alphabet != "ipa"):
        raise FstlibError("needs a grammar, to pronounce its words or to know its alphabet", path)
    parsed = _parse(path, key, grammar.decoding(encoding) if grammar else Decoding(encoding))
    sides = (
        ["input", "output"] if isinstance(parsed, Transducer) and parsed.is_numbered else ["output", "input"]
    )

    def graph_with(side: str) -> Graph:
        if isinstance(parsed, Transducer):
            return parsed.graph(path, symbols, side)
        words = [link._replace(phone="", word=link.phone) for link in parsed.links]
        return dataclasses.replace(parsed, links=words) if side == "none" else parsed

    if not grammar:
        return assemble(pruned(tidy(_cleaned(graph_with(phones or sides[0]), {}), path), beam, path))
    known = _spellings(grammar, alphabet)
    side = phones or next((side for side in sides if _has_phones(graph_with, side, known)), "none")
    graph = pruned(tidy(_cleaned(graph_with(side), known), path), beam, path)
    if side == "none":
        return with_best_text(grammar._lattice_of_words(graph))
    if strange := sorted({link.phone for link in graph.links} - {"", *known.values()}):
        cause = f"has phones that the grammar lacks in {alphabet}: {' '.join(strange[:12])}"
        raise FstlibError(f"{cause}; name their alphabet, or give phones as none if these are words", path)
    return dataclasses.replace(
        assemble(graph), marks=grammar.marks, alphabets=grammar.alphabets, language=grammar.language
    )


def _parse(path: Path, key: str | None, decoding: Decoding = UNICODE) -> Graph | Transducer:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error):
            raise FstlibError("is damaged or cut short: it cannot be unzipped", path) from None
    if data.startswith(far.MAGIC):
        return openfst.parse_fst(_pick(openfst.split_far(data, path), key, path), path)
    if data.startswith(openfst.MAGIC):
        return openfst.parse_fst(data, path)
    if openfst.MAGIC in data[:300]:
        raise FstlibError("is a binary Kaldi archive; write it as text, with ark,t:", path)
    text = decoding.decode(data, path)
    if re.search(r"^\s*(VERSION|N|NODES|[IJ])=", text, re.MULTILINE):
        return parse_slf(text, path)
    if re.match(r"\s*\S+[ \t]*\n\d+\s+\d", text):
        return parse_att(_pick(split_archive(text), key, path), path)
    return parse_att(text, path)


def _pick(entries: Mapping[str, _Entry], key: str | None, path: Path) -> _Entry:
    if key is None and len(entries) == 1:
        return next(iter(entries.values()))
    if key is None or key not in entries:
        cause = f"holds {len(entries)} lattices" if key is None else f"has no lattice {key!r}"
        raise FstlibError(f"{cause}; give one's key: {', '.join(list(entries)[:5])}…", path)
    return entries[key]


def _spellings(grammar: "Grammar", alphabet: str) -> dict[str, str]:
    """The phone behind each label. Where an alphabet writes two phones alike, the plainer one is taken."""
    writer, known = choose_alphabet(grammar.alphabets, alphabet), {}
    for phone in sorted((*grammar.phones, *grammar.marks, SILENCE, FILLER), key=len, reverse=True):
        try:
            known[symbol(writer.label(phone))] = phone
        except FstlibError:
            continue  # The alphabet has no letter for it, so no file holds it.
    return known


def _has_phones(graph_with: Callable[[str], Graph], side: str, known: Mapping[str, str]) -> bool:
    """Whether most labels on a side are the grammar's phones. A side with no symbol table has none."""
    try:
        labels = {link.phone for link in _cleaned(graph_with(side), known).links} - {"", SILENCE}
    except FstlibError:
        return False
    return 2 * len(labels.intersection(known.values())) > len(labels)


def _cleaned(graph: Graph, known: Mapping[str, str]) -> Graph:
    """Puts our symbols in place of other decoders' epsilons, silences, and marks of position."""
    has_phones = any(link.phone for link in graph.links)

    def phone(label: str) -> str:
        if label not in known and _POSITION.sub("", label) in known:
            label = _POSITION.sub("", label)
        if not label or _NOTHING.fullmatch(label):
            return ""
        return known.get(label) or (SILENCE if _SILENT.fullmatch(label) else unescaped(label))

    def word(label: str) -> str:
        is_filler = not has_phones and (_SILENT.fullmatch(label) or _NOISE.fullmatch(label))
        if is_filler or _NOTHING.fullmatch(label):
            return ""
        return unescaped(label if has_phones else _ALTERNATIVE.sub("", label))

    links = [link._replace(phone=phone(link.phone), word=word(link.word)) for link in graph.links]
    return dataclasses.replace(graph, links=links)
