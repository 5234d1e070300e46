"""Gives phone models their start from segments that somebody has labelled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from fstlib.acoustic.audio import Audio
from fstlib.acoustic.errors import AcousticError
from fstlib.acoustic.frontend import FRAME_RATE, Voice
from fstlib.acoustic.model import FILLER, SILENCE, Model
from fstlib.acoustic.phone_hmms import fit_phone, with_phones
from fstlib.aligner.jobs import Source
from fstlib.alignment.formats.textgrid import read_tiers
from fstlib.core.errors import FstlibError
from fstlib.corpus import Entry

_MAX_SEGMENTS = 300  # For each phone.
_MIN_SEGMENTS = 3


def start_from_labels(
    source: Source, entries: Sequence[Entry], folder: Path, model: Model, voices: Mapping[str, Voice]
) -> Model:
    """Fits each phone by Baum-Welch to its segments in `folder`. The others keep their flat start."""
    segments: dict[str, list] = defaultdict(list)
    for entry in entries:
        if not (path := folder / f"{entry.name}.TextGrid").exists():
            continue
        if (intervals := read_tiers(path, source.decoding).get("phones")) is None:
            raise FstlibError("has no tier called 'phones'", path)
        try:
            features = model.frontend.features(Audio(entry.audio, source.channel), voices.get(entry.speaker))
        except AcousticError:  # It was reported when the corpus was read.
            continue
        for start, end, label in intervals:
            phone = model.shared.get(label.strip(), label.strip())
            frames = features[max(0, round(start * FRAME_RATE)) : max(0, round(end * FRAME_RATE))]
            is_trainable = phone in model.phones and phone not in (SILENCE, FILLER)
            if is_trainable and len(frames) and len(segments[phone]) < _MAX_SEGMENTS:
                segments[phone].append(frames.copy())
    hmms = {phone: fit_phone(found) for phone, found in segments.items() if len(found) >= _MIN_SEGMENTS}
    if not hmms:
        raise FstlibError("has no TextGrids that mirror the corpus and label the grammar's phones", folder)
    return with_phones(model, hmms)
