"""NIST's time-marked conversation files, as `sclite` scores them: a word or a phone on each line."""

from collections.abc import Iterable

from fstlib.alignment import Alignment
from fstlib.core.alphabet import choose_alphabet


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    return format_ctm(alignment, ((w.start, w.end, w.text, w.confidence) for w in alignment.words))


def format_ctm(alignment: Alignment, items: Iterable[tuple[float, float, str, float]]) -> str:
    """`file channel start duration label confidence`, in order of time. Silence is left out."""
    source = f"{field(alignment.audio.stem)} {alignment.channel or 1}"
    return "".join(
        f"{source} {start:.3f} {round(end, 3) - round(start, 3):.3f} {field(label)} {confidence:.3f}\n"
        for start, end, label, confidence in sorted(items)
        if label.strip() and end > start
    )


def field(text: str) -> str:
    """Spaces would split it, and a leading `;;` would make the line a comment."""
    return ("_" if text.startswith(";;") else "") + "_".join(text.split())


def format_phones(alignment: Alignment, alphabet: str) -> str:
    """Like the output of Kaldi's `ali-to-phones --ctm-output`."""
    label = choose_alphabet(alignment.lattice.alphabets, alphabet).label
    return format_ctm(alignment, ((p.start, p.end, label(p.label), p.confidence) for p in alignment.phones))
