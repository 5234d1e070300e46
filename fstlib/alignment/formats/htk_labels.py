"""HTK label files and MLFs, as `HVite -m` writes them: a phone a line, and a word beside its first phone."""

import re
from collections.abc import Iterator

from fstlib.alignment import Alignment
from fstlib.core import htk_strings
from fstlib.core.alphabet import Alphabet, choose_alphabet
from fstlib.core.symbols import SILENCE

_UNITS_PER_SECOND = 10_000_000


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    """Speakers may overlap, so each gets one of the file's alternative transcriptions."""
    writer = choose_alphabet(alignment.lattice.alphabets, alphabet)
    speakers = dict.fromkeys(word.speaker for word in alignment.words) or [""]
    return "///\n".join("".join(_lines(alignment, speaker, writer)) for speaker in speakers)


def _lines(alignment: Alignment, speaker: str, alphabet: Alphabet) -> Iterator[str]:
    time, last_word = 0, None
    for phone in alignment.phones:
        if (word := alignment.words[phone.word]).speaker != speaker:
            continue
        start, end = (max(time, round(each * _UNITS_PER_SECOND)) for each in (phone.start, phone.end))
        if start > time:
            yield f"{time} {start} {SILENCE} {SILENCE}\n"
        beside = f" {_name(word.text)}" if phone.word != last_word and word.text else ""
        yield f"{start} {end} {_name(alphabet.label(phone.label) or phone.label)}{beside}\n"
        time, last_word = end, phone.word
    if (end := round(alignment.duration * _UNITS_PER_SECOND)) > time:
        yield f"{time} {end} {SILENCE} {SILENCE}\n"


def _name(label: str) -> str:
    """Without quotes, HTK would take a label such as `2` for a time or a score."""
    name = htk_strings.escape("_".join(label.split()))
    return f'"{name}"' if re.match(r"[-+.\d]|///", name) else name


def format_mlf(alignment: Alignment, alphabet: str) -> str:
    return f"#!MLF!#\n{mlf_pattern(alignment.audio.stem)}\n{format_alignment(alignment, alphabet)}.\n"


def mlf_pattern(name: str) -> str:
    """The line that matches a recording's label file, in whatever folder HTK looks for it."""
    return f'"*/{htk_strings.escape(" ".join(name.splitlines()))}.lab"'
