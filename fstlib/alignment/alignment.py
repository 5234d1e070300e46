"""An alignment: what was heard in a recording, and when. All times are seconds in the original file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from fstlib.core.alphabet import choose_alphabet
from fstlib.core.files import StrPath
from fstlib.lattice import Lattice

if TYPE_CHECKING:
    import IPython.display

    from fstlib.notebook.plot import Plot
    from fstlib.notebook.sound import Playable

UNSURE_BELOW = 0.8


class Phone(NamedTuple):
    """One step of the path through a word. A deletion or a mark ends when it starts."""

    label: str
    """What was heard: empty for a deletion."""
    start: float
    end: float
    canonical: str
    """The canonical segment that it realises: empty for an insertion."""
    word: int
    """An index into `Alignment.words`."""
    confidence: float
    """The probability that this phone is sounding, averaged over its span."""


class Choice(NamedTuple):
    """One way that a word may have been said."""

    text: str
    phones: tuple[str, ...]
    posterior: float


class AlignedWord(NamedTuple):
    text: str
    start: float
    end: float
    phones: tuple[str, ...]
    """What was heard, with marks such as stress and tone."""
    canonical: tuple[str, ...]
    confidence: float
    """The posterior probability of `phones`; zero where the audio does not fit the text."""
    alternatives: tuple[Choice, ...] = ()
    """The other variants that had a chance, likeliest first."""
    token: int = 0
    """Which token of the text it came from."""
    known: bool = True
    """False if the grammar could not pronounce it, and a filler stood in."""
    speaker: str = ""
    """The tier that it came from, if the transcript was a TextGrid with several."""

    @property
    def runner_up(self) -> Choice | None:
        return self.alternatives[0] if self.alternatives else None

    @property
    def unsure(self) -> bool:
        """Whether a person should check it."""
        return self.confidence < UNSURE_BELOW


class Flag(NamedTuple):
    """A span where the audio and the text part ways."""

    kind: str
    """`mismatch`, `untranscribed`, `unspoken`, `silence` or `equal-division`."""
    start: float
    end: float
    text: str = ""
    """The words concerned."""
    speaker: str = ""

    def __str__(self) -> str:
        words = self.text if len(self.text) <= 80 else f"{self.text[:50]} … {self.text[-25:]}"
        return f"{self.start:.2f} to {self.end:.2f} s: {self.kind}" + (f": {words}" if words else "")


class Interval(NamedTuple):
    start: float
    end: float
    label: str


@dataclass(frozen=True, repr=False)
class Alignment:
    """Get one from `fstlib.align`. Silence is whatever lies between the words."""

    audio: Path
    duration: float
    words: tuple[AlignedWord, ...]
    segments: tuple[Phone, ...]
    """The whole path through the words: their phones, and the deletions and marks among them."""
    lattice: Lattice
    """The rescored lattice: the best path and its close rivals, with times and acoustic costs."""
    flags: tuple[Flag, ...] = ()
    channel: int | None = None

    def __repr__(self) -> str:
        flags = f", {len(self.flags)} flagged" if self.flags else ""
        return f"<Alignment of {self.audio.name}: {len(self.words)} words in {self.duration:.2f} s{flags}>"

    def _repr_html_(self) -> str:
        from fstlib.notebook.alignment import alignment_html

        return alignment_html(self)

    @property
    def phones(self) -> tuple[Phone, ...]:
        """The segments that take time."""
        return tuple(phone for phone in self.segments if phone.end > phone.start)

    def transcribe(self, alphabet: str = "ipa") -> str:
        """The pronunciation heard, as `Grammar.transcribe` writes one."""
        return choose_alphabet(self.lattice.alphabets, alphabet).write(word.phones for word in self.words)

    def tiers(self, alphabet: str = "ipa") -> dict[str, list[Interval]]:
        """The labelled intervals that a TextGrid shows, by tier."""
        from fstlib.alignment.tiers import tiers

        return tiers(self, choose_alphabet(self.lattice.alphabets, alphabet))

    def write(self, path: StrPath, format: str | None = None, alphabet: str = "ipa") -> None:
        """Writes a file, in the format that its suffix names unless `format` does."""
        from fstlib.alignment.formats.writer import write_alignment

        write_alignment(self, path, format, alphabet)

    def table(self, alphabet: str = "ipa") -> list[dict[str, Any]]:
        """A row for each segment, heard or deleted, fit for `pandas.DataFrame`."""
        from fstlib.alignment.formats.phone_table import rows

        return rows(self, alphabet)

    def plot(self, start: float | None = None, end: float | None = None, alphabet: str = "ipa") -> "Plot":
        """A Matplotlib figure of the waveform, spectrogram and tiers; without `end`, of five seconds."""
        from fstlib.notebook.plot import plot

        return plot(self, start, end, alphabet)

    def play(self, what: "Playable" = None) -> "IPython.display.Audio":
        """A player for a word or phone (itself or its label), a word's index, (start, end), or all."""
        from fstlib.notebook.sound import play

        return play(self, what)
