"""The lexicon tools of Pollák and Hanžl: differentiate, update, count and find."""

import dataclasses
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from fstlib.lexicon.entries import BAD, MAX_SOUNDS, NEW, OK, Entry, Lexicon, Variant, add_counts, fold
from fstlib.lexicon.notation import Notation
from fstlib.lexicon.occurrences import Occurrence
from fstlib.lexicon.transcriber import Transcriber


class Index:
    """Finds what a lexicon has for a word of a corpus, and for one of its pronunciations."""

    def __init__(self, lexicon: Lexicon, notation: Notation) -> None:
        self.entries, self.notation = lexicon.entries, notation
        self.propose = Transcriber(notation).propose
        self.headword = cache(self._headword)
        self._capitalised = {word.lower(): word for word in lexicon.entries if not word.islower()}

    def _headword(self, word: str) -> str:
        """Case counts only where it changes the reading, as in VAD and vad."""
        if word in self.entries:
            return word
        lower = word.lower()
        for other in (lower if lower in self.entries else self._capitalised.get(lower), lower):
            if other and (other == word or self.propose(other) == self.propose(word)):
                return other
        return word

    def position(self, entry: Entry, pronunciation: str) -> int | None:
        symbols = self.notation.split(pronunciation)
        listed = [self.notation.split(variant.pronunciation) for variant in entry.variants]
        return listed.index(symbols) if symbols in listed else None

    def attribute(self, occurrence: Occurrence) -> Occurrence:
        """With the lexicon's word and pronunciation. Against the rules' guess, the lexicon is believed."""
        word, written = self.headword(occurrence.word), occurrence.pronunciation
        if entry := self.entries.get(word):
            at = self.position(entry, written)
            usable = [variant for variant in entry.variants if variant.is_usable]
            if not occurrence.is_attested and (at is None or not entry.variants[at].is_usable):
                written = (usable or entry.variants)[0].pronunciation
            elif at is not None:
                written = entry.variants[at].pronunciation
        return occurrence._replace(word=word, pronunciation=written)


def tally(occurrences: Iterable[Occurrence], index: Index) -> dict[str, Entry]:
    """An entry for each word, the most frequent first, with the surest few sounds of each pronunciation."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    sounds: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for found in map(index.attribute, occurrences):
        counts[found.word][found.pronunciation] += 1
        if found.sound:
            best = sounds[found.word, found.pronunciation]
            best[str(found.sound)] = found.confidence
            if len(best) > MAX_SOUNDS:
                del best[min(reversed(best), key=best.__getitem__)]

    def variant(word: str, written: str, count: int) -> Variant:
        best = sounds[word, written]
        return Variant(written, count, tuple(sorted(best, key=best.__getitem__, reverse=True)), NEW)

    return {
        word: Entry(word, tuple(variant(word, *item) for item in variants.most_common()), variants.total())
        for word, variants in sorted(counts.items(), key=lambda item: (-item[1].total(), fold(item[0])))
    }


def differentiate(lexicon: Lexicon, found: Iterable[Entry], notation: Notation) -> Lexicon:
    """The words and pronunciations that the lexicon lacks, marked for review."""
    index = Index(lexicon, notation)
    difference = Lexicon(language=notation.grammar.language, alphabet=notation.name)
    for entry in found:
        listed = lexicon.entries.get(entry.word, Entry(entry.word, ()))
        if new := [each for each in entry.variants if index.position(listed, each.pronunciation) is None]:
            counts = [each.count for each in new if each.count is not None]
            variants = tuple(each._replace(status=each.status or NEW) for each in new)
            difference.add(Entry(entry.word, variants, sum(counts) if counts else entry.count))
    return difference


def update(lexicon: Lexicon, difference: Lexicon, notation: Notation, reviewed_only: bool = False) -> Lexicon:
    """The lexicon with all of `difference` that was not rejected. Doing it twice changes nothing more."""
    index, entries = Index(lexicon, notation), dict(lexicon.entries)
    for word, entry in difference.entries.items():
        merged = entries.get(word) or entry._replace(variants=())
        for variant in entry.variants:
            if variant.status != BAD and not (reviewed_only and variant.status == NEW):
                at = index.position(merged, variant.pronunciation)
                merged = _with_variant(merged, variant, at, is_listed=word in entries)
        if merged.variants:
            entries[word] = merged
    if not lexicon.entries and not lexicon.alphabet:  # A lexicon that starts here says what it is.
        lexicon = dataclasses.replace(lexicon, language=notation.grammar.language, alphabet=notation.name)
    return dataclasses.replace(lexicon, entries=dict(sorted(entries.items(), key=lambda item: fold(item[0]))))


def _with_variant(entry: Entry, variant: Variant, at: int | None, is_listed: bool) -> Entry:
    variants = list(entry.variants)
    if at is None:
        variants.append(variant._replace(status="") if variant.status == OK else variant)
        count = add_counts(entry.count, variant.count) if is_listed else entry.count
        written = tuple(each for each in variants if each.pronunciation)
        return entry._replace(variants=written or tuple(variants), count=count)
    is_settled = variant.status == OK and variants[at].status in (NEW, BAD)
    variants[at] = variants[at].plus(variant._replace(count=None))
    variants[at] = variants[at]._replace(status="") if is_settled else variants[at]
    return entry._replace(variants=tuple(variants))


def count(lexicon: Lexicon, found: dict[str, Entry]) -> Lexicon:
    """The lexicon with a corpus's counts for its own. A sound with times is better than one without."""

    def counted(entry: Entry) -> Entry:
        seen = found.get(entry.word, Entry(entry.word, (), 0))
        evidence = {variant.pronunciation: variant for variant in seen.variants}
        variants = []
        for variant in entry.variants:
            new = evidence.get(variant.pronunciation, Variant("", 0))
            sounds = sorted(dict.fromkeys(new.sounds + variant.sounds), key=lambda sound: "@" not in sound)
            kept = max(MAX_SOUNDS, len(variant.sounds))
            variants.append(variant._replace(count=new.count, sounds=tuple(sounds[:kept])))
        return entry._replace(variants=tuple(variants), count=seen.count)

    entries = {word: counted(entry) for word, entry in lexicon.entries.items()}
    return dataclasses.replace(lexicon, entries=entries)


def matcher(patterns: Iterable[str], by_pronunciation: bool) -> Callable[[str, str], bool]:
    """Tests a word and a pronunciation. In a pattern, `*` is any run of characters."""

    def plain(text: str) -> str:
        return "".join(text.split()) if by_pronunciation else text.lower()

    def expression(pattern: str) -> str:
        first, *rest = map(re.escape, plain(pattern).split("*"))
        inner = "".join(f"(?>.*?{part})" for part in rest[:-1])  # Atomic groups, which never backtrack.
        return f"{first}{inner}.*{rest[-1]}" if rest else first

    wanted = re.compile("|".join(map(expression, patterns)))
    return lambda word, written: bool(wanted.fullmatch(plain(written if by_pronunciation else word)))


def rates(entries: dict[str, Entry], tokens: Iterable[str], notation: Notation) -> Iterator[tuple[str, ...]]:
    """Rows of token, word, pronunciation, count and share. A digit stands for the words that say it."""
    for token in tokens:
        words = [token] if token in entries else [token.lower()]
        if token.isdigit():
            readings = notation.grammar._reader.readings(token, 32)
            words += [reading.words[0].text for reading in readings if len(reading.words) == 1]
        found = [
            (word, variant)
            for word in dict.fromkeys(words)
            for variant in (entries[word].variants if word in entries else ())
            if variant.is_usable
        ]
        total = sum(variant.count or 0 for _, variant in found)
        for word, variant in sorted(found, key=lambda item: -(item[1].count or 0)):
            share = f"{(variant.count or 0) / total:.0%}" if total else ""
            yield token, word, variant.pronunciation, str(variant.count or 0), share
