"""Trains a model on a corpus: reads it into shards, and runs the recipe."""

import contextlib
import fcntl
import math
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from fstlib.acoustic.audio import Audio
from fstlib.acoustic.errors import AcousticError
from fstlib.acoustic.frontend import Analysis, Frontend
from fstlib.acoustic.model import Model
from fstlib.acoustic.perturbation import perturbed
from fstlib.acoustic.shards import Example, write_shard
from fstlib.acoustic.spectrogram import spectrogram
from fstlib.acoustic.train import Step
from fstlib.acoustic.train import train as run_recipe
from fstlib.acoustic.waveform import Waveform, length_of
from fstlib.acoustic.workers import Map
from fstlib.aligner.chunk_decoder import check_length
from fstlib.aligner.corpus_alignment import Report, find_entries, warn_of
from fstlib.aligner.jobs import Outcome, Part, Source, evenly_spaced, fingerprint, worker_pool
from fstlib.aligner.model_files import as_fstlib_errors, frontend_named
from fstlib.aligner.networks import network_of
from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath
from fstlib.corpus import Entry, Utterance
from fstlib.grammar import Grammar

MAX_UTTERANCE_SECONDS = 180
_SHARD_SECONDS = 120
_SAMPLE_UTTERANCES, _SAMPLE_SECONDS = 60, 6
"""A front end starts from the beginnings of so many utterances."""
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
    features: str = "mfcc",
    progress: Callable[[Sequence[Step]], Iterable[Step]] = iter,
) -> Model:
    """Work is kept in `folder`, and what an interrupted run left there is used again."""
    if strange := sorted(set(short) - set(source.grammar.phones)):
        raise FstlibError(f"the grammar has no phone {strange[0]!r} to make short")
    kind = frontend_named(features)
    kind.prepare()
    batches, rate = _plan(source, entries, report)
    frontend = kind.untrained(rate, _sample(source, [item for batch in batches for item in batch]))
    shards = []
    for shard, outcomes in run(partial(_make_shard, source, folder, frontend), batches):
        shards += [shard] if shard else []
        for outcome in outcomes:
            report(outcome)
    if not shards:
        raise FstlibError("there is nothing to train on: no recording could be used")
    prepare = None
    if labels:
        from fstlib.aligner.bootstrap import start_from_labels

        prepare = partial(start_from_labels, source, entries, Path(labels))
    return run_recipe(shards, frontend, run, short=short, prepare=prepare, progress=progress)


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


def _sample(source: Source, items: Sequence[_Item]) -> list[Waveform]:
    """Some speech from all over the corpus. A file that cannot be read is reported when its shard is made."""
    sample = []
    for entry, utterance in evenly_spaced(items, _SAMPLE_UTTERANCES):
        end = min(utterance.end or math.inf, utterance.start + _SAMPLE_SECONDS)
        with contextlib.suppress(AcousticError):
            sample.append(Waveform.of(Audio(entry.audio, source.channel, utterance.start, end)))
    return sample


def _make_shard(
    source: Source, folder: Path, frontend: Frontend, items: Sequence[_Item]
) -> tuple[Path | None, list[Outcome]]:
    parts, outcomes = {}, {}
    for index, (entry, utterance) in enumerate(items):
        try:
            with as_fstlib_errors(entry.transcript):
                part = source.part(entry, utterance)
                if not part.lattice.words:
                    raise FstlibError("the transcript has no words")
            parts[index], outcomes[index] = part, Outcome(entry, unknown=tuple(part.lattice.unknown))
        except FstlibError as error:
            outcomes[index] = Outcome(entry, error=error)
    speakers = {index: speaker_of(items[index][0], part.tier) for index, part in parts.items()}

    def shard_path() -> Path:
        name = fingerprint(list(parts.values()), frontend.digest, [speakers[index] for index in parts])
        return folder / f"{name}.shard"

    if not shard_path().exists():
        analysed = {}
        for index, part in list(parts.items()):
            try:
                analysed[index] = _analysed(part, frontend)
            except FstlibError as error:
                outcomes[index] = Outcome(items[index][0], error=error)
                del parts[index]
        waveforms = [waveform for waveform, _ in analysed.values()]
        examples = [
            _example(speakers[index], parts[index], frontend, *analysed[index], waveforms) for index in parts
        ]
        if examples:
            write_shard(shard_path(), examples)
    return shard_path() if parts else None, list(outcomes.values())


def _analysed(part: Part, frontend: Frontend) -> tuple[Waveform, Analysis]:
    with as_fstlib_errors(part.audio.path):
        if length_of(part.audio) > MAX_UTTERANCE_SECONDS:
            cause = f"is over {MAX_UTTERANCE_SECONDS} s, too long to train on in one piece"
            raise FstlibError(f"{cause}; give it a TextGrid of utterances")
        waveform = Waveform.of(part.audio)
        analysis = frontend.analyse(waveform)
        check_length(part.lattice, len(analysis.levels))
    return waveform, analysis


def _example(
    speaker: str,
    part: Part,
    frontend: Frontend,
    waveform: Waveform,
    analysis: Analysis,
    shard: Sequence[Waveform],
) -> Example:
    others = [each for each in shard if each is not waveform]
    seed = zlib.crc32(f"{len(waveform.values)} {part.lattice.text}".encode(errors="replace"))
    copy = perturbed(frontend, waveform, others, seed)
    return Example(speaker, analysis, spectrogram(waveform), copy, network_of(part.lattice))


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
    features: str = "mfcc",
) -> Model:
    """Trains a model from audio and text alone. A file that cannot be used gives a warning.

    `short` phones may last a single frame. `labels` is a folder that mirrors part of the corpus with
    TextGrids, whose tier `phones` gives the phone models their start. `features` is "mfcc" or "whisper".
    """
    source = Source(grammar, grammar.decoding())
    with tempfile.TemporaryDirectory() as folder, worker_pool(jobs) as run:
        return train_on(
            source,
            find_entries(corpus),
            Path(folder),
            run,
            warn_of,
            short=short,
            labels=labels,
            features=features,
        )
