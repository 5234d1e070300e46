"""A CTM file of phones, like that of Kaldi's `ali-to-phones --ctm-output`."""

from fstlib.alignment import Alignment
from fstlib.core.alphabet import choose_alphabet
from fstlib.alignment.formats.ctm import format_ctm


def format_alignment(alignment: Alignment, alphabet: str) -> str:
    label = choose_alphabet(alignment.lattice.alphabets, alphabet).label
    return format_ctm(alignment, ((p.start, p.end, label(p.label), p.confidence) for p in alignment.phones))
