"""How unlike two phones are, by a table of phonetic features."""

import unicodedata
from pathlib import Path

from fstlib.core.errors import FstlibError
from fstlib.core.files import StrPath, bundled_folder, read_text
from fstlib.core.tables import parse_number, read_rows, split_header

__all__ = ["Features"]

IPA_FEATURES = bundled_folder() / "ipa" / "features.tsv"
_MIN_DISTANCE = 0.05  # Between phones that the table cannot tell apart.


class Features:
    """A table with a row `weight`, and a row for each phone, letter or diacritic."""

    def __init__(self, path: StrPath = IPA_FEATURES) -> None:
        header, rows = split_header(read_rows(Path(path), read_text(path)))
        self.names = header[1:]
        self._rows: dict[str, dict[int, float]] = {}
        for place, (phone, *cells) in (row for row in rows if header and row[1]):
            if len(cells) != len(self.names):
                raise place.error(f"{phone!r} needs {len(self.names)} values; write - for none")
            values = {at: parse_number(cell, place, 100) for at, cell in enumerate(cells) if cell != "-"}
            self._rows[phone.removeprefix("◌")] = values
        self._weights = self._rows.pop("weight", {})
        if not self._weights:
            raise FstlibError("needs a header that starts with 'phone', and a row called 'weight'", path)

    def of(self, phone: str) -> dict[int, float]:
        """Empty if unknown. An affricate or a diphthong that has no row is the mean of its letters."""
        chars = [phone] if phone in self._rows else unicodedata.normalize("NFD", phone)
        rows = [self._rows[char] for char in chars if char in self._rows]
        if not (letters := [row for row in rows if len(row) == len(self.names)]):
            return {}
        values = {at: sum(row[at] for row in letters) / len(letters) for at in letters[0]}
        for diacritic in (row for row in rows if len(row) < len(self.names) and len(letters) == 1):
            values |= diacritic
        return values

    def is_syllabic(self, phone: str) -> bool:
        return "syllabic" in self.names and self.of(phone).get(self.names.index("syllabic"), 0) > 0

    def distance(self, phone: str, other: str) -> float:
        """From 0, for the same phone, to 1, which is also what a deletion costs."""
        if phone == other:
            return 0.0
        if not (ours := self.of(phone)) or not (theirs := self.of(other)):
            return 1.0
        total = sum(weight * abs(ours[at] - theirs[at]) for at, weight in self._weights.items())
        return min(1.0, max(_MIN_DISTANCE, total))
