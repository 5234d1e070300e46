"""fstlib compile"""

from pathlib import Path

import click

from fstlib.cli.common import encoding_option, load_grammar, reporting_warnings, with_option, without_option
from fstlib.core.files import refuse_overwrite
from fstlib.grammar.far import split_key


@click.command("compile")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--output", "-o", required=True, metavar="X.far", help="The archive to write.")
@click.option("--symbols", metavar="X.syms", help="Also write the symbol table, for Thrax and OpenFst.")
@with_option
@without_option
@encoding_option
def command(
    files: tuple[str, ...],
    output: str,
    symbols: str | None,
    on: tuple[str, ...],
    off: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Compile grammar files to an archive that plain Pynini opens.

    FILEs are rule files, tables, Python modules, FSTs and dictionaries, applied in order. The first may
    also be a language, a grammar folder or a .far, which the rest extend.
    """
    if not output.lower().endswith(".far"):
        raise click.UsageError(f"the output's name must end in .far, which {output!r} does not")
    inputs = [split_key(Path(name))[0] for name in files]
    for path in filter(None, (output, symbols)):
        refuse_overwrite(path, inputs)
    if symbols and Path(symbols).absolute() == Path(output).absolute():
        raise click.UsageError("--symbols and --output name the same file")
    grammar = load_grammar(*files, on=on, off=off, encoding=encoding)
    with reporting_warnings():
        grammar.save(output, symbols=symbols)
