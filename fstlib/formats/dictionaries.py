"""The public name of the dictionary reader and writers, which are in `fstlib.dictionary`."""

from fstlib.dictionary.reader import Row, parse_htk, parse_mfa
from fstlib.dictionary.writers import format_htk, format_kaldi, format_mfa

__all__ = ["Row", "format_htk", "format_kaldi", "format_mfa", "parse_htk", "parse_mfa"]
