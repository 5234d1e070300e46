"""Reads the FSTs that other tools wrote: `X.fst`, `X.far`, `X.far:KEY`, and the zip of an MFA G2P model."""

import io
import re
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

import pynini

from fstlib.core import sttable
from fstlib.core.errors import GrammarError, Place

_ZIP_MAGIC = b"PK\x03\x04"
_GENERATED_SYMBOLS = "*StringFstSymbolTable"  # Where Thrax keeps the names of symbols such as [tS].

# OpenFst can abort the process on a damaged file, so another process reads it first.
_TRIAL = """
import sys, pynini
path, kind = sys.argv[1:]
far = pynini.Far(path) if kind == "far" else None
for _, fst in far or [("", pynini.Fst.read(path))]:
    assert fst.set_input_symbols(None).set_output_symbols(None).verify()
assert not (far and far.error())
"""


def holds_fsts(data: bytes) -> bool:
    return data.startswith((sttable.FST_MAGIC, sttable.MAGIC, sttable.STLIST_MAGIC, _ZIP_MAGIC))


def read_fsts(data: bytes, path: Path, keys: str | None) -> tuple[list[pynini.Fst], pynini.SymbolTable]:
    """The FSTs to apply in order, and the names of their generated symbols. Commas part the `keys`."""
    place = Place(path)
    if not holds_fsts(data):
        raise place.error("is not a binary FST or archive; AT&T text must go through fstcompile first")
    if data.startswith(_ZIP_MAGIC):
        return [_mfa_model(data, place)], pynini.SymbolTable()
    entries = _entries(data, place)
    if data.startswith(sttable.FST_MAGIC):
        return [entries[""]], pynini.SymbolTable()
    holder = entries.pop(_GENERATED_SYMBOLS, None)
    generated = holder and holder.input_symbols()
    chosen = [entries[key] for key in _chosen_keys(list(entries), keys, place)]
    return chosen, generated.copy() if generated else pynini.SymbolTable()


def _entries(data: bytes, place: Place) -> dict[str, pynini.Fst]:
    """The FSTs of an archive by their keys, or a lone FST under an empty key."""
    kind = "fst" if data.startswith(sttable.FST_MAGIC) else "far"
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / kind).write_bytes(data)
        trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL, copy, kind], capture_output=True)
        if trial.returncode:
            said = re.findall(r"(?:ERROR|FATAL): (.*)", trial.stderr.decode(errors="replace"))
            detail = f" ({said[0].replace(str(copy), place.path.name)[:120]})" if said else ""
            raise place.error(f"is damaged, or of a type that OpenFst cannot read here{detail}")
        return {"": pynini.Fst.read(str(copy))} if kind == "fst" else dict(iter(pynini.Far(str(copy))))


def _chosen_keys(present: list[str], keys: str | None, place: Place) -> list[str]:
    """A key also stands for a cascade that is numbered after it: KEY.001, KEY.002 and so on."""
    listed = ", ".join(present[:12]) + ", …" * (len(present) > 12)
    if keys is None and len(present) != 1:
        raise place.error(
            f"holds {len(present)} FSTs; name one, as in {place.path.name}:KEY, out of {listed}"
        )
    chosen = []
    for key in present if keys is None else [keys] if keys in present else keys.split(","):
        numbered = [name for name in present if re.fullmatch(re.escape(key) + r"\.\d{3}", name)]
        if key not in present and not numbered:
            raise place.error(f"has no FST called {key!r}; it has {listed}")
        chosen += [key] if key in present else numbered
    return chosen


def _mfa_model(data: bytes, place: Place) -> pynini.Fst:
    """MFA keeps `model.fst` in a zip. A model that is not of pairs has its table of phones beside it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = {Path(name).name: name for name in archive.namelist()}
            if "model.fst" not in files:
                raise place.error("holds no model.fst, and so is not a G2P model of MFA's")
            fst = _entries(archive.read(files["model.fst"]), place).get("")
            phones = next((files[name] for name in ("phones.sym", "phones.txt") if name in files), None)
            if fst is not None and phones and not fst.output_symbols():
                fst.set_output_symbols(_table(archive.read(phones).decode()))
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError):
        fst = None
    if fst is None:
        raise GrammarError("is damaged or cut short", place.path)
    return fst


def _table(text: str) -> pynini.SymbolTable:
    table = pynini.SymbolTable()
    for name, number in (line.split() for line in text.splitlines() if line.strip()):
        table.add_symbol(name, int(number))
    return table
