"""An alignment as a plot, and a table of canonical against heard."""

import itertools
from collections.abc import Iterator

from fstlib.alignment import Alignment, Phone
from fstlib.alignment.formats.phone_table import segment_changes
from fstlib.core.alphabet import Alphabet, choose_alphabet
from fstlib.core.errors import FstlibError
from fstlib.lattice.drawing.dot import percent
from fstlib.notebook import page

_MAX_WORDS = 40


def alignment_html(alignment: Alignment, alphabet: str = "ipa") -> page.Html:
    writer = choose_alphabet(alignment.lattice.alphabets, alphabet)
    facts = ["alignment", page.count(len(alignment.words), "word"), f"{alignment.duration:.2f} s"]
    flags = [page.tag("div", page.changed("⚠ "), str(flag)) for flag in alignment.flags[:_MAX_WORDS]]
    header = ("word", "seconds", "canonical", "heard", "confidence", "runner-up")
    table = page.table(header, _rows(alignment, writer))
    more = page.note(f"Showing the first {_MAX_WORDS} words.") if alignment.words[_MAX_WORDS:] else ""
    return page.card(alignment.audio.name, facts, _plot(alignment, alphabet), *flags, table, more)


def _plot(alignment: Alignment, alphabet: str) -> page.Html:
    try:
        png = alignment.plot(alphabet=alphabet)._repr_png_()
    except FstlibError as error:  # The audio has moved, or Matplotlib is missing. The table is still of use.
        return page.note(f"No plot: {error}")
    return page.tag("div", page.image(png, "png", "The waveform, spectrogram and tiers"))


def _rows(alignment: Alignment, alphabet: Alphabet) -> Iterator[tuple[object, ...]]:
    changes = segment_changes(alignment)
    first = itertools.takewhile(lambda segment: segment.word < _MAX_WORDS, alignment.segments)
    segments = {word: list(within) for word, within in itertools.groupby(first, lambda segment: segment.word)}
    for index, word in enumerate(alignment.words[:_MAX_WORDS]):
        canonical, heard = (alphabet.write([phones]) for phones in (word.canonical, word.phones))
        if alphabet.joined:
            heard = heard if heard == canonical else page.changed(heard)
        else:
            labels = (_heard(segment, alphabet, changes) for segment in segments.get(index, ()))
            heard = page.join(labels, " ")
        rival = word.runner_up
        other = f"{alphabet.write([rival.phones])} ({percent(rival.posterior)})" if rival else ""
        yield (
            f"{word.speaker}: " * bool(word.speaker) + (word.text or "…"),
            page.faint(f"{word.start:.2f}–{word.end:.2f}"),
            page.phones(canonical),
            page.phones(heard),
            page.bar(word.confidence, not word.unsure),
            page.faint(page.phones(other)),
        )


def _heard(segment: Phone, alphabet: Alphabet, changes: dict[Phone, str]) -> str:
    if not segment.label:
        return page.changed(f"({alphabet.label(segment.canonical)})")
    label = alphabet.label(segment.label)
    return label if changes.get(segment, "none") == "none" else page.changed(label)
