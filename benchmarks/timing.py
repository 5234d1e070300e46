"""Times a whole process, start-up included. Linux only."""

import contextlib
import ctypes
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

_PR_SET_CHILD_SUBREAPER = 36


class Usage(NamedTuple):
    wall: float
    """Seconds by the clock."""
    cpu: float
    """Seconds of CPU, with those of the processes that it started."""
    megabytes: float = 0.0
    """The peak of resident memory."""


def timed(
    *command: object, stdin: Path | None = None, cwd: Path | None = None, strict: bool = False
) -> Usage:
    """Exits if the command fails. Status 1 only says that some inputs failed, and passes unless `strict`.

    It waits for every child of this process, so no other may be running.
    """
    # Phonetisaurus never waits for its decoder, whose CPU time is counted only if we adopt it.
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    with Path(stdin or os.devnull).open("rb") as source, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        arguments = [str(part) for part in command]
        process = subprocess.Popen(arguments, cwd=cwd, stdin=source, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        errors.seek(0)
        messages = errors.read().decode(errors="replace")
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in ((0,) if strict else (0, 1)) or "Traceback" in messages:
        sys.exit(f"{' '.join(arguments)} failed\n{messages}")
    usages = [usage]
    with contextlib.suppress(ChildProcessError):
        while True:
            usages.append(os.wait4(-1, 0)[2])
    return Usage(wall, sum(each.ru_utime + each.ru_stime for each in usages), usage.ru_maxrss / 1024)
