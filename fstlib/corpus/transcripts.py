"""The utterances of a transcript: a plain text is one, and a TextGrid has one in each labelled interval."""

from pathlib import Path
from typing import NamedTuple

from fstlib.core.files import Decoding, read_text


class Utterance(NamedTuple):
    """A text, and the seconds in which it is spoken."""

    text: str
    start: float = 0.0
    end: float | None = None
    tier: str = ""


def read_transcript(path: Path, decoding: Decoding) -> list[Utterance]:
    if path.suffix.lower() != ".textgrid":
        return [Utterance(read_text(path, decoding))]
    from fstlib.alignment.formats.textgrid import read_tiers
    from fstlib.alignment.tiers import DERIVED_TIERS

    speakers = {}
    for name, intervals in read_tiers(path, decoding).items():
        spoken = [interval for interval in intervals if interval.label.strip()]
        if spoken and name.rpartition(" - ")[2] not in DERIVED_TIERS:
            speakers[name.removesuffix(" - words")] = spoken
    utterances = [
        Utterance(label, max(0.0, start), end, speaker if len(speakers) > 1 else "")
        for speaker, intervals in speakers.items()
        for start, end, label in intervals
    ]
    return sorted(utterances, key=lambda utterance: utterance.start)
