"""The tiers of a plot: those of the TextGrid, with each difference between canonical and heard marked."""

from collections.abc import Sequence
from typing import NamedTuple

from fstlib.alignment import Alignment
from fstlib.alignment.formats.phone_table import segment_changes
from fstlib.core.alphabet import Alphabet


class Cell(NamedTuple):
    start: float
    end: float
    label: str
    kind: str


def plotted_tiers(
    alignment: Alignment, alphabet: Alphabet, start: float, end: float
) -> dict[str, Sequence[Cell]]:
    """What lies between two times, by tier. A romanisation gets a tier for its syllables."""
    shown = {
        name: [interval for interval in intervals if interval.end > start and interval.start < end]
        for name, intervals in Alignment.tiers(alignment, alphabet.name).items()
    }
    changes = [segment for segment, change in segment_changes(alignment).items() if change != "none"]
    plotted: dict[str, Sequence[Cell]] = {}
    for prefix in [name.removesuffix("words") for name in shown if name.endswith("words")]:
        speaker = prefix.removesuffix(" - ")
        altered = {s.start for s in changes if s.label and alignment.words[s.word].speaker == speaker}
        plotted[f"{prefix}heard"] = [
            Cell(*each, "changed" if each.start in altered else "plain") for each in shown[f"{prefix}phones"]
        ]
        plotted[f"{prefix}canonical"] = [  # A deleted segment shares its neighbour's label.
            Cell(*each, "changed" if each.start in altered or " " in each.label else "plain")
            for each in shown[f"{prefix}canonical"]
        ]
        words = [w for w in alignment.words if w.speaker == speaker and w.end > start and w.start < end]
        if alphabet.joined:
            plotted[prefix + alphabet.name] = [
                Cell(w.start, w.end, alphabet.write([w.phones]), "plain") for w in words
            ]
        plotted[f"{prefix}words"] = [Cell(w.start, w.end, w.text, "word") for w in words]
        if flags := shown.get(f"{prefix}flags"):
            plotted[f"{prefix}flags"] = [Cell(*each, "flag") for each in flags]
    return plotted
