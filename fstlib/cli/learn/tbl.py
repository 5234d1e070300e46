"""fstlib learn tbl"""

import itertools
import os
from pathlib import Path

import click

from fstlib.cli.common import EXISTING_FILE, FILE, encoding_option, load_grammar, report
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding, clean, refuse_overwrite, write_atomically
from fstlib.grammar.loading import languages, locate
from fstlib.learn.letter_to_sound import Lesson
from fstlib.learn.tbl import SEARCHES, learn_transformations
from fstlib.scoring.references import read_lexicon

_LEFT_OUT_SHOWN = 10


@click.command("tbl")
@click.argument("lexicon", type=EXISTING_FILE)
@click.option("--output", "-o", required=True, type=FILE, help="The rule file.")
@click.option(
    "--grammar", "-g", metavar="GRAMMAR", help="Correct this grammar, and do not start from letters."
)
@click.option("--search", type=click.Choice(SEARCHES), default=SEARCHES[0], show_default=True)
@click.option(
    "--threshold", type=click.IntRange(1), default=2, show_default=True, help="A rule's least score."
)
@click.option("--best", type=click.IntRange(0), metavar="N", help="Stop after N rules.")
@click.option(
    "--class", "definitions", multiple=True, metavar="'NAME=a b c'", help="A class that contexts may use."
)
@click.option("--marks", default="", metavar="SYMBOLS", help="Stress and tone marks, between spaces.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For the Monte Carlo search.")
@encoding_option
def command(
    lexicon: Path,
    output: Path,
    grammar: str | None,
    search: str,
    threshold: int,
    best: int | None,
    definitions: tuple[str, ...],
    marks: str,
    seed: int,
    encoding: str | None,
) -> None:
    """Learn letter-to-sound rules from a lexicon, by transformation-based learning.

    LEXICON has a word and its phones on each line. The file that is written is a grammar.
    """
    classes = _classes(definitions)
    base = load_grammar(grammar, encoding=encoding) if grammar else None
    refuse_overwrite(output, [lexicon, *([locate(grammar)] if grammar else [])])
    all_marks = {*clean(marks).split(), *(base.marks if base else ())}
    entries = read_lexicon(lexicon, base.decoding(encoding) if base else Decoding(encoding), all_marks)
    lesson = Lesson.of([(word, each.split()) for word in entries for each in entries[word]], base, all_marks)
    for word, cause in itertools.islice(lesson.left_out.items(), _LEFT_OUT_SHOWN):
        report(FstlibError(f"{word!r} is left out: {cause}", lexicon))
    if not lesson.examples:
        raise FstlibError("has no entry to learn from", lexicon)
    _, guesses, truths = zip(*lesson.examples)
    found = learn_transformations(
        guesses, truths, threshold=threshold, search=search, classes=classes, seed=seed
    )
    rules = list(itertools.islice(found, best))
    use = grammar if not grammar or grammar in languages() else os.path.relpath(grammar, output.parent)
    write_atomically(output, lesson.rule_file(rules, classes, use or ""))
    click.echo(
        f"{len(rules)} rules from {len(guesses)} entries ({len(lesson.left_out)} left out); segments go "
        f"from {lesson.accuracy([]):.2%} to {lesson.accuracy(rules, classes):.2%} right"
    )


def _classes(definitions: tuple[str, ...]) -> dict[str, str]:
    """Each symbol's class: the first that lists it."""
    classes: dict[str, str] = {}
    for definition in reversed(definitions):
        name, _, members = clean(definition).partition("=")
        if not name.strip().isidentifier() or not members.split():
            raise click.UsageError(f"write --class 'Vowel=a e i o u', not {definition!r}")
        classes |= dict.fromkeys(members.split(), name.strip())
    return classes
