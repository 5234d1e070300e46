"""Reads another program's lattice as a plain graph, and tells the format from the content."""

import dataclasses
import gzip
import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from fstlib.core import sttable
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding, read_bytes
from fstlib.core.symbols import SILENCE
from fstlib.lattice.formats import openfst
from fstlib.lattice.formats.att import parse_att
from fstlib.lattice.formats.graph import Graph, unescaped
from fstlib.lattice.formats.kaldi import split_archive, without_frames
from fstlib.lattice.formats.slf import parse_slf
from fstlib.lattice.formats.transducer import Transducer

SIDES = ("input", "output", "none")
_EPSILON = re.compile(r"<eps(ilon)?>|@0@|!NULL|</?s>|!SENT_(START|END)|!ENTER|!EXIT|#\d+")
_SILENT = re.compile(r"<sil>|!?SIL|sil|sp")
_NOISE = re.compile(r"\[.*\]|\+\+.*\+\+|<noise>|<spoken_noise>", re.IGNORECASE)
_POSITION = re.compile(r"(?<=.)_[BEIS]$")
_ALTERNATIVE = re.compile(r"(?<=.)\(\d+\)$")
_Entry = TypeVar("_Entry")


class LatticeFile:
    """A parsed file. Which side holds its phones, if either does, is for the caller to choose."""

    def __init__(self, path: Path, key: str | None, symbols: Path | None, decoding: Decoding) -> None:
        self._path, self._symbols, self._parsed = path, symbols, _parse(path, key, decoding)
        self.likely_sides: tuple[str, ...] = ("output", "input")
        """The sides that may hold phones, likeliest first."""
        if isinstance(self._parsed, Transducer) and self._parsed.has_words:
            self.likely_sides = ("none",)
        elif isinstance(self._parsed, Transducer) and self._parsed.is_numbered:
            self.likely_sides = ("input", "output")

    def graph(self, side: str, phones: Mapping[str, str]) -> Graph:
        """The graph with its phones taken from one of `SIDES`. `phones` gives the phone behind a label."""
        if isinstance(graph := self._parsed, Transducer):
            graph = graph.graph(self._path, self._symbols, side)
        elif side == "none":
            words = [link._replace(phone="", word=link.phone) for link in graph.links]
            graph = dataclasses.replace(graph, links=words)
        return _with_our_symbols(graph, phones)


def _parse(path: Path, key: str | None, decoding: Decoding) -> Graph | Transducer:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error):
            raise FstlibError("is damaged or cut short: it cannot be unzipped", path) from None
    if data.startswith(sttable.MAGIC):
        return openfst.parse_fst(_pick(openfst.split_far(data, path), key, path), path)
    if data.startswith(sttable.FST_MAGIC):
        return openfst.parse_fst(data, path)
    if sttable.FST_MAGIC in data[:300]:
        raise FstlibError("is a binary Kaldi archive; write it as text, with ark,t:", path)
    text = decoding.decode(data, path)
    if re.search(r"^\s*(VERSION|N|NODES|[IJ])=", text, re.MULTILINE):
        return parse_slf(text, path)
    if re.match(r"\s*\S+[ \t]*\n\d+\s+\d", text):
        return without_frames(parse_att(_pick(split_archive(text), key, path), path))
    return parse_att(text, path)


def _pick(entries: Mapping[str, _Entry], key: str | None, path: Path) -> _Entry:
    if key is None and len(entries) == 1:
        return next(iter(entries.values()))
    if key is None or key not in entries:
        cause = f"holds {len(entries)} lattices" if key is None else f"has no lattice {key!r}"
        raise FstlibError(f"{cause}; give one's key: {', '.join(list(entries)[:5])}…", path)
    return entries[key]


def _with_our_symbols(graph: Graph, known: Mapping[str, str]) -> Graph:
    """Puts our symbols in place of other decoders' epsilons, silences, and marks of position."""
    has_phones = any(link.phone for link in graph.links)

    def phone(label: str) -> str:
        if label not in known and _POSITION.sub("", label) in known:
            label = _POSITION.sub("", label)
        if not label or _EPSILON.fullmatch(label):
            return ""
        return known.get(label) or (SILENCE if _SILENT.fullmatch(label) else unescaped(label))

    def word(label: str) -> str:
        is_filler = not has_phones and (_SILENT.fullmatch(label) or _NOISE.fullmatch(label))
        if is_filler or _EPSILON.fullmatch(label):
            return ""
        return unescaped(label if has_phones else _ALTERNATIVE.sub("", label))

    links = [link._replace(phone=phone(link.phone), word=word(link.word)) for link in graph.links]
    return dataclasses.replace(graph, links=links)
