"""Runs the Python modules of a grammar, for what rules cannot say well."""

import contextlib
import importlib
import inspect
import os
import sys
import traceback
import types
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pynini

from fstlib.core import fsts
from fstlib.core.errors import FstlibError, Place
from fstlib.core.symbols import BOUNDARY, Symbols
from fstlib.core.tables import split_header
from fstlib.grammar.cache import PACKAGE, current_fingerprint, fingerprint
from fstlib.grammar.compiler.labels import Relabelled, relabel
from fstlib.grammar.compiler.source import Source
from fstlib.grammar.compiler.syntax import Module
from fstlib.grammar.compiler.whole_words import on_each_word


class StageContext:
    """What the `build` function of a Python grammar module is given."""

    def __init__(self, module: Module, sigma: set[str], symbols: Symbols, source: Source) -> None:
        self.arguments = module.arguments
        """What follows the file name on the `python` line."""
        self.sigma = symbols.decode("".join(sorted(sigma)))
        """The symbols that may reach this step."""
        self.classes = types.MappingProxyType(source.classes)
        """The members of each class that the rule files define."""
        self._module, self._symbols, self._source = module, symbols, source

    def label(self, symbol: str) -> int:
        """The FST label of a symbol."""
        return self._symbols.label(symbol)

    def string(self, symbols: Iterable[str]) -> str:
        """The symbols as a string that Pynini compiles to exactly their labels."""
        return pynini.escape(self._symbols.encode(symbols))

    def any_of(self, symbols: Iterable[str]) -> pynini.Fst:
        """Accepts any one of the symbols."""
        return fsts.any_of(set(self._symbols.encode(symbols)))

    def file(self, name: str) -> Path:
        """A file beside the module. The grammar is compiled again when it changes."""
        path = self._module.path.parent / name
        self._source.dependencies[str(path.absolute())] = current_fingerprint(str(path.absolute()))
        return path

    def table(self, name: str) -> list[list[str]]:
        """The rows of a table beside the module, without its header."""
        _, rows = split_header(self._source.rows(self._module.path.parent / name, self._module.place))
        return [cells for _, cells in rows]

    def depends_on(self, package: str) -> None:
        """Has the grammar compiled again when an installed package changes its version."""
        self._source.dependencies[PACKAGE + package] = current_fingerprint(PACKAGE + package)


def run_module(module: Module, sigma: set[str], symbols: Symbols, source: Source) -> list[Relabelled]:
    """The FSTs that a module exports, in order, with the grammar's labels."""
    context = StageContext(module, sigma, symbols, source)
    with _running(module, context, source) as names:
        exported = _exports(names, context)
    if not exported or not all(isinstance(fst, pynini.Fst) and not fsts.is_empty(fst) for fst in exported):
        raise Place(module.path).error("exports no FST that accepts anything; define build(), or __all__")
    found, chars = [], set("".join(context.sigma))
    for fst in exported:
        found.append(
            relabel(fst, chars, symbols, Place(module.path), pynini.generated_symbols(), is_module=True)
        )
        chars |= fsts.codes_of(found[-1].fst, "output") if len(exported) > 1 else set()
    return found


def listed_symbols(module: Module, source: Source) -> list[str]:
    """What a module's `symbols` function returns, for an input too large to write out."""
    context = StageContext(module, set(), Symbols(), source)
    with _running(module, context, source) as names:
        if "symbols" not in names:
            raise module.place.error(f"{module.path.name} has no function symbols(stage)")
        return [str(symbol) for symbol in names["symbols"](context)]


@contextlib.contextmanager
def _running(module: Module, context: StageContext, source: Source) -> Iterator[dict[str, Any]]:
    """Runs a module and yields its names. What it raises, then or in the block, is given its line."""
    code = source.read(module.path, module.place)
    package = _package(module.path.parent, source)
    namespace = types.ModuleType(f"{package}.__stage__")
    namespace.__file__, namespace.__package__ = str(module.path), package
    sys.modules[namespace.__name__] = namespace  # Dataclasses look their module up here.
    try:
        with pynini.default_token_type("utf8"):
            exec(compile(code, module.path, "exec"), vars(namespace))
            yield vars(namespace)
    except FstlibError:
        raise
    except Exception as error:
        raise _located_error(error, module.path) from None
    finally:
        del sys.modules[namespace.__name__]
    for sibling in module.path.parent.iterdir():  # What it imported, and what it may have opened itself.
        if sibling.name in code or f"{package}.{sibling.name.removesuffix('.py')}" in sys.modules:
            context.file(sibling.name)


def _package(folder: Path, source: Source) -> str:
    """Makes a folder a package, for `from . import sibling`. It lasts for one compilation."""
    name = f"fstlib_grammar_{id(source)}_{fingerprint(os.fsencode(folder.absolute()))}"
    if name not in sys.modules:
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name].__path__ = [str(folder.absolute())]
        importlib.invalidate_caches()
        weakref.finalize(source, _forget, name)
    return name


def _forget(package: str) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]


def _exports(names: dict[str, Any], context: StageContext) -> list[pynini.Fst]:
    if callable(build := names.get("build")):
        built = build(context) if inspect.signature(build).parameters else build()
        return list(built) if isinstance(built, list | tuple) else [built]
    if isinstance(listed := names.get("__all__"), list | tuple):
        return [names[name] for name in listed]
    defined = {name: value for name, value in names.items() if isinstance(value, pynini.Fst)}
    public = {name: fst for name, fst in defined.items() if not name.startswith("_")}
    if len(public) > 1 and "fst" not in public:
        raise ValueError(f"list in __all__ the FSTs to apply, in order, out of {', '.join(public)}")
    return [public["fst"]] if "fst" in public else list(public.values())


def _located_error(error: Exception, path: Path) -> FstlibError:
    if isinstance(error, SyntaxError):
        return Place(path, error.lineno).error(f"SyntaxError: {error.msg}")
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    return Place(path, lines[-1] if lines else None).error(f"{type(error).__name__}: {error}")


def for_sentences(fst: pynini.Fst, sigma: set[str]) -> pynini.Fst:
    """An FST that knows no boundary is applied word by word. One that does is taken as it is."""
    return fst.arcsort("ilabel") if BOUNDARY in fsts.codes_of(fst, "input") else on_each_word(fst, sigma)
