"""lexedit, which is also `fstlib lexicon`."""

import contextlib
import gc
from pathlib import Path

import click

from fstlib.cli.common import HELP_OPTIONS, load_grammar, run
from fstlib.cli.lexicon.convert import convert, desampify, sampify
from fstlib.cli.lexicon.options import EXISTING, FILE, FOLDER, Call, lexicon_argument, shared
from fstlib.core.files import clean
from fstlib.lexicon import conversion, tools
from fstlib.lexicon.entries import Lexicon
from fstlib.lexicon.lexicon_file import DEFAULT_LANGUAGE, LexiconFile
from fstlib.lexicon.notation import Notation, notation_of

_corpora = click.argument("corpora", metavar="CORPUS...", nargs=-1, required=True, type=EXISTING)


@click.group("lexicon", commands=[convert, sampify, desampify], context_settings=HELP_OPTIONS)
def command() -> None:
    """Build, review and convert a pronunciation lexicon.

    \b
    lexedit differentiate my.lex corpus -o new.lex    find the new words
    lexedit serve new.lex --corpus corpus             review them
    lexedit update my.lex new.lex -i                  take them in

    An empty file is an empty lexicon. A CORPUS is a text file, or a folder of transcripts and recordings.
    Results go to standard output, unless --output or --in-place is given.
    """
    gc.set_threshold(200_000)  # A lexicon is very many small objects, and none of them is garbage.


@command.command()
@lexicon_argument
@_corpora
@shared(aligns=True, writes=True)
def differentiate(call: Call, lexicon: Path, corpora: tuple[Path, ...]) -> None:
    """List the words and pronunciations that LEXICON lacks.

    Each comes with a proposed pronunciation, its count and sound examples, the most frequent first.
    With --in-place they are added to LEXICON, marked as new. A CORPUS may also be another lexicon.
    """
    notation = (file := call.open(lexicon)).notation
    others = [path for path in corpora if conversion.is_lexicon(path)]
    occurrences = call.occurrences((path for path in corpora if path not in others), notation)
    found = Lexicon(tools.tally(occurrences, tools.Index(file.lexicon, notation)))
    for path in others:
        other = LexiconFile(path, file.grammar, encoding=call.encoding)
        for entry in _in_alphabet(call, other, notation).entries.values():
            found.add(entry)

    def change(listed: Lexicon) -> Lexicon:
        new = tools.differentiate(listed, found.entries.values(), notation)
        _tell(f"{len(new.entries):,} of {len(found.entries):,} words are new, or have a new pronunciation")
        if unread := [word for word, entry in new.entries.items() if not entry.variants[0].pronunciation]:
            _tell(f"the rules cannot read {len(unread):,} of them, such as {unread[0]!r}")
        return tools.update(listed, new, notation) if call.in_place else new

    call.deliver(file, change, notation)


@command.command()
@lexicon_argument
@click.argument("new", type=FILE)
@click.option("--reviewed-only", is_flag=True, help="Leave out what is still marked as new.")
@shared(writes=True)
def update(call: Call, lexicon: Path, new: Path, reviewed_only: bool) -> None:
    """Add the entries of NEW to LEXICON, but not those marked bad."""
    file = call.open(lexicon)
    grammar = file.grammar if file.lexicon.entries or call.grammar else None
    other = LexiconFile(new, grammar, encoding=call.encoding)
    has_alphabet = file.lexicon.entries or file.lexicon.alphabet or call.alphabet
    notation = file.notation if has_alphabet else other.notation
    difference = _in_alphabet(call, other, notation)

    def change(listed: Lexicon) -> Lexicon:
        updated = tools.update(listed, difference, notation, reviewed_only)
        _tell(f"{len(updated.entries) - len(listed.entries):,} words added, {len(updated.entries):,} in all")
        return updated

    call.deliver(file, change, notation)


@command.command()
@lexicon_argument
@_corpora
@shared(aligns=True, writes=True)
def count(call: Call, lexicon: Path, corpora: tuple[Path, ...]) -> None:
    """Count LEXICON's words and pronunciations in a corpus, and note sound examples."""
    notation = (file := call.open(lexicon)).notation
    found = tools.tally(call.occurrences(corpora, notation), tools.Index(file.lexicon, notation))
    if unlisted := len(tools.differentiate(file.lexicon, found.values(), notation).entries):
        _tell(f"{unlisted:,} words or their pronunciations are not listed; `differentiate` shows them")
    call.deliver(file, lambda listed: tools.count(listed, found), notation)


@command.command()
@lexicon_argument
@click.argument("patterns", metavar="[PATTERN]...", nargs=-1)
@click.option("--pronunciation", "-p", is_flag=True, help="Match pronunciations, and not words.")
@click.option(
    "--in", "corpora", multiple=True, metavar="CORPUS", type=EXISTING, help="Show where they occur."
)
@shared(aligns=True)
def find(
    call: Call, lexicon: Path, patterns: tuple[str, ...], pronunciation: bool, corpora: tuple[Path, ...]
) -> None:
    """Print the entries that match, or their places in a corpus.

    In a PATTERN, * is any run of characters. Without one, every entry matches.
    """
    file, matches = call.open(lexicon), tools.matcher(map(clean, patterns or ["*"]), pronunciation)
    wanted = {
        word: entry
        for word, entry in file.lexicon.entries.items()
        if any(matches(word, variant.pronunciation) for variant in entry.variants)
    }
    if not wanted:
        _tell("no entry matches")
    elif not corpora:
        click.echo(conversion.render(Lexicon(wanted), None, "wrd"), nl=False)
    else:
        index = tools.Index(file.lexicon, file.notation)
        for found in map(index.attribute, call.occurrences(corpora, file.notation)):
            if found.word in wanted and matches(found.word, found.pronunciation):
                _print_row(found.place, found.word, found.pronunciation, found.context)


@command.command()
@click.argument("source", metavar="LEXICON|CORPUS", type=EXISTING)
@click.argument("words", metavar="[WORD]...", nargs=-1)
@click.option("--digits", is_flag=True, help="The words for 0 to 9.")
@shared(aligns=True)
def rates(call: Call, source: Path, words: tuple[str, ...], digits: bool) -> None:
    """Print how often each pronunciation of some words occurs.

    The counts are those of a lexicon, or of a folder of transcripts and recordings. Without a WORD, all
    words with more than one pronunciation are shown.
    """
    if source.is_dir() or call.align or call.aligned:
        grammar = load_grammar(call.grammar or DEFAULT_LANGUAGE, encoding=call.encoding)
        notation = notation_of(Lexicon(alphabet=call.alphabet), grammar) or Notation(grammar, "ipa")
        entries = tools.tally(call.occurrences([source], notation), tools.Index(Lexicon(), notation))
    else:
        file = call.open(source)
        entries, notation = file.lexicon.entries, file.notation
    tokens = [*"0123456789" * digits, *map(clean, words)]
    tokens = tokens or [word for word, entry in entries.items() if len(entry.variants) > 1]
    _print_row("token", "word", "pronunciation", "count", "share")
    for row in tools.rates(entries, tokens, notation):
        _print_row(*row)


@command.command()
@lexicon_argument
@click.option("--corpus", type=FOLDER, help="The folder of the sound examples.  [default: LEXICON's]")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: any that is free]")
@click.option("--browser/--no-browser", default=True, help="Open the page.  [default: on]")
@shared()
def serve(call: Call, lexicon: Path, corpus: Path | None, port: int, browser: bool) -> None:
    """Review and edit LEXICON in a web page that only this computer can open."""
    from fstlib.lexicon.editor import Editor
    from fstlib.lexicon.server import Server, open_in_browser

    with Server(Editor(call.open(lexicon)), corpus or lexicon.parent, port) as server:
        click.echo(f"Editing {lexicon} at {server.url}\nEach edit is saved at once. Ctrl-C stops.")
        gc.freeze()
        if browser:
            open_in_browser(server.url)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()
        server.lock.acquire()  # A save that has begun may finish.


def _in_alphabet(call: Call, file: LexiconFile, notation: Notation) -> Lexicon:
    if file.notation.name == notation.name and file.lexicon.format == "wrd":
        return file.lexicon
    return conversion.rewrite(file.lexicon, file.notation, notation, call.report)


def _tell(news: str) -> None:
    click.echo(news, err=True)


def _print_row(*cells: str) -> None:
    """A spreadsheet would run a cell that looks like a formula."""
    print("\t".join("'" * cell.startswith(tuple("=+-@")) + cell.replace("\t", " ") for cell in cells))


def main() -> None:
    run(command)
