"""Training and aligning cs-speech/train beside viter: the same WAV files, dictionary and cores.

usage: python benchmarks/aligner_speed.py WORK     (viter and phonetisaurus must be on PATH)

viter's default recipe trains for 20 minutes or more, so its models are kept in WORK and used again. The
training time that is printed for a kept model is marked, as it comes from the earlier run.
"""

import json
import sys
from pathlib import Path

import soundfile
from aligner_setup import decoy_dictionary, dictionary, share_true, wav_corpus, words_of
from peers import FSTLIB, data
from timing import Usage, timed

PEERS = {"default": (), "triphones": ("--no-lda", "--no-sat")}
VITER_OPTIONS = ("--cpu", "--no-position-dependent")


def compare(name: str, theirs: Usage, ours: Usage) -> None:
    ratios = f"{theirs.wall / ours.wall:.1f} times ours by the clock, {theirs.cpu / ours.cpu:.1f} by CPU"
    print(f"  {name}: {theirs.wall:.0f} s, {theirs.cpu:.0f} CPU s; {ratios}", flush=True)


def beside_viter(work: Path) -> None:
    corpus, dev, words = wav_corpus(work, "train"), wav_corpus(work, "dev"), dictionary(work)
    listed = dict(
        line.split("\t") for line in words.read_text("utf-8").splitlines() if line.partition("\t")[2]
    )
    truth = {word: listed[word] for word in words_of(dev) if word in listed}
    decoys, model = decoy_dictionary(work, truth), work / "fstlib.model"
    training = timed(*FSTLIB, "train", words, corpus, "-o", model)
    aligning = timed(*FSTLIB, "align", words, corpus, "--model", model, "-o", work / "aligned")
    timed(*FSTLIB, "align", decoys, dev, "--model", model, "-o", work / "decoys")
    print(f"fstlib: decoys {share_true(dev, work / 'decoys', truth):.1%}")
    for name, took in (("train", training), ("align", aligning)):
        print(f"  {name}: {took.wall:.1f} s, {took.cpu:.1f} CPU s", flush=True)
    for name, flags in PEERS.items():
        peer, noted = work / f"{name}.viter", work / f"{name}.json"
        if not (is_kept := noted.exists()):
            noted.write_text(
                json.dumps(
                    timed("viter", "train", corpus, "--dict", words, "-o", peer, *VITER_OPTIONS, *flags)
                )
            )
        theirs = timed(
            "viter", "align", corpus, peer, "--dict", words, "-o", work / f"aligned-{name}", *VITER_OPTIONS
        )
        timed("viter", "align", dev, peer, "--dict", decoys, "-o", work / f"decoys-{name}", *VITER_OPTIONS)
        print(f"viter, {name}: decoys {share_true(dev, work / f'decoys-{name}', truth):.1%}")
        compare(
            "train (an earlier run)" if is_kept else "train",
            Usage(*json.loads(noted.read_text())),
            training,
        )
        compare("align", theirs, aligning)


def on_one_core(work: Path) -> None:
    """As a user runs it: the Czech grammar with all its variants, and the Ogg files as they come."""
    corpus = data() / "cs-speech/train"
    length = sum(soundfile.info(path).duration for path in corpus.glob("*/*.ogg"))
    took = timed(*FSTLIB, "align", "cs", corpus, "-o", work / "one-core", "--jobs", 1)
    wall, cpu = length / took.wall, length / took.cpu
    print(f"align cs, one core: {wall:.0f} times real time by the clock, {cpu:.0f} by CPU", flush=True)


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    # The first call after installing compiles the grammar and the inner loops, and is not timed.
    timed(*FSTLIB, "align", "cs", data() / "cs-speech/dev", "-o", folder / "warm-up")
    on_one_core(folder)
    beside_viter(folder)
