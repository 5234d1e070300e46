"""The words in the files that `fstlib align` writes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fstlib.core.errors import FstlibError
from fstlib.core.files import read_text
from fstlib.alignment.formats.alignment_json import VERSION
from fstlib.alignment.formats.textgrid import read_tiers
from fstlib.lexicon.notation import Notation, Words


class Heard(NamedTuple):
    """An aligned word, from wherever the alignment came."""

    text: str
    phones: Words
    start: float
    end: float
    confidence: float


def from_json(path: Path, ours: Notation) -> Iterator[Heard]:
    try:
        document = json.loads(read_text(path))
        if document["version"] > VERSION:
            raise FstlibError("comes from a newer fstlib; upgrade to read it", path)
        notation = ours.other(document["alphabet"])
        for word in document["words"]:
            start, end, confidence = (float(word[name]) for name in ("start", "end", "confidence"))
            text = word["text"].strip()
            yield Heard(text, notation.read(word["heard"], text), start, end, confidence)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise FstlibError("is damaged, or was not written by `fstlib align`", path) from None


def from_textgrid(path: Path, ours: Notation) -> Iterator[Heard]:
    tiers = read_tiers(path, ours.grammar.decoding())
    names = [name for name in tiers if name.endswith("words") and f"{name[:-5]}phones" in tiers]
    if not names:
        raise FstlibError("has no tiers called words and phones", path)
    for name in names:
        phones = [phone for phone in reversed(tiers[f"{name[:-5]}phones"]) if phone.label]
        labels = " ".join({phone.label for phone in phones})
        notations = map(ours.other, ours.grammar.alphabets)
        notation = min(notations, key=lambda each: len(each.strange(labels)))
        for start, end, text in tiers[name]:
            inside = []
            while phones and phones[-1].start + phones[-1].end < 2 * end:
                inside.append(phones.pop())
            if text and (written := " ".join(phone.label for phone in inside if phone.end > start)):
                yield Heard(text, notation.read(written, text), start, end, 1.0)
