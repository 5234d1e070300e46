"""Stores an `Archive` as an OpenFst archive (.far), which plain Pynini opens.

The manifest is JSON, kept as the one symbol of an empty FST. OpenFst can abort the process on damaged
data, so the container is taken apart here, and no FST is parsed before its checksum has matched.
"""

import json
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path

import pynini

from fstlib.core.errors import FstlibError, GrammarError
from fstlib.core.files import read_bytes, replacing
from fstlib.core.sttable import MAGIC, pack, unpack
from fstlib.grammar.archive import Archive

FORMAT_VERSION = 1
_MANIFEST_KEY = "manifest"
_MANIFEST_MARK = b"fstlib-grammar "


def write_far(archive: Archive, path: Path, extras: Mapping[str, pynini.Fst] | None = None) -> None:
    """Writes the archive. `extras` are FSTs for other programs, which `read_far` passes over."""
    checksums = {key: zlib.crc32(data) for key, data in archive.entries.items()}
    body = json.dumps({"grammar": archive.manifest(), "checksums": checksums})
    table = pynini.SymbolTable()
    table.add_symbol(f"{_MANIFEST_MARK.decode()}{FORMAT_VERSION} {zlib.crc32(body.encode())} {body}")
    entries = {key: fst.write_to_string() for key, fst in (extras or {}).items()} | archive.entries
    entries[_MANIFEST_KEY] = pynini.Fst().set_input_symbols(table).write_to_string()
    with replacing(path) as temporary:
        temporary.write_bytes(pack(entries))


def read_far(path: Path) -> Archive:
    """Reads an archive, and runs no code from it."""
    try:
        data = read_bytes(path)
    except FstlibError as error:
        raise GrammarError(error.cause, path) from None
    if not data.startswith(MAGIC):
        raise GrammarError("is not an FST archive", path)
    try:
        entries = unpack(data)
        if (start := (stored := entries.get(_MANIFEST_KEY, b"")).find(_MANIFEST_MARK)) < 0:
            cause = "was not made by `fstlib compile`, or is damaged; a Python grammar can load other FSTs"
            raise GrammarError(cause, path)
        (size,) = struct.unpack_from("<i", stored, start - 4)
        _, version, checksum, body = stored[start : start + size].split(b" ", 3)
        if int(version) > FORMAT_VERSION:
            cause = f"has format version {int(version)}, from a newer fstlib; upgrade to read it"
            raise GrammarError(cause, path)
        manifest = json.loads(_verified(body, int(checksum)))
        entries = {key: _verified(entries[key], checksum) for key, checksum in manifest["checksums"].items()}
        return Archive.from_manifest(manifest["grammar"], entries)
    except (struct.error, ValueError, LookupError, TypeError, OverflowError):
        raise GrammarError("is damaged or cut short; compile it again", path) from None


def _verified(data: bytes, checksum: int) -> bytes:
    if zlib.crc32(data) != checksum:
        raise ValueError("wrong checksum")
    return data
