"""A grammar as its stages, a stage as its rules and its FST, and where two grammars differ."""

import itertools
from collections.abc import Iterator, Sequence

from fstlib.grammar import Grammar
from fstlib.grammar.archive import RuleInfo
from fstlib.grammar.differences import Differences
from fstlib.grammar.stage import Stage
from fstlib.notebook import page
from fstlib.notebook.fst import MAX_STATES, fst_html
from fstlib.notebook.trace import contrasted

_MAX_DIFFERENCES = 100
_MAX_RULES = 30
_MAX_PHONES = 150
_MAX_BYTES = 200_000
"""A stage that is larger is not composed just to be looked at."""


def grammar_html(grammar: Grammar) -> page.Html:
    facts = [page.count(len(grammar.stages), "stage"), "alphabets: " + ", ".join(grammar.alphabets)]
    parts = [page.table(("phase", "stage", "rules"), _stage_rows(grammar))] if grammar.stages else []
    if grammar._archive.settings.phones or grammar._archive.dictionaries:
        for noun, names in (("phone", grammar.phones), ("mark", sorted(grammar.marks))):
            listed = " ".join(names[:_MAX_PHONES]) + " …" * (len(names) > _MAX_PHONES)
            if names:
                heading = page.faint(page.count(len(names), noun), ": ")
                parts.append(page.tag("div", heading, page.phones(listed)))
    return page.card(f"Grammar {grammar.language or ''}".strip(), facts, *parts)


def _stage_rows(grammar: Grammar) -> Iterator[tuple[object, ...]]:
    for phase, stages in itertools.groupby(grammar.stages.values(), lambda stage: stage.phase):
        for index, stage in enumerate(() if phase.startswith("alphabet.") else stages):
            shown = stage.name if stage.is_on else page.faint(stage.name)
            name = page.join([shown, page.faint(_switch(stage))], " ")
            if len(stage.rules) <= 1:
                rules = page.join(_code(rule) for rule in stage.rules)
            else:
                files = ", ".join(dict.fromkeys(rule.file for rule in stage.rules))
                rules = page.folded(f"{page.count(len(stage.rules), 'rule')} in {files}", _rules(stage.rules))
            yield "" if index else phase, name, rules


def _switch(stage: Stage) -> str:
    return "(off)" if not stage.is_on else "(on)" if stage.is_switchable else ""


def _code(rule: RuleInfo) -> page.Html:
    return page.code(rule.text if rule.line else str(rule))


def _rules(rules: Sequence[RuleInfo]) -> page.Html:
    lines = [
        page.tag("div", _code(rule), title=f"{rule.file}:{rule.line or 1}") for rule in rules[:_MAX_RULES]
    ]
    more = page.note(f"and {len(rules) - _MAX_RULES:,} more") if len(rules) > _MAX_RULES else ""
    return page.tag("div", *lines, more, style="margin:4px 0")


def stage_html(stage: Stage) -> page.Html:
    facts = [f"{stage.phase} phase", page.count(len(stage.rules), "rule"), *["off"] * (not stage.is_on)]
    size = sum(len(stage._cascades.archive.serialised(step.key)) for step in stage._stored.steps)
    if size > _MAX_BYTES:
        drawn = [page.note(f"Its FSTs take {size / 1e6:.1f} MB, too much to draw. They are in .fsts.")]
    else:
        drawn = [
            fst_html(fst) if fst.num_states() <= MAX_STATES // 3 else page.folded("its FST", fst_html(fst))
            for fst in stage.fsts[:3]
        ]
    return page.card(f"Stage {stage.name}", facts, _rules(stage.rules), *drawn)


def differences_html(differences: Differences) -> page.Html:
    rows = (
        (text, contrasted(ours.split(), theirs.split()), contrasted(theirs.split(), ours.split()))
        for text, ours, theirs in differences[:_MAX_DIFFERENCES]
    )
    table = page.table(("", "this grammar", "the other"), rows) if differences else ""
    more = page.note(f"Showing the first {_MAX_DIFFERENCES}.") if differences[_MAX_DIFFERENCES:] else ""
    facts = [f"in {page.count(differences.compared, 'word')}"]
    return page.card(page.count(len(differences), "difference"), facts, table, more)
