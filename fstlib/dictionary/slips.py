"""Finds the phones of a dictionary that look like slips of the keyboard, for a person to check."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence

from fstlib.core.errors import FstlibError
from fstlib.core.symbols import FILLER, SILENCE
from fstlib.dictionary.reader import Entry

_MAX_RARE_ENTRIES = 2
_MIN_RATIO = 3  # How many times as common the phone that was meant must be.
_MIN_LARGE_ENTRIES = 500  # In a smaller dictionary, a real phone may well occur once.
_LOOK_ALIKES = str.maketrans("ɡː꞉ǝӘәаеорсух’ʼ'", "g::əəəaeopcyxˈˈˈ")
_NOT_SPEECH = {SILENCE, FILLER, "sp", "nsn"}


def find_slips(entries: Sequence[Entry]) -> Iterator[FstlibError]:
    """A message for each doubtful phone, at the first line that has it."""
    counts = Counter(phone for entry in entries for phone in set(entry.phones))
    unspaced = [entry for entry in entries if len(entry.phones) == 1 and len(entry.phones[0]) > 3]
    if len(unspaced) > max(2, len(entries) // 2):
        cause = (
            f"{unspaced[0].phones[0]!r} is taken for one phone, as are {len(unspaced) - 1} more such words"
        )
        yield FstlibError(f"{cause}; put spaces between the phones", *unspaced[0].place)
        return
    rare = {phone for phone, count in counts.items() if count <= _MAX_RARE_ENTRIES}
    common = Counter({phone: count for phone, count in counts.items() if count >= _MIN_RATIO})
    is_upper_case = sum(map(str.isupper, counts)) >= 0.8 * len(counts)
    is_rarity_doubtful = len(entries) >= _MIN_LARGE_ENTRIES and 4 * len(rare) <= len(counts)
    for entry in entries:
        for phone in [phone for phone in dict.fromkeys(entry.phones) if phone in rare]:
            rare.remove(phone)
            if phone.lower() in _NOT_SPEECH:
                continue
            likelier = [other for other, count in common.most_common() if count >= _MIN_RATIO * counts[phone]]
            meant = phone.upper() if is_upper_case and not phone.isupper() else _meant(phone, likelier)
            doubt = f"; is it {meant!r}?" if meant and meant != phone else ""
            if doubt or _is_odd(phone) or is_rarity_doubtful:
                where = "no other entry" if counts[phone] == 1 else "only one other entry"
                yield FstlibError(f"the phone {phone!r} of {entry.word!r} is in {where}{doubt}", *entry.place)


def _meant(phone: str, likelier: Sequence[str]) -> str:
    """A phone that it resembles, or two that it may be with their space left out."""
    for other in likelier:
        if _skeleton(other) == _skeleton(phone) or phone == other.rstrip("0123456789"):
            return other
    halves = ((phone[:cut], phone[cut:]) for cut in range(1, len(phone)))
    return next((" ".join(pair) for pair in halves if set(pair).issubset(likelier)), "")


def _skeleton(phone: str) -> str:
    """What is left without case, look-alike letters and stray punctuation. A final O may be a zero."""
    plain = phone.translate(_LOOK_ALIKES).strip(",.;/[]()").lower()
    return plain[:-1] + "0" if len(plain) > 2 and plain.endswith("o") else plain


def _is_odd(phone: str) -> bool:
    """It has a bracket or a comma, or is as long as a word."""
    letters = sum(unicodedata.category(char) in ("Ll", "Lu") for char in phone)
    return letters > 4 or any(char in ",;()[]" for char in phone)
