"""Learns from a word list which runs of consonants can only be the joint of a compound.

After Brodda's graphotactic method, with only its safe cases, as Uneson uses it: few joints are found,
and few are wrong. No word is looked up when the rules run.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator

from fstlib.core.errors import FstlibError
from fstlib.grammar.compiler.patterns import quote

__all__ = ["joint_rules", "learn_joints"]

_RUN_LENGTHS = (2, 3, 4)  # Letters.
_MIN_WORDS = 3  # How many words must begin or end with a cluster before it counts as the language's.
_MIN_PART_LETTERS = 3
_MIN_ATTESTED_SHARE = 0.5


def learn_joints(words: Iterable[str], vowels: Collection[str]) -> list[tuple[str, str]]:
    """Runs of consonants that always hold a joint, each cut at that joint, such as ("rk", "k").

    A run qualifies if, in every word ending followed by a word beginning, it lies across the joint in
    the same way. Where the list has the run, what follows the cut must usually be a listed word too.
    """
    listed = {word.lower() for word in words if word.isalpha()}
    vowel = f"[{re.escape(''.join(vowels))}]+"
    clusters = {word: runs for word in listed if len(runs := re.split(vowel, word)) > 1}
    if not clusters:
        raise FstlibError(f"no word has any of the vowels {''.join(vowels)!r}")
    onsets, codas = (_common(runs[edge] for runs in clusters.values()) for edge in (0, -1))
    cuts: dict[str, set[int]] = defaultdict(set)
    for coda, onset in itertools.product(codas, onsets):
        for start, run in _runs(coda + onset):
            cuts[run].add(len(coda) - start)
    safe = {run: cut for run, (cut, *others) in cuts.items() if not others and 0 < cut < len(run)}
    for run in _contradicted(safe, listed):
        del safe[run]
    shortest = (run for run in safe if not any(part != run and part in safe for _, part in _runs(run)))
    likely = _likely(codas, onsets, len(listed)) | {run for word in listed for _, run in _runs(word)}
    return sorted((run[: safe[run]], run[safe[run] :]) for run in shortest if run in likely)


def _common(clusters: Iterable[str]) -> dict[str, int]:
    return {cluster: count for cluster, count in Counter(clusters).items() if count >= _MIN_WORDS}


def _runs(letters: str) -> Iterator[tuple[int, str]]:
    for width in _RUN_LENGTHS:
        for at in range(len(letters) - width + 1):
            yield at, letters[at : at + width]


def _likely(codas: dict[str, int], onsets: dict[str, int], words: int) -> set[str]:
    """The runs that one compound in 100,000 would have. Rarer ones would only make the FST large."""
    joints = (c + o for c in codas for o in onsets if codas[c] * onsets[o] * 1e5 >= words**2)
    return {run for joint in joints for _, run in _runs(joint)}


def _contradicted(cuts: dict[str, int], words: set[str]) -> list[str]:
    """The runs that the list mostly has inside simple words, as `ml` is in `samla`."""
    attested: dict[str, list[bool]] = defaultdict(list)
    for word in words:
        for start, run in _runs(word):
            if run in cuts:
                rest = word[start + cuts[run] :]
                attested[run].append(len(rest) >= _MIN_PART_LETTERS and rest in words)
    return [run for run, found in attested.items() if sum(found) < _MIN_ATTESTED_SHARE * len(found)]


def joint_rules(joints: Iterable[tuple[str, str]], vowels: Collection[str], mark: str = "·") -> str:
    """A rule file that writes `mark` at each joint that has a vowel on either side."""
    context = "Nucleus {Any - #}* _ {Any - #}* Nucleus"
    rules = (f"  <{coda}{onset}> -> <{coda}> {quote(mark)} <{onset}> / {context}\n" for coda, onset in joints)
    return f"class Nucleus = {' '.join(map(quote, vowels))}\n\nstage compounds parallel on\n{''.join(rules)}"
