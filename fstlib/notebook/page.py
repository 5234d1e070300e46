"""The pieces that displays are made of.

Styles are inline and pictures are images, as Jupyter and GitHub strip all else from an untrusted
notebook. Text takes the page's own colour, so that dark themes work.
"""

import base64
import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fstlib.core.errors import FstlibError
from fstlib.lattice.drawing.dot import percent, render

ACCENT, CHANGE = "#3b82f6", "#ea580c"
_CELL = "text-align:left;vertical-align:baseline;padding:2px 16px 2px 0;border:none;background:none"
_PHONETIC = "'DejaVu Sans','Noto Sans','Segoe UI','Lucida Grande',sans-serif"


class Html(str):
    """Markup. Any other string is text, and is escaped wherever it is put."""


@dataclass(frozen=True, repr=False)
class Display:
    """Something that a notebook shows."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def join(parts: Iterable[object], separator: str = "") -> Html:
    return Html(separator.join(part if isinstance(part, Html) else html.escape(str(part)) for part in parts))


def tag(name: str, *parts: object, style: str = "", title: str = "") -> Html:
    attributes = "".join(f' {key}="{html.escape(v)}"' for key, v in (("style", style), ("title", title)) if v)
    return Html(f"<{name}{attributes}>{join(parts)}</{name}>")


def faint(*parts: object) -> Html:
    return tag("span", *parts, style="opacity:.65")


def unbroken(*parts: object) -> Html:
    return tag("span", *parts, style="white-space:nowrap")


def code(text: str) -> Html:
    style = "font-family:'DejaVu Sans Mono',monospace;font-size:90%;white-space:pre-wrap"
    return tag("span", text, style=style)


def phones(*parts: object) -> Html:
    return tag("span", *parts, style=f"font-family:{_PHONETIC}")


def changed(*parts: object) -> Html:
    return tag("span", *parts, style=f"color:{CHANGE};font-weight:600")


def note(*parts: object) -> Html:
    return tag("div", *parts, style="opacity:.65;font-size:90%;margin:4px 0")


def count(number: int, noun: str) -> str:
    """Such as `1 path` or `about 10^40 paths`."""
    figure = f"{number:,}" if number < 10**9 else f"about 10^{int(number.bit_length() * 0.30103)}"
    return f"{figure} {noun}{'s' * (number != 1)}"


def bar(probability: float, is_best: bool = True) -> Html:
    style = f"display:inline-block;height:.7em;border-radius:2px;width:{max(1, round(60 * probability))}px"
    filled = tag("span", style=f"{style};margin-right:6px;background:{ACCENT if is_best else '#9ca3af'}")
    return unbroken(filled, faint(percent(probability)))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """A row whose first cell is filled starts a group, and has a line above it."""
    style = f"{_CELL};font-weight:400;font-size:85%;opacity:.65"
    lines = [tag("tr", *(tag("th", name, style=style) for name in header), style="background:none")]
    for row in rows:
        rule = "border-top:1px solid rgba(128,128,128,.25)" if row[0] else "border:none"
        cells = (tag("td", cell, style=_CELL) for cell in row)
        lines.append(tag("tr", *cells, style=f"background:none;{rule}"))
    style = "border-collapse:collapse;margin:6px 0;font-size:inherit;table-layout:auto"
    return tag("table", *lines, style=style)


def folded(summary: str, *parts: object) -> Html:
    return tag("details", tag("summary", faint(summary), style="cursor:pointer;display:list-item"), *parts)


def card(title: object, facts: Iterable[str], *parts: object) -> Html:
    heading = tag("div", tag("b", title), "  ", faint(" · ".join(facts)), style="white-space:pre-wrap")
    return tag("div", heading, *parts, style="line-height:1.45;margin:2px 0")


def image(data: bytes, kind: str, description: str, style: str = "max-width:100%") -> Html:
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return Html(f'<img alt="{html.escape(description)}" style="{style}" src="{source}">')


def picture(dot: str, description: str) -> Html:
    """A graph that shrinks a little to fit, and then scrolls; or a line on why there is none."""
    try:
        svg = render(dot)
    except FstlibError as error:
        return note(error.cause)
    svg = re.sub(r"<!--.*?-->\n|<title>.*?</title>\n", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    points = int(size[1]) if (size := re.search(r'width="(\d+)', svg)) else 600
    style = f"min-width:{round(0.9 * points)}px;max-width:100%;border-radius:6px"
    drawing = image(svg.encode(), "svg+xml", description, style)
    return tag("div", drawing, style="overflow-x:auto;margin:6px 0")
