"""Trains a model on a corpus: reads it into shards, and runs the recipe."""

import contextlib
import fcntl
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from fstlib.acoustic.audio import Audio
from fstlib.acoustic.features import FRAME_RATE, log_mel
from fstlib.acoustic.model import Model
from fstlib.acoustic.shards import Example, write_shard
from fstlib.acoustic.train import Step
from fstlib.acoustic.train import train as run_recipe
from fstlib.acoustic.workers import Map
from fstlib.aligner.chunk_decoder import check_length
from fstlib.aligner.corpus_alignment import Report, find_entries, warn_of
from fstlib.aligner.jobs import Outcome, Part, Source, fingerprint, worker_pool
from fstlib.aligner.model_files import as_fstlib_errors
from fstlib.aligner.networks import network_of
from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath
from fstlib.corpus import Entry, Utterance
from fstlib.grammar import Grammar

MAX_UTTERANCE_SECONDS = 180
_SHARD_SECONDS = 120
_NARROWBAND_HZ, _WIDEBAND_HZ = 8000, 16000

_Item = tuple[Entry, Utterance]


def train_on(
    source: Source,
    entries: Sequence[Entry],
    folder: Path,
    run: Map,
    report: Report,
    *,
    short: Collection[str] = (),
    labels: StrPath | None = None,
    progress: Callable[[Sequence[Step]], Iterable[Step]] = iter,
) -> Model:
    """Work is kept in `folder`, and what an interrupted run left there is used again."""
    if strange := sorted(set(short) - set(source.grammar.phones)):
        raise FstlibError(f"the grammar has no phone {strange[0]!r} to make short")
    batches, rate = _plan(source, entries, report)
    shards = []
    for shard, outcomes in run(partial(_make_shard, source, folder, rate), batches):
        shards += [shard] if shard else []
        for outcome in outcomes:
            report(outcome)
    if not shards:
        raise FstlibError("there is nothing to train on: no recording could be used")
    prepare = None
    if labels:
        from fstlib.aligner.bootstrap import start_from_labels

        prepare = partial(start_from_labels, source, entries, Path(labels))
    return run_recipe(shards, rate, run, short=short, prepare=prepare, progress=progress)


def _plan(source: Source, entries: Sequence[Entry], report: Report) -> tuple[list[list[_Item]], int]:
    """Batches of about equal length, and the highest rate that most of the audio reaches."""
    batches: list[list[_Item]] = [[]]
    filled, seconds = 0.0, {_NARROWBAND_HZ: 0.0, _WIDEBAND_HZ: 0.0}
    for entry in entries:
        try:
            with as_fstlib_errors():
                utterances, (duration, rate) = entry.utterances(source.decoding), Audio(entry.audio).measure()
        except FstlibError as error:
            report(Outcome(entry, error=error))
            continue
        for utterance in utterances:
            if filled >= _SHARD_SECONDS:
                batches, filled = [*batches, []], 0.0
            batches[-1].append((entry, utterance))
            filled += (length := (utterance.end or duration) - utterance.start)
            seconds[_WIDEBAND_HZ if rate >= _WIDEBAND_HZ else _NARROWBAND_HZ] += length
    return batches, max(seconds, key=seconds.__getitem__)


def _make_shard(
    source: Source, folder: Path, rate: int, items: Sequence[_Item]
) -> tuple[Path | None, list[Outcome]]:
    examples, parts, outcomes = [], [], []
    for entry, utterance in items:
        try:
            with as_fstlib_errors(entry.transcript):
                part = source.part(entry, utterance)
                if not part.lattice.words:
                    raise FstlibError("the transcript has no words")
            examples.append(_example(entry, part, rate))
            parts.append(part)
            outcomes.append(Outcome(entry, unknown=tuple(part.lattice.unknown)))
        except FstlibError as error:
            outcomes.append(Outcome(entry, error=error))
    if not examples:
        return None, outcomes
    path = folder / f"{fingerprint(parts, rate, [example.speaker for example in examples])}.shard"
    write_shard(path, examples)
    return path, outcomes


def _example(entry: Entry, part: Part, rate: int) -> Example:
    with as_fstlib_errors(entry.audio):
        spectrum = log_mel(part.audio, rate)
        if len(spectrum) > MAX_UTTERANCE_SECONDS * FRAME_RATE:
            cause = f"is over {MAX_UTTERANCE_SECONDS} s, too long to train on in one piece"
            raise FstlibError(f"{cause}; give it a TextGrid of utterances")
        check_length(part.lattice, len(spectrum))
    return Example(speaker_of(entry, part.tier), spectrum, network_of(part.lattice))


def speaker_of(entry: Entry, tier: str) -> str:
    return f"{entry.name}:{tier}" if tier else entry.speaker


@contextlib.contextmanager
def work_folder(model: Path) -> Iterator[Path]:
    """A folder beside the model for one run at a time. It stays if the run is interrupted."""
    folder = model.resolve().with_name(f".{model.name}.unfinished")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise FstlibError(f"cannot be written: {error.strerror}", model) from None
    with contextlib.ExitStack() as leaving:
        leaving.callback(os.close, lock)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FstlibError("is being trained by another run", model) from None
        try:
            yield folder
        except FstlibError:
            if not any(folder.glob("*.model")):  # Training never began, so nothing is worth keeping.
                shutil.rmtree(folder)
            raise
        shutil.rmtree(folder)


def train(
    grammar: Grammar,
    corpus: StrPath,
    *,
    jobs: int = 1,
    short: Collection[str] = (),
    labels: StrPath | None = None,
) -> Model:
    """Trains a model from audio and text alone. A file that cannot be used gives a warning.

    `short` phones may last a single frame. `labels` is a folder that mirrors part of the corpus with
    TextGrids, whose tier `phones` gives the phone models their start.
    """
    source = Source(grammar, grammar.decoding())
    with tempfile.TemporaryDirectory() as folder, worker_pool(jobs) as run:
        return train_on(source, find_entries(corpus), Path(folder), run, warn_of, short=short, labels=labels)
