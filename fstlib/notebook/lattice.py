"""A lattice as a picture, and as a table of each word's pronunciations."""

import itertools
from collections.abc import Iterator

from fstlib.core.alphabet import Alphabet, choose_alphabet
from fstlib.lattice import Lattice
from fstlib.lattice.drawing.diagram import to_diagram
from fstlib.lattice.drawing.dot import draw
from fstlib.lattice.token_variants import token_variants, written_form
from fstlib.notebook import page

MAX_TOKENS = 20
_MAX_DRAWN_ARCS = 300
_MAX_VARIANTS = 4
_MAX_LATTICE_ARCS = 300_000  # Past this, even a part takes too long to choose.


def lattice_html(lattice: Lattice, alphabet: str = "ipa") -> page.Html:
    writer = choose_alphabet(lattice.alphabets, alphabet)
    title = lattice.text if len(lattice.text) <= 80 else lattice.text[:79] + "…"
    facts = [page.count(lattice.final + 1, "state"), page.count(len(lattice.arcs), "arc")]
    if len(lattice.arcs) > _MAX_LATTICE_ARCS:
        return page.card(title, facts, page.note("Too large to draw. Try nbest(), or a shorter text."))
    kind = "rescored lattice" if lattice.times else "lattice"
    facts = [kind, page.count(lattice.count_paths(), "path"), *facts]
    diagram = to_diagram(lattice, writer, _MAX_DRAWN_ARCS, MAX_TOKENS)
    picture = page.picture(draw(lattice, diagram, writer), f"The lattice of {title}")
    table = page.table(("word", "pronunciation", "probability"), _rows(lattice, writer))
    if "<img" in picture and not diagram.omissions:
        return page.card(title, facts, picture, page.folded("each word's pronunciations", table))
    omitted = page.note(f"Showing {', and of those '.join(diagram.omissions)}.") if diagram.omissions else ""
    return page.card(title, facts, picture, omitted, table)


def _rows(lattice: Lattice, alphabet: Alphabet) -> Iterator[tuple[object, ...]]:
    unknown = {word.token for word in lattice.words if not word.known}
    for token, variants in itertools.islice(token_variants(lattice, beam=30).items(), MAX_TOKENS):
        written = written_form(lattice, token, variants[0])
        for rank, (words, phones, probability) in enumerate(variants[:_MAX_VARIANTS]):
            said = page.phones(alphabet.write(phones) or "nothing")
            remark = "unknown word" if token in unknown else " ".join(words) * (words != (written,))
            yield (
                "" if rank else written or "…",
                page.join([said if rank else page.tag("b", said), page.faint(remark)], " &nbsp;"),
                page.bar(probability, not rank),
            )
        if variants[_MAX_VARIANTS:]:
            others = 1 - sum(variant.probability for variant in variants[:_MAX_VARIANTS])
            yield "", page.faint("others"), page.bar(others, False)
