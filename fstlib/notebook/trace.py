"""A trace as a table: the form after each stage, with what changed picked out, and the rules that did it."""

import difflib
import itertools
from collections.abc import Iterator, Sequence

from fstlib.core.alphabet import IPA
from fstlib.grammar.archive import RuleInfo
from fstlib.grammar.trace import Change, Row, Trace
from fstlib.notebook import page

_MAX_ROWS = 120
_MAX_RULES = 8
_MAX_SYMBOLS = 120


def trace_html(trace: Trace) -> page.Html:
    ruled = [row for row in trace.rows if row.phase != "variants"]
    rows = list(itertools.islice(_rows(ruled), _MAX_ROWS + 1))
    cut = page.note(f"Showing the first {_MAX_ROWS} steps; print() shows all.") if rows[_MAX_ROWS:] else ""
    ellipsis = " …" if len(trace.canonical) > _MAX_SYMBOLS else ""
    result = IPA.write_sentence(trace.canonical[:_MAX_SYMBOLS]) + ellipsis
    rows[_MAX_ROWS:] = [(page.faint("canonical"), "", page.tag("b", page.phones(result)), "")]
    rows += _rows(trace.rows[len(ruled) :])
    return page.card(trace.text[:80], ["trace"], page.table(("", "stage", "form", "rules"), rows), cut)


def _rows(rows: Sequence[Row]) -> Iterator[tuple[object, ...]]:
    before: Sequence[str] = ()
    heading = None
    for row in rows:
        if row.changes:
            own = {"sentence": "in context", "variants": "may be heard"}.get(row.phase, row.subject)
            shown = page.tag("b", own) if own == row.subject else page.faint(own)
            form = "" if row.phase == "variants" else _form(row, before if own == heading else ())
            title = "" if own == heading else page.unbroken(shown)
            yield title, page.unbroken(row.stage), form, _rules(row.changes)
            heading = own
        before = row.output


def _form(row: Row, before: Sequence[str]) -> page.Html:
    """With no earlier form to compare, the new symbols are those that a rule wrote."""
    written = {name for change in row.changes for name in change.after if name not in change.before}
    return contrasted(row.output, before or [name for name in row.output if name not in written])


def contrasted(symbols: Sequence[str], others: Sequence[str]) -> page.Html:
    """`symbols`, with those coloured that `others` lacks."""
    matcher = difflib.SequenceMatcher(None, others[:_MAX_SYMBOLS], symbols[:_MAX_SYMBOLS], autojunk=False)
    kept = {index for _, start, size in matcher.get_matching_blocks() for index in range(start, start + size)}
    shown = (
        page.faint(name) if name == "#" else name if index in kept else page.changed(name)
        for index, name in enumerate(symbols[:_MAX_SYMBOLS])
    )
    space = "\u00a0" if len(symbols) < 36 else " "  # A short form is kept on one line.
    return page.phones(page.join(shown, space), " …" if len(symbols) > _MAX_SYMBOLS else "")


def _rules(changes: Sequence[Change]) -> page.Html:
    """A line for each rule. The rows of a table need no more than their changes, so they share one."""
    grouped: dict[RuleInfo, dict[str, None]] = {}
    for change in changes:
        rule = change.rule if change.rule.file.endswith(".rules") or "." not in change.rule.file else None
        grouped.setdefault(rule or RuleInfo(change.rule.file, None, ""), {})[str(change)[:60]] = None
    lines = [
        page.tag(
            "div",
            page.phones(", ".join(list(made)[:12]) + "…" * (len(made) > 12)),
            page.Html(" &nbsp; "),
            page.tag("span", page.faint(page.code(rule.text if rule.line else rule.file)), title=str(rule)),
        )
        for rule, made in list(grouped.items())[:_MAX_RULES]
    ]
    return page.join([*lines, page.faint("…") if len(grouped) > _MAX_RULES else ""])
