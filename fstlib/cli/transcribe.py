"""fstlib transcribe"""

import sys

import click

from fstlib.cli.common import SOME_FAILED, alphabet_option, input_lines, report, takes_grammar
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding
from fstlib.grammar import Grammar


@click.command("transcribe")
@takes_grammar
@click.argument("files", nargs=-1, metavar="[FILE]...")
@alphabet_option
@click.option("--nbest", type=click.IntRange(1, 100_000), metavar="N", help="Print the N likeliest variants.")
def command(
    grammar: Grammar, decoding: Decoding, files: tuple[str, ...], alphabet: str, nbest: int | None
) -> None:
    """Print the canonical pronunciation of text, a line for a line.

    Reads standard input if there is no FILE. With --nbest, a line holds variants and their
    probabilities in turn, between tabs.
    """
    failed = False
    for name in files or ["-"]:
        try:
            for number, line in enumerate(input_lines(name, decoding), 1):
                text, problems = _transcribe(grammar, line, alphabet, nbest)
                print(text, flush=name == "-")
                for problem in problems:
                    report(FstlibError(problem, "<stdin>" if name == "-" else name, number))
                    failed = True
        except FstlibError as error:
            report(error)
            failed = True
    sys.exit(SOME_FAILED if failed else 0)


def _transcribe(grammar: Grammar, line: str, alphabet: str, nbest: int | None) -> tuple[str, list[str]]:
    """The output for one line, and what went wrong with it."""
    try:
        if nbest is None:
            words, unknown = grammar.pronounce(line)
            text = grammar.alphabets[alphabet].write(words)
        else:
            lattice = grammar.lattice(line)
            variants = lattice.nbest(nbest, alphabet) if lattice.words else []
            text, unknown = "\t".join(f"{v.text}\t{v.probability:.4g}" for v in variants), lattice.unknown
    except FstlibError as error:
        return "", [error.cause]
    return text, [f"no pronunciation for {word!r}" for word in unknown]
