"""The formats that an alignment can be written in."""

import importlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath, read_bytes, refuse_overwrite, replacing, write_atomically

if TYPE_CHECKING:
    from fstlib.alignment import Alignment


class Format(NamedTuple):
    module: str
    """A module of this package with a function `format_alignment(alignment, alphabet)`."""
    suffix: str


FORMATS = {
    "textgrid": Format("textgrid", ".TextGrid"),
    "json": Format("alignment_json", ".json"),
    "txt": Format("txt", ".txt"),
    "lab": Format("lab", ".lab"),
    "mlf": Format("mlf", ".mlf"),
    "phone-ctm": Format("phone_ctm", ".phones.ctm"),
    "ctm": Format("ctm", ".ctm"),
    "eaf": Format("eaf", ".eaf"),
    "csv": Format("phone_table", ".csv"),
    "detailed": Format("detailed", ".detailed.tsv"),
}


def write_alignment(
    alignment: "Alignment", path: StrPath, format: str | None = None, alphabet: str = "ipa"
) -> None:
    """Writes a file in the named format, or in the one that its suffix stands for."""
    ending = (name for name, each in FORMATS.items() if Path(path).name.lower().endswith(each.suffix.lower()))
    name = format.lower() if format else next(ending, None)
    if name not in FORMATS:
        raise FstlibError(f"needs one of the alignment formats {', '.join(FORMATS)}", path)
    refuse_overwrite(path, [alignment.audio])
    module = importlib.import_module(f"fstlib.formats.{FORMATS[name].module}")
    write_atomically(path, module.format_alignment(alignment, alphabet).encode(errors="replace"))


def gather(folder: Path, names: Sequence[Path], formats: Iterable[str]) -> None:
    """Joins a corpus's MLF, CTM and CSV files, as `alignments.mlf` and so on.

    A recording is called `speaker/id` in the MLF, and `speaker-id` in a CTM, if its id alone is ambiguous.
    """
    from fstlib.alignment.formats import ctm
    from fstlib.alignment.formats import mlf

    is_ambiguous = len({name.name for name in names}) < len(names)
    for format in set(formats) & {"mlf", "ctm", "phone-ctm", "csv"}:
        calls = {name: name.as_posix() if is_ambiguous else name.name for name in names}
        keys = {name: ctm.field(call.replace("/", "-")) for name, call in calls.items()}
        paths = {
            name: folder / f"{name}{FORMATS[format].suffix}" for name in sorted(names, key=keys.__getitem__)
        }
        refuse_overwrite(output := folder / f"alignments{FORMATS[format].suffix}", paths.values())
        with replacing(output) as temporary, temporary.open("wb") as joined:
            for index, (name, path) in enumerate(paths.items()):
                lines = read_bytes(path).splitlines(keepends=True)
                if format == "mlf":
                    lines[1] = f"{mlf.pattern(calls[name])}\n".encode(errors="replace")
                if format.endswith("ctm"):
                    lines = [keys[name].encode(errors="replace") + line[line.index(b" ") :] for line in lines]
                joined.writelines(lines[1:] if index and format in ("mlf", "csv") else lines)
