"""Aligns a whole corpus, and adapts a model to one."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fstlib.acoustic.adapt import adapt as transform_means
from fstlib.acoustic.audio import Audio
from fstlib.acoustic.model import Model
from fstlib.acoustic.workers import Map
from fstlib.aligner.chunk_decoder import DecodeOptions
from fstlib.aligner.jobs import Job, Outcome, Part, Source, estimate_voice, evenly_spaced, worker_pool
from fstlib.aligner.model_files import as_fstlib_errors, choose_model
from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath
from fstlib.corpus import Corpus, Entry
from fstlib.grammar import Grammar

_BATCH_BYTES, _BATCH_FILES = 6_000_000, 48
_ADAPTATION_PASSES = 2
_ADAPTATION_FILES = 200

Action = Callable[[Job, Entry, Sequence[Part]], Outcome]
Batch = tuple[Job, list[Entry]]
Report = Callable[[Outcome], None]


def run_corpus(
    job: Job, entries: Sequence[Entry], run: Map, action: Action = Job.align, adapt: bool = False
) -> Iterator[Outcome]:
    """Does `action` to each entry, speaker by speaker. With `adapt`, each speaker first gets a model."""
    speakers: Iterable[Batch] = _speakers(job, entries, run)
    if adapt:
        speakers = ((_speaker_adapted(own, files, run), files) for own, files in speakers)
    for outcomes in run(partial(_run_batch, action), _batches(speakers)):
        yield from outcomes


def align_entries(job: Job, entries: Sequence[Entry], jobs: int, adapt: bool = False) -> Iterator[Outcome]:
    with worker_pool(min(jobs, len(entries) or 1)) as run:
        yield from run_corpus(job, entries, run, adapt=adapt)


def _speaker_adapted(job: Job, entries: list[Entry], run: Map) -> Job:
    model = _mllr_model([(job, evenly_spaced(entries, _ADAPTATION_FILES))], run)
    return replace(job, model=model or job.model)


def _speakers(job: Job, entries: Sequence[Entry], run: Map) -> list[Batch]:
    ordered = sorted(entries, key=lambda entry: entry.speaker)
    groups = [list(group) for _, group in itertools.groupby(ordered, lambda entry: entry.speaker)]
    audios = {
        index: [Audio(e.audio, job.source.channel) for e in group]
        for index, group in enumerate(groups)
        if len(group) > 1
    }
    voices = dict(zip(audios, run(partial(estimate_voice, job.model.frontend), audios.values())))
    return [(replace(job, voice=voices.get(index)), group) for index, group in enumerate(groups)]


def _batches(speakers: Iterable[Batch]) -> Iterator[list[tuple[Job, Entry]]]:
    """Enough work in each that sending the model and grammar along costs little."""
    batch, size = [], 0
    for job, entries in speakers:
        for entry in entries:
            batch.append((job, entry))
            with contextlib.suppress(OSError):
                size += entry.audio.stat().st_size
            if size >= _BATCH_BYTES or len(batch) >= _BATCH_FILES:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def _run_batch(action: Action, batch: Sequence[tuple[Job, Entry]]) -> list[Outcome]:
    outcomes = []
    for job, entry in batch:
        try:
            with as_fstlib_errors(entry.audio):
                outcomes.append(action(job, entry, job.source.parts(entry)))
        except FstlibError as error:
            outcomes.append(Outcome(entry, error=error))
    return outcomes


def _accumulate(batch: Sequence[tuple[Job, Entry]]) -> tuple[np.ndarray | int, list[Outcome]]:
    total: np.ndarray | int = 0

    def count(job: Job, entry: Entry, parts: Sequence[Part]) -> Outcome:
        nonlocal total
        total = total + job.mllr_statistics(parts)
        return Outcome.of(entry, parts, job.model)

    outcomes = _run_batch(count, batch)
    return total, outcomes


def _mllr_model(speakers: Sequence[Batch], run: Map, report: Report | None = None) -> Model | None:
    """Each pass aligns with the last one's model, and transforms the original afresh."""
    original = model = speakers[0][0].model
    for number in range(_ADAPTATION_PASSES):
        total = np.zeros((len(model.mixtures.weights), 1))
        batches = _batches((replace(job, model=model), files) for job, files in speakers)
        for counts, outcomes in run(_accumulate, batches):
            total = total + counts
            if report and number == 0:
                for outcome in outcomes:
                    report(outcome)
        if not total.any():
            return None
        model = transform_means(original, total)
    return model


def adapt_to(job: Job, entries: Sequence[Entry], run: Map, report: Report) -> Model:
    """One model for all the entries. `report` gets the outcome of each."""
    if entries and (model := _mllr_model(_speakers(job, entries, run), run, report)):
        return model
    raise FstlibError("there is nothing to adapt to: no recording fits its text")


def warn_of(outcome: Outcome) -> None:
    """How the Python functions tell of a file that they passed over."""
    for problem in filter(None, (outcome.error, *outcome.warnings)):
        warnings.warn(str(problem), stacklevel=2)


def find_entries(corpus: StrPath) -> tuple[Entry, ...]:
    found = Corpus.find(corpus)
    for stray in found.strays:
        warnings.warn(str(stray), stacklevel=3)
    return found.entries


def align_corpus(
    grammar: Grammar,
    corpus: StrPath,
    model: Model | StrPath | None = None,
    *,
    jobs: int = 1,
    scale: float = DecodeOptions.scale,
    beam: float = DecodeOptions.beam,
    forced: bool = False,
    adapt: bool = False,
) -> Iterator[Outcome]:
    """Yields an outcome for each recording: its `entry`, and an `alignment` or an `error`."""
    source, options = Source(grammar, grammar.decoding()), DecodeOptions(scale, beam, forced=forced)
    job = Job(source, choose_model(model, grammar.language), options)
    yield from align_entries(job, find_entries(corpus), jobs, adapt)


def adapt(grammar: Grammar, corpus: StrPath, model: Model | StrPath | None = None, *, jobs: int = 1) -> Model:
    """A model moved towards the speech in a corpus, by MLLR. A few utterances are enough."""
    job = Job(Source(grammar, grammar.decoding()), choose_model(model, grammar.language))
    with worker_pool(jobs) as run:
        return adapt_to(job, find_entries(corpus), run, warn_of)
