"""Runs tasks on a Dask cluster. What many tasks share, such as a model, is sent only once."""

import contextlib
import io
import logging
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from .errors import AcousticError

NOTICE_SECONDS, MAX_WAIT_SECONDS = 2, 30
"""How long a scheduler may be without workers before we say so, and before we give up."""
_KEPT_VALUES = 8
_worker_thread = threading.local()


@contextlib.contextmanager
def connect(address: str, shared: tuple[type, ...]) -> Iterator["Cluster"]:
    """Values of the `shared` types are sent once, so they must not change."""
    try:
        from distributed import Client
    except ImportError:
        raise AcousticError("a scheduler needs Dask: install fstlib with its extra 'cluster'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AcousticError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield Cluster(client, address, shared)


class Cluster:
    def __init__(self, client: Any, address: str, shared: tuple[type, ...]) -> None:
        self._client, self._address, self._shared = client, address, shared
        self._sent: dict[int, tuple[object, Any]] = {}
        """By their identity, the values last used, each with the future of its pickle."""

    def threads(self) -> int:
        """How many tasks can run at once. Waits a while if there is no worker."""
        start, has_told = time.monotonic(), False
        while not (threads := sum(self._client.nthreads().values())):
            waited, fault = time.monotonic() - start, f"the Dask scheduler at {self._address} has no workers"
            if waited > MAX_WAIT_SECONDS:
                raise AcousticError(f"{fault}; start some, and run again")
            if waited > NOTICE_SECONDS and not has_told:
                logging.getLogger("fstlib").warning("%s; waiting %d s for one", fault, MAX_WAIT_SECONDS)
                has_told = True
            time.sleep(0.2)
        return threads

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Task":
        needed: dict[str, Any] = {}

        def key_of(value: object) -> str | None:
            if not isinstance(value, self._shared):
                return None
            future = self._send(value)
            needed[future.key] = future
            return future.key

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(key_of)

        Pickler(data := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump((function, arguments))
        # Dask would take a bare key among the arguments for the value that it names.
        future = self._client.submit(
            _run, data.getvalue(), " ".join(needed) + " ", *needed.values(), pure=False
        )
        return Task(self, future)

    def _send(self, value: object) -> Any:
        """As a task's result, which the scheduler can give again if the workers that held it die."""
        if not (kept := self._sent.pop(id(value), None)):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                kept = (
                    value,
                    self._client.submit(bytes, pickle.dumps(value), key=f"shared-{uuid.uuid4().hex}"),
                )
        self._sent[id(value)] = kept
        _forget_oldest(self._sent)
        return kept[1]

    def wait_for(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    return future.result(timeout=1)
                self.threads()
            return future.result()
        except KilledWorker:
            raise AcousticError("a Dask worker died, perhaps out of memory; run again to resume") from None
        except (CancelledError, OSError, ImportError) as error:
            cause = str(error).strip().partition("\n")[0] or type(error).__name__
            raise AcousticError(f"the Dask cluster at {self._address} failed: {cause}") from None


class Task(NamedTuple):
    cluster: Cluster
    future: Any

    def result(self) -> Any:
        return self.cluster.wait_for(self.future)


def _run(task: bytes, keys: str, *pickles: bytes) -> Any:
    """Each thread unpickles a shared value once, and has it to itself."""
    loaded, by_key = vars(_worker_thread).setdefault("loaded", {}), dict(zip(keys.split(), pickles))

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, key: str) -> object:
            loaded[key] = loaded.pop(key) if key in loaded else pickle.loads(by_key[key])
            return loaded[key]

    function, arguments = Unpickler(io.BytesIO(task)).load()
    _forget_oldest(loaded)
    return function(*arguments)


def _forget_oldest(values: dict[Any, Any]) -> None:
    for key in list(values)[:-_KEPT_VALUES]:
        del values[key]
