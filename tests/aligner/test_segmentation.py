"""Where audio and text part ways, the span is flagged and the rest stays right."""

import numpy as np
import pytest
import soundfile

import fstlib

FIRST, MIDDLE, LAST = "mak sel kilo lisa", "omi eka sol mesi omi eka", "alo ikem kos lam"


def assert_ends_are_right(alignment, truth):
    for part in (slice(14), slice(-13, None)):
        assert [phone.start for phone in alignment.phones[part]] == pytest.approx(
            [t[1] for t in truth[part]], abs=0.04
        )


def test_a_sentence_missing_from_the_text(hear):
    alignment, truth = hear(f"{FIRST} . {MIDDLE} . {LAST}", f"{FIRST} {LAST}")
    (flag,) = alignment.flags
    assert flag[:3] == (
        "untranscribed",
        pytest.approx(truth[14][1], abs=0.1),
        pytest.approx(truth[-14][2], abs=0.1),
    )
    assert_ends_are_right(alignment, truth)


def test_a_sentence_missing_from_the_audio(hear):
    alignment, truth = hear(f"{FIRST} . {LAST}", f"{FIRST} {MIDDLE} {LAST}")
    assert [(flag.kind, flag.text) for flag in alignment.flags] == [("unspoken", MIDDLE)]
    assert alignment.tiers()["flags"][0].label == f"unspoken: {MIDDLE}"
    assert_ends_are_right(alignment, truth)


def test_a_repeated_sentence(hear):
    alignment, truth = hear(f"{FIRST} . {MIDDLE} . {MIDDLE} . {LAST}", f"{FIRST} {MIDDLE} {LAST}")
    assert [flag.kind for flag in alignment.flags] == ["untranscribed"]
    assert_ends_are_right(alignment, truth)


def test_a_wrong_sentence_has_no_confidence(hear):
    alignment, truth = hear(f"{FIRST} . {MIDDLE} . {LAST}", f"{FIRST} lam kos lam kos lam kos {LAST}")
    assert "mismatch" in [flag.kind for flag in alignment.flags]
    assert all(word.confidence == 0 for word in alignment.words[4:-4])
    assert all(word.confidence > 0.9 for word in alignment.words[:4] + alignment.words[-4:])
    assert_ends_are_right(alignment, truth)


def test_forced_trusts_the_text(hear):
    alignment, _ = hear(MIDDLE, LAST, forced=True)
    assert (len(alignment.words), alignment.flags) == (4, ())


def test_audio_too_short_for_its_text(hear):
    with pytest.raises(
        fstlib.FstlibError, match=r"heard\.wav: is too short for its text: 0\.\d+ s for 95 phones"
    ):
        hear("mak", " ".join([MIDDLE] * 5))


def test_a_long_recording_with_silence_music_and_pages_left_out(toy, model, tmp_path):
    texts = [toy.sentence(1000 + index, 8) for index in range(24)]
    time = np.arange(50 * 16000) / 16000
    music = 0.2 * np.sin(2 * np.pi * time * 440 * 2 ** (np.floor(4 * time) % 7 / 3))
    interludes = {5: np.zeros(70 * 16000), 11: music}
    pieces, expected = [], []
    for index, text in enumerate(texts):
        pieces.append(interludes.get(index, []))
        samples, phones = toy.say(text, seed=index)
        expected += [sum(map(len, pieces)) / 16000 + start for _, start, _ in phones]
        pieces.append(samples)
    soundfile.write(tmp_path / "long.wav", np.concatenate(pieces), 16000)
    texts.insert(17, "colour " * 500)
    alignment = fstlib.align(tmp_path / "long.wav", toy.grammar.lattice("\n".join(texts)), model)
    assert [flag.kind for flag in alignment.flags] == ["silence", "untranscribed", "unspoken"]
    assert [flag.end - flag.start for flag in alignment.flags] == pytest.approx([70.5, 50, 0], abs=0.6)
    assert [phone.start for phone in alignment.phones] == pytest.approx(expected, abs=0.05)
    assert list(alignment.lattice.times) == sorted(alignment.lattice.times)
