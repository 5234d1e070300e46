"""Find out how a text was really pronounced.

>>> import fstlib
>>> fstlib.load("cs").transcribe("leckde")
'l ɛ d͡z ɡ d ɛ'
"""

import importlib
from typing import TYPE_CHECKING, Any

from fstlib.core.errors import FstlibError, GrammarError, UnknownWordWarning

if TYPE_CHECKING:
    from fstlib.acoustic.model import Model
    from fstlib.aligner.corpus_alignment import adapt, align_corpus
    from fstlib.aligner.model_files import load_model, save_model
    from fstlib.aligner.recording import align
    from fstlib.aligner.training import train
    from fstlib.alignment import Alignment
    from fstlib.grammar.compiler.python_modules import StageContext
    from fstlib.lattice.formats.export import export
    from fstlib.grammar import Grammar
    from fstlib.lattice import Lattice
    from fstlib.grammar.loading import compile_rules, languages, load
    from fstlib.grammar.stage import Stage
    from fstlib.grammar.trace import Trace

# A name's module is imported when the name is first used, so that text tools never wait for audio code.
_MODULES = {
    "Alignment": "alignment",
    "Grammar": "grammar",
    "Lattice": "lattice",
    "Model": "acoustic.model",
    "Stage": "stage",
    "StageContext": "compiler.modules",
    "Trace": "trace",
    "adapt": "aligner.corpora",
    "align": "aligner.recording",
    "align_corpus": "aligner.corpora",
    "compile_rules": "loading",
    "export": "formats.lattices",
    "languages": "loading",
    "load": "loading",
    "load_model": "aligner.models",
    "save_model": "aligner.models",
    "train": "aligner.training",
}

__all__ = [
    "Alignment",
    "FstlibError",
    "Grammar",
    "GrammarError",
    "Lattice",
    "Model",
    "Stage",
    "StageContext",
    "Trace",
    "UnknownWordWarning",
    "adapt",
    "align",
    "align_corpus",
    "compile_rules",
    "export",
    "languages",
    "load",
    "load_model",
    "save_model",
    "train",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fstlib' has no attribute {name!r}")
    return getattr(importlib.import_module(f"fstlib.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


def load_ipython_extension(ipython: Any) -> None:
    """Lets `%load_ext fstlib` add the `%%grammar` cell magic."""
    importlib.import_module("fstlib.notebook.magic").register(ipython)
