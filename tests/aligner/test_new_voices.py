"""Voices that a model never heard: the two front ends, adaptation, and telling a voice from a wrong text."""

import numpy as np
import pytest
import soundfile

import fstlib
from fstlib.acoustic import Audio


def flagged(outcomes):
    return {outcome.entry.audio.stem for outcome in outcomes if outcome.error or outcome.flags}


@pytest.mark.parametrize("language", ["cs", "sv", "nan"])
@pytest.mark.parametrize("features", ["mfcc", "whisper"])
def test_each_language_has_a_model_for_each_front_end(language, features):
    model = fstlib.load_model(language, features=features)
    assert model.frontend.name == features
    assert not model.stand_ins(fstlib.load(language).phones)


def test_a_model_file_knows_its_front_end(model_file):
    with pytest.raises(fstlib.FstlibError, match="trained on mfcc features, and cannot use whisper"):
        fstlib.load_model(model_file, features="whisper")
    with pytest.raises(ValueError, match="one of mfcc, whisper"):
        fstlib.load_model("cs", features="plp")


def test_training_and_aligning_with_whisper(cli, whisper_file, toy, tmp_path):
    corpus, model = toy.corpus(tmp_path / "corpus", 10), tmp_path / "toy.model"
    cli("train", toy.dictionary, corpus, "--features", "whisper", "-o", model)
    assert fstlib.load_model(model).frontend.name == "whisper"
    truth = toy.record(tmp_path / "new.wav", "omi kole sol", seed=99)
    alignment = fstlib.align(tmp_path / "new.wav", toy.grammar.lattice("omi colour sol"), model)
    assert [phone.label for phone in alignment.phones] == [label for label, *_ in truth]
    assert np.median([abs(phone.start - true[1]) for phone, true in zip(alignment.phones, truth)]) < 0.01


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_model_of_each_version_aligns_with_refined_boundaries(root, toy, tmp_path, version):
    truth = toy.record(tmp_path / "x.wav", "mak sel kilo lisa", seed=99)
    model = root / f"tests/samples/acoustic-{version}.model"
    alignment = fstlib.align(tmp_path / "x.wav", toy.grammar.lattice("mak sel kilo lisa"), model)
    assert [phone.start for phone in alignment.phones] == pytest.approx([each[1] for each in truth], abs=0.01)


def test_the_rescored_lattice_has_the_refined_times(hear):
    alignment, _ = hear("mak sel kilo")
    assert {phone.start for phone in alignment.phones} <= set(alignment.lattice.times)


def test_a_strange_voice_is_not_called_a_wrong_text_but_its_wrong_text_is(toy, model, tmp_path):
    toy.corpus(tmp_path, 24, pitch=1.1)
    (tmp_path / "speaker0/4.txt").write_text(toy.sentence(100))
    assert flagged(fstlib.align_corpus(toy.grammar, tmp_path, model)) == {"4"}


def test_a_speaker_whose_every_text_is_wrong_is_not_excused(toy, model, tmp_path):
    for seed in range(10):
        toy.record(tmp_path / f"anna/{seed}.wav", toy.sentence(seed), toy.sentence(seed + 100), seed=seed)
    assert len(flagged(fstlib.align_corpus(toy.grammar, tmp_path, model))) == 10


@pytest.mark.parametrize("features", ["mfcc", "whisper"])
def test_a_file_with_one_short_word(request, cs, root, tmp_path, features):
    if features == "whisper":
        request.getfixturevalue("whisper_file")
    clip = root / "examples/clips/cs.flac"
    word = fstlib.align(clip, cs.lattice("Dobrý den, máte dvě minuty.")).words[1]
    soundfile.write(tmp_path / "den.wav", Audio(clip, start=word.start, end=word.end).samples(16000), 16000)
    alignment = fstlib.align(tmp_path / "den.wav", cs.lattice("den"), features=features)
    assert alignment.transcribe() == "d ɛ n"
    assert not alignment.flags
