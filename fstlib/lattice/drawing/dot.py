"""Pictures of lattices, in Graphviz's language and as SVG."""

import html
import itertools
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator

from fstlib.core.alphabet import Alphabet
from fstlib.core.errors import FstlibError
from fstlib.lattice import NO_WORD, Lattice
from fstlib.lattice.drawing.diagram import Sketch, sketch
from fstlib.lattice.drawing.phone_runs import Box, Step
from fstlib.lattice.unreduced import UNREDUCED, unreduced

GRAPHVIZ_ADVICE = "install Graphviz (apt install graphviz, brew install graphviz, or conda install graphviz)"
BEST, OTHER, CHANGED = "#1a63c4", "#8a93a0", "#c2410c"
FONT = "DejaVu Sans"  # It has the whole IPA. Where it is missing, a viewer falls back to sans-serif.
_MOST_ARCS = 1500
_PATIENCE = 20


def format_dot(lattice: Lattice, alphabet: Alphabet) -> str:
    """The whole lattice."""
    return draw(lattice, sketch(lattice, alphabet, 10 * len(lattice.arcs)), alphabet)


def format_svg(lattice: Lattice, alphabet: Alphabet) -> str:
    """As much as Graphviz can lay out in seconds. A caption says what is missing."""
    part = sketch(lattice, alphabet, _MOST_ARCS)
    return render(draw(lattice, part, alphabet, caption=", and of those ".join(part.omissions)))


def render(dot: str) -> str:
    """SVG, by Graphviz."""
    if not (program := shutil.which("dot")):
        raise FstlibError(f"To draw the graph, {GRAPHVIZ_ADVICE}.")
    try:
        done = subprocess.run([program, "-Tsvg"], input=dot.encode(), capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise FstlibError(f"Graphviz did not lay the graph out in {_PATIENCE} s; draw less of it.") from None
    if done.returncode:
        raise FstlibError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()[:200]}")
    return done.stdout.decode().replace(f'font-family="{FONT}"', f'font-family="{FONT},sans-serif"')


def text(label: str) -> str:
    """A label as plain text inside Graphviz's HTML, where backslashes still have a meaning."""
    printable = "".join(char if char.isprintable() else "\ufffd" for char in label)
    return html.escape(printable).replace("\\", "\\\\") or " "


def percent(probability: float) -> str:
    """A probability in few digits, which never claims a certainty that is not there."""
    if 0.99 < probability < 1 - 1e-6:
        return ">99%"
    if 0 < probability < 0.001:
        return "<0.1%"
    return f"{probability:.{1 if 0 < probability < 0.0095 else 0}%}"


def draw(lattice: Lattice, part: Sketch, alphabet: Alphabet, caption: str = "") -> str:
    """Boxes of phones in a frame for each word. The best path is blue, and lines are as thick as likely."""
    lines = [
        "digraph lattice {",
        f'graph [rankdir=LR nodesep=0.12 ranksep=0.2 pad=0.1 fontname="{FONT}" fontsize=13]',
        f'node [shape=box style="rounded,filled" height=0.3 width=0.3 margin="0.08,0.03" fontname="{FONT}"]',
        f'edge [arrowhead=none fontname="{FONT}" fontsize=9]',
    ]
    frames, plain = defaultdict(list), _unchanged(part, lattice)
    for index, box in enumerate(part.boxes):
        if box.steps:
            frames[box.word].append(f"b{index} [{_box_style(box, alphabet, plain)}]")
    lines += _edges(part.boxes, frames)
    lines += frames.pop(NO_WORD, [])
    for word, nodes in frames.items():
        title = text(part.titles[word])
        lines += [f"subgraph cluster{word} {{", f'label=<{title}> style="rounded,filled" color="#f0f2f5"']
        lines += [*nodes, "}"]
    if caption:
        lines.append(f"label=<Showing {text(caption)}.> labeljust=l")
    return "\n".join([*lines, "}\n"])


def _unchanged(part: Sketch, lattice: Lattice) -> set[tuple[str, str]]:
    """The pairs of heard and canonical that are no change. A kept plosive may be heard as two phones."""
    pairs = {(step.phone, step.phone) for box in part.boxes for step in box.steps}
    for canonical in {arc.canonical for arc in lattice.arcs} - {""}:
        first, *rest = unreduced((canonical,), lattice.alphabets.get(UNREDUCED))[0] or [canonical]
        pairs |= {(first, canonical), *((phone, "") for phone in rest)}
    return pairs


def _box_style(box: Box, alphabet: Alphabet, plain: set[tuple[str, str]]) -> str:
    label = "&#160;".join(_phone(step, alphabet, step[:2] in plain) for step in box.steps)
    if box.probability < 1 - 1e-6:
        below = f'<FONT POINT-SIZE="9" COLOR="#555c66">{text(percent(box.probability))}</FONT>'
        rows = "".join(f"<TR><TD>{row}</TD></TR>" for row in (label, below))
        label = f'<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{rows}</TABLE>'
    colours = (
        f'color="{BEST}" fillcolor="#dfebfc" penwidth=1.6'
        if box.is_best
        else f'color="{OTHER}" fillcolor=white'
    )
    return f"label=<{label}> {colours}"


def _phone(step: Step, alphabet: Alphabet, is_plain: bool) -> str:
    """A phone that is not the canonical one is coloured, and a deleted one is in brackets."""
    if step.word == NO_WORD:
        return f'<FONT POINT-SIZE="10" COLOR="#555c66">{text(step.phone)}</FONT>'
    label = text(alphabet.label(step.phone) if step.phone else f"({alphabet.label(step.canonical)})")
    return label if is_plain else f'<FONT COLOR="{CHANGED}">{label}</FONT>'


def _words_of_states(boxes: list[Box]) -> dict[int, int]:
    """The word of each state that only one word leads to, and that can go on with it."""
    before: dict[int, set[int]] = defaultdict(set)
    after: dict[int, set[int]] = defaultdict(set)
    for box in sorted(boxes, key=lambda box: box.source):
        before[box.target] |= {box.word} if box.steps else before[box.source] or {NO_WORD}
    for box in sorted(boxes, key=lambda box: -box.source):
        after[box.source] |= {box.word} if box.steps else after[box.target] or {NO_WORD}
    return {state: min(words) for state, words in before.items() if len(words) == 1 and words <= after[state]}


def _edges(boxes: list[Box], frames: dict[int, list[str]]) -> Iterator[str]:
    """A state is drawn, as a dot, only if lines cannot go straight from box to box."""
    entering: dict[int, list[int]] = defaultdict(list)
    leaving: dict[int, list[int]] = defaultdict(list)
    for index, box in enumerate(boxes):
        entering[box.target].append(index)
        leaving[box.source].append(index)
    names: dict[int, str] = {}
    inside = _words_of_states(boxes)
    for state in sorted({*entering, *leaving}):
        for side, other in ((entering[state], leaving[state]), (leaving[state], entering[state])):
            if len(side) == 1 and other and boxes[side[0]].steps:
                names.setdefault(state, f"b{side[0]}")
        if state not in names:
            around = [boxes[index] for index in (*entering[state], *leaving[state])]
            colour = BEST if any(box.is_best for box in around) else OTHER
            names[state] = f"s{state}"
            frames[inside.get(state, NO_WORD)].append(
                f's{state} [shape=point width=0.07 height=0.07 color="{colour}"]'
            )
    for index, box in enumerate(boxes):
        stops = [names[box.source], *[f"b{index}"] * bool(box.steps), names[box.target]]
        style = f'color="{BEST}" weight=4' if box.is_best else f'color="{OTHER}"'
        for source, target in itertools.pairwise(stops):
            if source != target:
                yield f"{source} -> {target} [{style} penwidth={0.6 + 2 * box.probability:.2f}]"
