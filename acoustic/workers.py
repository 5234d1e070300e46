"""One ordered map, in this process, on this machine's cores, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from .cluster import Cluster, Task, connect
from .errors import AcousticError

Result = TypeVar("Result")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


@contextlib.contextmanager
def workers(jobs: int = 1, scheduler: str | None = None, shared: tuple[type, ...] = ()) -> Iterator[Map]:
    """Yields a function like `map`. Results come in order, so sums do not depend on the number of workers.

    A cluster is sent each value of a `shared` type only once.
    """
    with ThreadpoolController().limit(limits=1):
        if scheduler:
            with connect(scheduler, shared) as cluster:
                yield partial(_ordered, cluster, max(8, 2 * cluster.threads()))
        elif jobs > 1:
            pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker)
            try:
                yield partial(_ordered, pool, 4 * jobs)
            finally:
                pool.shutdown(cancel_futures=True)
        else:
            yield map


def _ordered(
    executor: Executor | Cluster, width: int, function: Callable[[Any], Result], items: Iterable[Any]
) -> Iterator[Result]:
    """Keeps only `width` tasks in flight, so that finished results do not pile up."""
    running: deque[Future[Result] | Task] = deque()
    try:
        for item in items:
            running.append(executor.submit(_on_one_thread, function, item))
            if len(running) >= width:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    except BrokenExecutor:
        raise AcousticError("a worker process died, perhaps out of memory; run again to resume") from None


@cache
def _limit_threads() -> None:
    ThreadpoolController().limit(limits=1)


def _on_one_thread(function: Callable[[Any], Result], item: Any) -> Result:
    _limit_threads()
    return function(item)


def _start_worker() -> None:
    """Leaves Ctrl-C to the parent, and ends the worker if the parent is killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
