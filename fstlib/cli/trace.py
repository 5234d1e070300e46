"""fstlib trace"""

import sys

import click

from fstlib.cli.common import SOME_FAILED, report, takes_grammar
from fstlib.core.files import Decoding
from fstlib.grammar import Grammar


@click.command("trace")
@takes_grammar
@click.argument("text", nargs=-1, required=True)
def command(grammar: Grammar, decoding: Decoding, text: tuple[str, ...]) -> None:
    """Show which rule did what to TEXT, stage by stage."""
    click.echo(grammar.trace(" ".join(text)))
    if unknown := grammar.pronounce(" ".join(text)).unknown:
        report(f"no pronunciation for {', '.join(map(repr, unknown))}")
        sys.exit(SOME_FAILED)
