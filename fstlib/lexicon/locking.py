"""Taking turns at a file, and replacing it so that neither a kill nor a power cut leaves half of it."""

import contextlib
import fcntl
import glob
import os
from collections.abc import Iterator
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import replacing


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Waits its turn. The lock dies with its holder, and has its own file, as the lexicon's is replaced."""
    path = path.resolve()
    try:
        lock = os.open(path.with_name(f".{path.name[:200]}.lock"), os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise FstlibError(f"cannot be written: {error.strerror}", path) from None
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for unfinished in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 8}.tmp"):
            unfinished.unlink(missing_ok=True)  # Left by a writer that was killed.
        yield
    finally:
        os.close(lock)


def write_durably(path: Path, data: bytes) -> None:
    """Replaces the file, and returns once a power cut can no longer take the new one."""
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    with contextlib.suppress(OSError):  # Some file systems cannot sync a folder.
        folder = os.open(path.resolve().parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
