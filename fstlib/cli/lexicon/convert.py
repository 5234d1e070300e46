"""lexedit convert, sampify and desampify."""

import dataclasses
from pathlib import Path

import click

from fstlib.cli.lexicon.options import Call, lexicon_argument, shared
from fstlib.lexicon import conversion
from fstlib.lexicon.lexicon_file import LexiconFile


@click.command()
@lexicon_argument
@click.option("--to", metavar="ALPHABET", help="[default: as LEXICON; sampa for a SpeechDat table]")
@shared(writes=True)
def convert(call: Call, lexicon: Path, to: str | None) -> None:
    """Write LEXICON in another format or alphabet."""
    _convert(call, call.open(lexicon), to)


@click.command()
@lexicon_argument
@shared(writes=True)
def sampify(call: Call, lexicon: Path) -> None:
    """Rewrite LEXICON's pronunciations in SAMPA."""
    _convert(call, call.open(lexicon), "sampa")


@click.command()
@lexicon_argument
@shared(writes=True)
def desampify(call: Call, lexicon: Path) -> None:
    """Rewrite LEXICON's pronunciations from SAMPA to the CTU alphabet."""
    file = call.open(lexicon)
    file.likely_alphabet = "sampa"
    _convert(call, file, "ctu")


def _convert(call: Call, file: LexiconFile, alphabet: str | None) -> None:
    source, format = file.notation if alphabet else file.guessed_notation, call.format_for(file.lexicon)
    if source and not alphabet and format != file.lexicon.format:
        alphabet = "sampa" if format == "speechdat" and "sampa" in source.grammar.alphabets else source.name
    if source and alphabet and (alphabet != source.name or format == "wrd"):
        target = source.other(alphabet)
        call.deliver(
            file, lambda listed: conversion.rewrite(listed, file.notation, target, call.report), target
        )
    else:
        call.deliver(file, dataclasses.replace, source)
