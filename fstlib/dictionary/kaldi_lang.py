"""Kaldi's dictionary directory, with the tables and lexicon transducers that `prepare_lang.sh` adds."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import pynini

from fstlib.core import fsts
from fstlib.core.symbol_tables import PHONES, WORDS, Table
from fstlib.core.symbols import FILLER, SILENCE
from fstlib.dictionary.reader import Row
from fstlib.dictionary.writers import format_kaldi, normalised

_SILENCE_PROBABILITY = 0.5  # Kaldi's default.
_UNKNOWN = "<unk>"
_START, _LOOP, _PAUSE, _PAUSED = range(4)


def kaldi_dictionary_files(rows: Iterable[Row]) -> dict[str, str | bytes]:
    """The content of each file. Phones are not marked for their position in the word."""
    rows = [Row("!SIL", [SILENCE]), Row(_UNKNOWN, [FILLER]), *rows]
    entries = [Row(word, phones, round(weight, 6)) for word, phones, weight in normalised(rows, max)]
    spoken = sorted({phone for entry in entries for phone in entry.phones} - {SILENCE, FILLER})
    marked, count = _disambiguated(entries)
    marks = [f"#{index}" for index in range(count + 2)]  # #0 is for back-off, and the last for silence.
    phones = _table([SILENCE, FILLER, *spoken, *marks])
    words = _table([*(entry.word for entry in entries), "#0", "<s>", "</s>"])
    return {
        "lexicon.txt": format_kaldi(rows, probabilities=False),
        "lexiconp.txt": format_kaldi(rows),
        "lexiconp_disambig.txt": _lines(" ".join([word, f"{p:f}", *said]) for word, said, p in marked),
        "silence_phones.txt": _lines([SILENCE, FILLER]),
        "optional_silence.txt": _lines([SILENCE]),
        "nonsilence_phones.txt": _lines(spoken),
        "extra_questions.txt": "",
        "oov.txt": _lines([_UNKNOWN]),
        "disambig.txt": _lines(marks),
        "disambig.int": _lines(str(phones[mark]) for mark in marks),
        PHONES: phones.text(),
        WORDS: words.text(),
        "L.fst": _lexicon_fst(entries, phones, words, None).write_to_string(),
        "L_disambig.fst": _lexicon_fst(marked, phones, words, marks[-1]).write_to_string(),
    }


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _table(names: Iterable[str]) -> Table:
    table = Table()
    for name in names:
        table.add(name)
    return table


def _disambiguated(entries: Sequence[Row]) -> tuple[list[Row], int]:
    """Adds #1, #2… to each pronunciation that is shared, or that starts another. Also gives the highest."""
    counts = Counter(tuple(entry.phones) for entry in entries)
    prefixes = {phones[:length] for phones in counts for length in range(1, len(phones))}
    used: Counter[tuple[str, ...]] = Counter()
    marked = []
    for entry in entries:
        if counts[phones := tuple(entry.phones)] > 1 or phones in prefixes:
            used[phones] += 1
            phones += (f"#{used[phones]}",)
        marked.append(entry._replace(phones=phones))
    return marked, max(used.values(), default=0)


def _lexicon_fst(entries: Sequence[Row], phones: Table, words: Table, silence_mark: str | None) -> pynini.Fst:
    """Phones in and words out, with optional silence at the start and after each word."""
    pause, no_pause = -math.log(_SILENCE_PROBABILITY), -math.log1p(-_SILENCE_PROBABILITY)
    new_state = itertools.count(_PAUSED + 1).__next__

    def arcs() -> Iterator[fsts.ArcTuple]:
        yield from ((_START, _LOOP, 0, 0, no_pause), (_START, _PAUSE, 0, 0, pause))
        yield _PAUSE, _PAUSED if silence_mark else _LOOP, phones[SILENCE], 0, 0.0
        if silence_mark:
            yield _PAUSED, _LOOP, phones[silence_mark], 0, 0.0
            yield _LOOP, _LOOP, phones["#0"], words["#0"], 0.0
        for word, said, probability in entries:
            state, label, cost = _LOOP, words[word], -math.log(probability)
            for phone in said[:-1]:
                yield state, (state := new_state()), phones[phone], label, cost
                label, cost = 0, 0.0
            yield state, _LOOP, phones[said[-1]], label, cost + no_pause
            yield state, _PAUSE, phones[said[-1]], label, cost + pause

    return fsts.from_arcs(arcs(), final=_LOOP).connect().arcsort("olabel")
