"""fstlib learn compounds"""

import re
from pathlib import Path

import click

from fstlib.cli.common import EXISTING_FILE, FILE, encoding_option
from fstlib.core.errors import FstlibError
from fstlib.core.files import Decoding, clean, read_text, refuse_overwrite, write_atomically
from fstlib.learn.compounds import joint_rules, learn_joints


@click.command("compounds")
@click.argument("words", type=EXISTING_FILE)
@click.option("--output", "-o", required=True, type=FILE, help="The rule file.")
@click.option("--vowels", required=True, metavar="LETTERS", help="The vowel letters, such as aeiouy.")
@encoding_option
def command(words: Path, output: Path, vowels: str, encoding: str | None) -> None:
    """Learn a compound splitter from a word list.

    WORDS has a word at the start of each line, so a lexicon will do. The rules write · inside runs of
    consonants that no simple word could have.
    """
    if not (letters := "".join(dict.fromkeys(filter(str.isalpha, clean(vowels).lower())))):
        raise click.UsageError("--vowels needs at least one letter")
    refuse_overwrite(output, [words])
    listed = re.findall(r'^[ "]*([^\s;,"]+)', read_text(words, Decoding(encoding)), re.MULTILINE)
    if not (joints := learn_joints(listed, letters)):
        raise FstlibError(f"shows no joint; it needs many words with the vowels {letters!r}", words)
    write_atomically(output, "; Learned by fstlib learn compounds.\n\n" + joint_rules(joints, letters))
    click.echo(f"{len(joints)} joints from {len(set(listed))} words")
