"""A widget that shows the trace and the lattice of a text as it is typed."""

import functools
from typing import TYPE_CHECKING

from fstlib.core.errors import FstlibError
from fstlib.grammar import Grammar
from fstlib.notebook import page
from fstlib.notebook.extras import require
from fstlib.notebook.lattice import lattice_html
from fstlib.notebook.trace import trace_html

if TYPE_CHECKING:
    import ipywidgets

_MAX_TEXT_CHARS = 300


def explorer(grammar: Grammar, text: str) -> "ipywidgets.VBox":
    """See `Grammar.explore`."""
    widgets = require("ipywidgets")
    box = widgets.Text(text, placeholder="Type a word or a sentence", layout={"flex": "1"})
    alphabet = widgets.Dropdown(options=list(grammar.alphabets), layout={"width": "9em"})
    switches = [
        widgets.Checkbox(stage.is_on, description=stage.name, indent=False, layout={"width": "auto"})
        for stage in grammar.stages.values()
        if stage.is_switchable
    ]
    view = widgets.HTML(layout={"max_width": "100%"})

    @functools.lru_cache(maxsize=8)
    def switched(on: tuple[str, ...]) -> Grammar:
        off = [switch.description for switch in switches if switch.description not in on]
        return grammar.switched(on, off)

    def update(change: object = None) -> None:
        try:
            chosen = switched(tuple(switch.description for switch in switches if switch.value))
            view.value = _view(chosen, box.value, alphabet.value)
        except FstlibError as error:
            view.value = page.changed(str(error))

    for control in (box, alphabet, *switches):
        control.observe(update, "value")
    update()
    row = widgets.HBox(switches, layout={"flex_flow": "row wrap", "grid_gap": "0 12px"})
    return widgets.VBox([widgets.HBox([box, alphabet]), row, view])


def _view(grammar: Grammar, text: str, alphabet: str) -> str:
    if len(text) > _MAX_TEXT_CHARS:
        raise FstlibError(f"The explorer takes up to {_MAX_TEXT_CHARS} characters.")
    words, unknown = grammar.pronounce(text)
    if not words:
        return ""
    canonical = page.tag("div", page.phones(grammar.alphabets[alphabet].write(words)), style="font-size:140%")
    warning = page.changed("No pronunciation for ", ", ".join(unknown)) if unknown else ""
    lattice = lattice_html(grammar.lattice(text), alphabet)
    return page.join([canonical, warning, lattice, trace_html(grammar.trace(text))])
