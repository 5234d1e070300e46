"""Finds Whisper's weights: in a folder that the user names, in the hub's cache, or on the model hub."""

import contextlib
import logging
import os
import zlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from .errors import AcousticError
from .whisper_encoder import LAYERS, Weights

HUB_NAME = "openai/whisper-base"
FOLDER_VARIABLE = "FSTLIB_WHISPER"
_FILE = "model.safetensors"
_PREFIX = "model.encoder."
_PARTS = ("conv", "embed_positions.", *(f"layers.{number}." for number in range(LAYERS)))
_CHECKSUM = 2749456372
"""Of the weights that we use. Models trained on these would silently hear nonsense through any others."""


def load_weights() -> Weights:
    """The weights of the encoder's first layers. They are downloaded once, and read once in a process."""
    return _load(os.environ.get(FOLDER_VARIABLE, ""))


@contextlib.contextmanager
def weights_from(folder: Path) -> Iterator[None]:
    """Within the block, this process and those that it starts take the weights from `folder`."""
    before = os.environ.get(FOLDER_VARIABLE, "")
    os.environ[FOLDER_VARIABLE] = str(folder)
    try:
        yield
    finally:
        os.environ[FOLDER_VARIABLE] = before


@lru_cache(maxsize=1)
def _load(folder: str) -> Weights:
    path = _in_folder(Path(folder).expanduser()) if folder else from_hub()
    weights = _read(path)
    if _checksum(weights) != _CHECKSUM:
        raise AcousticError(f"does not hold the weights of {HUB_NAME}, and no other model will do", path)
    return weights


def _in_folder(folder: Path) -> Path:
    path = folder if folder.is_file() else folder / _FILE
    if not path.is_file():
        raise AcousticError(f"has no file {_FILE}; copy that of {HUB_NAME} into it", folder)
    return path


def from_hub() -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    if isinstance(cached := try_to_load_from_cache(HUB_NAME, _FILE), str):
        return Path(cached)
    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)  # It would log each retry.
    try:
        return Path(hf_hub_download(HUB_NAME, _FILE))  # This shows its own progress bar.
    except Exception as error:  # The hub, its HTTP client and the disk each have errors of their own.
        reason = (
            error.strerror if isinstance(error, OSError) and error.strerror else "is this machine offline?"
        )
        raise AcousticError(
            f"Whisper features need {HUB_NAME} (290 MB), which could not be downloaded from the model hub "
            f"({reason}). Copy its {_FILE} into a folder, and name that in --whisper-weights or "
            f"{FOLDER_VARIABLE}. MFCC features need no download"
        ) from None


def _read(path: Path) -> Weights:
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(path, "numpy") as file:
            names = [name for name in list(file.keys()) if name.removeprefix(_PREFIX).startswith(_PARTS)]
            return {name.removeprefix(_PREFIX): file.get_tensor(name).astype(np.float32) for name in names}
    except (SafetensorError, OSError, TypeError):
        raise AcousticError("cannot be read, or is damaged; download it again", path) from None


def _checksum(weights: Weights) -> int:
    """Whisper was published in half precision, so a copy in either precision has the same sum."""
    checksum = 0
    for name in sorted(weights):
        checksum = zlib.crc32(weights[name].ravel()[::16].astype("<f2").tobytes(), checksum)
    return checksum
