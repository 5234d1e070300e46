"""fstlib learn"""

import click

from fstlib.cli.common import LazyGroup


@click.group("learn", cls=LazyGroup, names=("tbl", "compounds", "variation"), prefix="fstlib.cli.learn_")
def command() -> None:
    """Learn rules from data, and write them as a rule file."""
