"""Finding, loading and saving acoustic models, and the acoustic module's errors as our own."""

import contextlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from fstlib.acoustic.errors import AcousticError
from fstlib.acoustic.model import Model
from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath, bundled_folder, read_bytes, write_atomically

MODEL_FILE = "acoustic.model"


@contextlib.contextmanager
def as_fstlib_errors(path: StrPath | None = None) -> Iterator[None]:
    """Raises acoustic errors as `FstlibError`. An error that names no file is given `path`."""
    try:
        yield
    except (AcousticError, FstlibError) as error:
        if isinstance(error, FstlibError) and (error.path or not path):
            raise
        raise FstlibError(error.cause, error.path or path) from None


def locate_model(source: StrPath) -> Path:
    """The file that `source` names: itself, a language's bundled model, or the one in a grammar folder."""
    bundled = {path.parent.name: path for path in bundled_folder().glob(f"*/{MODEL_FILE}")}
    if isinstance(source, str) and source in bundled and not Path(source).is_file():
        return bundled[source]
    if (path := Path(source, MODEL_FILE) if Path(source).is_dir() else Path(source)).exists():
        return path
    languages = ", ".join(sorted(bundled))
    raise FstlibError(f"is neither a model file nor a language with a bundled model ({languages})", source)


def load_model(source: StrPath) -> Model:
    """Loads a model file, or a language's bundled model. No code is run."""
    path = locate_model(source)
    with as_fstlib_errors():
        return _parse(read_bytes(path), path)


_parse = lru_cache(maxsize=2)(Model.from_bytes)


def save_model(model: Model, path: StrPath) -> None:
    """Writes the whole file, or leaves the old one."""
    write_atomically(path, model.to_bytes())


def choose_model(model: Model | StrPath | None, language: str | None) -> Model:
    return model if isinstance(model, Model) else load_model(model_name(model, language))


def model_name(model: StrPath | None, language: str | None) -> StrPath:
    if name := model or language:
        return name
    raise FstlibError("this grammar names no language, so it has no bundled model; name one with --model")
