"""Finds what would fail, by reading every file and decoding none."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from fstlib.acoustic.mfcc import log_mel
from fstlib.acoustic.model import Model
from fstlib.acoustic.workers import Map
from fstlib.aligner.chunk_decoder import check_length
from fstlib.aligner.jobs import Outcome, Source
from fstlib.aligner.model_files import as_fstlib_errors
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding
from fstlib.corpus import Entry
from fstlib.dictionary.reader import read_dictionary
from fstlib.dictionary.slips import find_slips
from fstlib.grammar.compiler.parser import file_kind
from fstlib.grammar.compiler.source import Source as GrammarSource

_BATCH_FILES = 48


def dictionary_slips(files: Sequence[Path], decoding: Decoding) -> Iterator[FstlibError]:
    """Doubtful phones in the dictionaries among a grammar's files.

    Those that extend another kind of grammar are left out, as compiling holds them to its phones.
    """
    source, entries = GrammarSource(decoding), []
    for path in files:
        if not path.is_file() or path.suffix.lower() == ".far" or file_kind(path, source) != "dictionary":
            break
        entries += read_dictionary(source.read(path), path)
    return find_slips(entries)


def validate(source: Source, model: Model | None, entries: Sequence[Entry], run: Map) -> Iterator[Outcome]:
    batches = (entries[start : start + _BATCH_FILES] for start in range(0, len(entries), _BATCH_FILES))
    for outcomes in run(partial(_check_all, source, model), batches):
        yield from outcomes


def _check_all(source: Source, model: Model | None, entries: Sequence[Entry]) -> list[Outcome]:
    return [_check(source, model, entry) for entry in entries]


def _check(source: Source, model: Model | None, entry: Entry) -> Outcome:
    outcome = Outcome(entry)
    try:
        with as_fstlib_errors(entry.audio):
            parts = source.parts(entry)
            outcome = Outcome.of(entry, parts, model)
            for part in parts:
                check_length(part.lattice, len(log_mel(part.audio, 8000)))
    except FstlibError as error:
        return outcome._replace(error=error)
    return outcome
