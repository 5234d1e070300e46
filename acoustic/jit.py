"""How the inner loops are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinity keeps its meaning, as the search relies on it.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "nogil": True, "error_model": "numpy"}


class _Cache(FunctionCache):
    """numba's cache on disk, which here never stops a run: what is damaged is compiled again."""

    def load_overload(self, *args: Any) -> Any:
        try:
            return super().load_overload(*args)
        except Exception:  # Unpickling may raise nearly anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *args: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*args)


def kernel(function: Function) -> Function:
    """Compiles a function on its first call, and keeps the result on disk if there is a place for it."""
    compiled = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # Neither the package's folder nor the home can be written.
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


@kernel
def doubled(array: np.ndarray) -> np.ndarray:
    """A copy with twice the room."""
    larger = np.empty(2 * len(array), array.dtype)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger
