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
from fstlib.lattice.drawing.diagram import Diagram, to_diagram
from fstlib.lattice.drawing.phone_runs import PhoneRun, Step
from fstlib.lattice.unreduced import UNREDUCED, unreduced

GRAPHVIZ_ADVICE = "install Graphviz (apt install graphviz, brew install graphviz, or conda install graphviz)"
BEST, OTHER, CHANGED = "#1a63c4", "#8a93a0", "#c2410c"
FONT = "DejaVu Sans"  # It has the whole IPA. Where it is missing, a viewer falls back to sans-serif.
_MAX_ARCS = 1500
_TIMEOUT_SECONDS = 20


def format_dot(lattice: Lattice, alphabet: Alphabet) -> str:
    """The whole lattice."""
    return draw(lattice, to_diagram(lattice, alphabet, 10 * len(lattice.arcs)), alphabet)


def format_svg(lattice: Lattice, alphabet: Alphabet) -> str:
    """As much as Graphviz can lay out in seconds. A caption says what is missing."""
    diagram = to_diagram(lattice, alphabet, _MAX_ARCS)
    return render(draw(lattice, diagram, alphabet, caption=", and of those ".join(diagram.omissions)))


def render(dot: str) -> str:
    """SVG, by Graphviz."""
    if not (program := shutil.which("dot")):
        raise FstlibError(f"To draw the graph, {GRAPHVIZ_ADVICE}.")
    try:
        command = [program, "-Tsvg"]
        done = subprocess.run(command, input=dot.encode(), capture_output=True, timeout=_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        cause = f"Graphviz did not lay the graph out in {_TIMEOUT_SECONDS} s; draw less of it."
        raise FstlibError(cause) from None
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


def draw(lattice: Lattice, diagram: Diagram, alphabet: Alphabet, caption: str = "") -> str:
    """Boxes of phones in a frame for each word. The best path is blue, and lines are as thick as likely."""
    lines = [
        "digraph lattice {",
        f'graph [rankdir=LR nodesep=0.12 ranksep=0.2 pad=0.1 fontname="{FONT}" fontsize=13]',
        f'node [shape=box style="rounded,filled" height=0.3 width=0.3 margin="0.08,0.03" fontname="{FONT}"]',
        f'edge [arrowhead=none fontname="{FONT}" fontsize=9]',
    ]
    frames, plain = defaultdict(list), _unchanged(diagram, lattice)
    for index, run in enumerate(diagram.runs):
        if run.steps:
            frames[run.word].append(f"b{index} [{_box_style(run, alphabet, plain)}]")
    lines += _edges(diagram.runs, frames)
    lines += frames.pop(NO_WORD, [])
    for word, nodes in frames.items():
        title = text(diagram.titles[word])
        lines += [f"subgraph cluster{word} {{", f'label=<{title}> style="rounded,filled" color="#f0f2f5"']
        lines += [*nodes, "}"]
    if caption:
        lines.append(f"label=<Showing {text(caption)}.> labeljust=l")
    return "\n".join([*lines, "}\n"])


def _unchanged(diagram: Diagram, lattice: Lattice) -> set[tuple[str, str]]:
    """The pairs of heard and canonical that are no change. A kept plosive may be heard as two phones."""
    pairs = {(step.phone, step.phone) for run in diagram.runs for step in run.steps}
    for canonical in {arc.canonical for arc in lattice.arcs} - {""}:
        first, *rest = unreduced((canonical,), lattice.alphabets.get(UNREDUCED))[0] or [canonical]
        pairs |= {(first, canonical), *((phone, "") for phone in rest)}
    return pairs


def _box_style(run: PhoneRun, alphabet: Alphabet, plain: set[tuple[str, str]]) -> str:
    label = "&#160;".join(_phone(step, alphabet, step[:2] in plain) for step in run.steps)
    if run.probability < 1 - 1e-6:
        below = f'<FONT POINT-SIZE="9" COLOR="#555c66">{text(percent(run.probability))}</FONT>'
        rows = "".join(f"<TR><TD>{row}</TD></TR>" for row in (label, below))
        label = f'<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{rows}</TABLE>'
    if run.is_best:
        return f'label=<{label}> color="{BEST}" fillcolor="#dfebfc" penwidth=1.6'
    return f'label=<{label}> color="{OTHER}" fillcolor=white'


def _phone(step: Step, alphabet: Alphabet, is_plain: bool) -> str:
    """A phone that is not the canonical one is coloured, and a deleted one is in brackets."""
    if step.word == NO_WORD:
        return f'<FONT POINT-SIZE="10" COLOR="#555c66">{text(step.phone)}</FONT>'
    label = text(alphabet.label(step.phone) if step.phone else f"({alphabet.label(step.canonical)})")
    return label if is_plain else f'<FONT COLOR="{CHANGED}">{label}</FONT>'


def _words_of_states(runs: list[PhoneRun]) -> dict[int, int]:
    """The word of each state that only one word leads to, and that can go on with it."""
    before: dict[int, set[int]] = defaultdict(set)
    after: dict[int, set[int]] = defaultdict(set)
    for run in sorted(runs, key=lambda run: run.source):
        before[run.target] |= {run.word} if run.steps else before[run.source] or {NO_WORD}
    for run in sorted(runs, key=lambda run: -run.source):
        after[run.source] |= {run.word} if run.steps else after[run.target] or {NO_WORD}
    return {state: min(words) for state, words in before.items() if len(words) == 1 and words <= after[state]}


def _edges(runs: list[PhoneRun], frames: dict[int, list[str]]) -> Iterator[str]:
    """A state is drawn, as a dot, only if lines cannot go straight from box to box."""
    entering: dict[int, list[int]] = defaultdict(list)
    leaving: dict[int, list[int]] = defaultdict(list)
    for index, run in enumerate(runs):
        entering[run.target].append(index)
        leaving[run.source].append(index)
    names: dict[int, str] = {}
    inside = _words_of_states(runs)
    for state in sorted({*entering, *leaving}):
        for side, other in ((entering[state], leaving[state]), (leaving[state], entering[state])):
            if len(side) == 1 and other and runs[side[0]].steps:
                names.setdefault(state, f"b{side[0]}")
        if state not in names:
            around = [runs[index] for index in (*entering[state], *leaving[state])]
            colour = BEST if any(run.is_best for run in around) else OTHER
            names[state] = f"s{state}"
            point = f's{state} [shape=point width=0.07 height=0.07 color="{colour}"]'
            frames[inside.get(state, NO_WORD)].append(point)
    for index, run in enumerate(runs):
        stops = [names[run.source], *([f"b{index}"] if run.steps else []), names[run.target]]
        style = f'color="{BEST}" weight=4' if run.is_best else f'color="{OTHER}"'
        for source, target in itertools.pairwise(stops):
            if source != target:
                yield f"{source} -> {target} [{style} penwidth={0.6 + 2 * run.probability:.2f}]"
