"""A lattice as a picture, and as a table of each word's pronunciations."""

import itertools
from collections.abc import Iterator

from fstlib.core.alphabet import Alphabet, choose_alphabet
from fstlib.lattice import Lattice
from fstlib.lattice.drawing.diagram import sketch
from fstlib.lattice.drawing.dot import draw
from fstlib.lattice.token_variants import token_sayings, written_form
from fstlib.notebook import page

MOST_TOKENS = 20
_MOST_ARCS = 300
_MOST_SAYINGS = 4
_LARGEST = 300_000
"""Arcs. Past this, even a part takes too long to choose."""


def lattice_html(lattice: Lattice, alphabet: str = "ipa") -> page.Html:
    writer = choose_alphabet(lattice.alphabets, alphabet)
    title = lattice.text if len(lattice.text) <= 80 else lattice.text[:79] + "…"
    facts = [page.count(lattice.final + 1, "state"), page.count(len(lattice.arcs), "arc")]
    if len(lattice.arcs) > _LARGEST:
        return page.card(title, facts, page.note("Too large to draw. Try nbest(), or a shorter text."))
    facts = [
        "rescored lattice" if lattice.times else "lattice",
        page.count(lattice.count_paths(), "path"),
        *facts,
    ]
    part = sketch(lattice, writer, _MOST_ARCS, MOST_TOKENS)
    picture = page.picture(draw(lattice, part, writer), f"The lattice of {title}")
    table = page.table(("word", "pronunciation", "probability"), _rows(lattice, writer))
    if "<img" in picture and not part.omissions:
        return page.card(title, facts, picture, page.folded("each word's pronunciations", table))
    omitted = page.note(f"Showing {', and of those '.join(part.omissions)}.") if part.omissions else ""
    return page.card(title, facts, picture, omitted, table)


def _rows(lattice: Lattice, alphabet: Alphabet) -> Iterator[tuple[object, ...]]:
    unknown = {word.token for word in lattice.words if not word.known}
    for token, sayings in itertools.islice(token_sayings(lattice, beam=30).items(), MOST_TOKENS):
        written = written_form(lattice, token, sayings[0])
        for rank, (words, phones, probability) in enumerate(sayings[:_MOST_SAYINGS]):
            said = page.phones(alphabet.write(phones) or "nothing")
            remark = "unknown word" if token in unknown else " ".join(words) * (words != (written,))
            yield (
                "" if rank else written or "…",
                page.join([said if rank else page.tag("b", said), page.faint(remark)], " &nbsp;"),
                page.bar(probability, not rank),
            )
        if sayings[_MOST_SAYINGS:]:
            others = 1 - sum(saying.probability for saying in sayings[:_MOST_SAYINGS])
            yield "", page.faint("others"), page.bar(others, False)
