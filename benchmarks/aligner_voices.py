"""The aligner on voices that its models never heard, against people's boundaries and transcriptions.

usage: python benchmarks/aligner_voices.py [mfcc] [whisper]
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from aligner_setup import decoy_dictionary, share_true
from degraded import babble, degraded_copy, echo, white_noise
from peers import data, scorer

import fstlib
from fstlib.acoustic import Model
from fstlib.alignment.realisations import realisations

CZECH = data() / "cs-gold"
DECOY_DRAWS = 3


def align(grammar: Path | str, corpus: Path, model: Model, output: Path) -> list[fstlib.Alignment]:
    """Writes a TextGrid for each recording that can be aligned."""
    alignments = []
    for outcome in fstlib.align_corpus(fstlib.load(grammar), corpus, model):
        if outcome.alignment:
            outcome.alignment.write(output / f"{outcome.entry.name}.TextGrid")
            alignments.append(outcome.alignment)
    return alignments


def flagged(alignments: list[fstlib.Alignment], corpus: Path) -> str:
    files = len(list(corpus.rglob("*.txt")))
    return f"{files - sum(not each.flags for each in alignments)} of {files} flagged"


def boundaries(gold: Path, aligned: Path) -> str:
    _, *shares = scorer("heard_error").score(gold, aligned)
    return ", ".join(f"{share:.1f}" for share in shares) + "% within 10, 25, 50 ms"


def czech(model: Model, work: Path) -> Iterator[str]:
    corpora = {"clean": CZECH / "corpus"}
    for degrade in (white_noise, babble, echo):
        corpora[degrade.__name__] = degraded_copy(CZECH / "corpus", work / degrade.__name__, degrade)
    for name, corpus in corpora.items():
        refined, unrefined = work / f"{name}-refined", work / f"{name}-unrefined"
        alignments = align(CZECH / "words.dict", corpus, model, refined)
        with patch("fstlib.aligner.recording.refine", lambda heard, _: heard.bounds):
            align(CZECH / "words.dict", corpus, model, unrefined)
        yield f"cs-gold, {name}: {boundaries(CZECH / 'gold', refined)}; {flagged(alignments, corpus)}"
        yield f"  before refining: {boundaries(CZECH / 'gold', unrefined)}"


def decoys(model: Model, work: Path) -> Iterator[str]:
    truth = dict(line.split("\t") for line in (CZECH / "words.dict").read_text("utf-8").splitlines())
    shares = []
    for seed in range(DECOY_DRAWS):
        align(decoy_dictionary(work, truth, seed), CZECH / "corpus", model, work / f"decoys-{seed}")
        shares.append(share_true(CZECH / "corpus", work / f"decoys-{seed}", truth))
    yield f"cs-gold, true variant against a decoy: {', '.join(f'{share:.1%}' for share in shares)}"


def swedish(model: Model, work: Path) -> Iterator[str]:
    corpus = data() / "sv-voice"
    alignments = align("sv", corpus, model, work / "sv")
    segments = [segment for each in alignments for segment in realisations(each) if segment.canonical]
    changed = sum(segment.change != "none" for segment in segments) / len(segments)
    yield f"sv-voice: {flagged(alignments, corpus)}; {changed:.1%} of segments deleted or changed"


def english(features: str, work: Path) -> Iterator[str]:
    folder = data() / "en-gold"
    model = fstlib.train(fstlib.load(folder / "variants.dict"), folder / "corpus", features=features)
    align(folder / "variants.dict", folder / "corpus", model, work / "en")
    error = scorer("heard_error").score(folder / "gold", work / "en")[0]
    yield f"en-gold, trained on itself: {error:.1f}% phone error; {boundaries(folder / 'gold', work / 'en')}"


def report(features: str, work: Path) -> Iterator[str]:
    model = fstlib.load_model("cs", features=features)
    yield from czech(model, work)
    yield from decoys(model, work)
    yield from swedish(fstlib.load_model("sv", features=features), work)
    yield from english(features, work)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or ["mfcc", "whisper"]:
        with tempfile.TemporaryDirectory() as temporary:
            for line in report(chosen, Path(temporary)):
                print(f"{chosen}: {line}", flush=True)
