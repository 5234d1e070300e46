"""Libraries that only notebooks need."""

import importlib
from types import ModuleType

from fstlib.core.errors import FstlibError


def require(module: str) -> ModuleType:
    """Imports a module, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].lower()
        raise FstlibError(f"this needs {package}; run `pip install {package}`") from None
