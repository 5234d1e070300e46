"""Strings as every HTK file writes them: quoted or bare, with backslash and octal escapes."""

import re

STRING = r"""(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:\\.|[^\s\\])+)(?!\S)"""
"""A pattern for one string. An opening quote that is never closed is part of it, as Sphinx writes 'em."""

_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)")
_QUOTED = re.compile(r""""((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'""")


def escape(text: str) -> str:
    """A bare string that HTK reads back as `text`, which has no spaces."""
    return re.sub(r"""[\\'"]""", r"\\\g<0>", text)


def unescape(string: str) -> str:
    """The text of a string that matched `STRING`. Raises ValueError if its octal bytes are not UTF-8."""
    if quoted := _QUOTED.fullmatch(string):
        string = "".join(quoted.groups(""))
    return _ESCAPE.sub(lambda m: bytes([int(m[1], 8)]) if len(m[1]) == 3 else m[1], string.encode()).decode()
