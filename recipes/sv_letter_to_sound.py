"""Learns the splitter, the transformations and the weighted stage of grammars/sv.

    FSTLIB_DATA=... python recipes/sv_letter_to_sound.py

Run it again after changing the spelling or stress rules, as the learned stages correct their output.
"""

import itertools

import sv_prosody
from sv_lexicon import (
    CREDIT,
    GRAMMAR,
    VOWEL_LETTERS,
    examples,
    first_reader,
    inflected,
    letter_classes,
    lexicon,
)

from fstlib.core.files import write_atomically
from fstlib.learn.compounds import joint_rules, learn_joints
from fstlib.learn.pairs import Pair
from fstlib.learn.tbl import learn_transformations
from fstlib.learn.tbl_rules import transformation_rules

MOST_TRANSFORMATIONS = 400  # Later ones gain little, and take long to compile.


def write(name: str, comment: str, text: str) -> None:
    write_atomically(GRAMMAR / name, f"; {comment}\n; {CREDIT}\n{text}")


def main() -> None:
    entries = lexicon("train")
    splitter = joint_rules(learn_joints((word for word, _ in entries), VOWEL_LETTERS), VOWEL_LETTERS)
    write(
        "compounds.rules", "Runs of consonants that only the joint of a compound can have.", f"\n{splitter}"
    )
    reader = first_reader(splitter)
    training = examples(reader, entries)
    training += list(inflected(reader, training))

    _, guesses, truths = zip(*training)
    learned = learn_transformations(guesses, truths, classes=letter_classes())
    rules = list(itertools.islice(learned, MOST_TRANSFORMATIONS))
    stage = transformation_rules(rules, filter(None, map(Pair.parse, reader.phones)), letter_classes())
    comment = "Corrections to the rules' reading, in order. Each says how many training segments it gained."
    write("transformations.rules", comment, f"\nstage transformations replaces weighted\n{stage}")

    choices = sv_prosody.choices_of(training)
    rows = "".join(f"{guess}\t{' '.join(pairs)}\n" for guess, pairs in choices.items())
    write("choices.tsv", "What a segment may really be, given the rules' reading.", f"from\tchoices\n{rows}")
    weights = sv_prosody.fit(sv_prosody.rivals(training, choices))
    rows = "".join(
        f"{name}\t{weight:.2f}\n" for name, weight in sorted(weights.items()) if abs(weight) > 0.02
    )
    write("prosody.tsv", "Log odds of the features of prosody.py.", f"from\tweight\n{rows}")
    sv_prosody.estimate(training).write(GRAMMAR / "pairs.arpa.xz", CREDIT)


if __name__ == "__main__":
    main()
