import numpy as np
import pytest
import python_speech_features as psf
import soundfile

from fstlib.acoustic import AcousticError, Audio, mfcc

NOISE = np.random.default_rng(0).normal(0, 0.1, 48000)


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3", "nist", "aiff"])
def test_a_truncated_file_is_named(tmp_path, capfd, suffix):
    soundfile.write(path := tmp_path / f"x.{suffix}", NOISE, 16000)
    assert len(Audio(path).samples(8000)) == 24000
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(AcousticError, match=f"x.{suffix}: is truncated"):
        Audio(path).samples(16000)
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        ([], "holds no samples"),
        ([0.1] * 9, "too short"),
        ([0.0] * 9000, "is silent"),
        ([np.nan] * 9000, "not numbers"),
    ],
)
def test_audio_with_nothing_to_hear(tmp_path, samples, cause):
    soundfile.write(tmp_path / "x.wav", np.array(samples), 16000, "FLOAT")
    with pytest.raises(AcousticError, match=cause):
        mfcc.log_mel(Audio(tmp_path / "x.wav"), 16000)


@pytest.mark.parametrize("name", ["x.wav", "x.raw", "x.mp3"])
def test_a_headerless_file(tmp_path, name):
    (tmp_path / name).write_bytes((NOISE * 300).astype("<i2").tobytes())
    with pytest.raises(AcousticError, match="header is missing"):
        Audio(tmp_path / name).samples(16000)


@pytest.mark.parametrize(("rate", "channels"), [(44100, 1), (48000, 2), (16000, 1), (8000, 2)])
def test_an_mp3_that_does_not_state_its_length_is_read_to_the_end(tmp_path, rate, channels):
    samples = np.concatenate([NOISE[:rate], np.zeros(8 * rate), NOISE[:rate]])
    soundfile.write(path := tmp_path / "x.mp3", np.column_stack([samples] * channels), rate)
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], 100) :])
    assert len(Audio(path).samples(1000)) == pytest.approx(10000, abs=250)


def test_a_wav_written_to_a_pipe_is_whole(tmp_path):
    soundfile.write(path := tmp_path / "x.wav", NOISE, 16000)
    data = path.read_bytes()
    path.write_bytes(data[:40] + b"\xff" * 4 + data[44:])
    assert Audio(path).measure() == (3, 16000)


def test_channels(tmp_path):
    soundfile.write(path := tmp_path / "x.wav", np.column_stack([NOISE, -NOISE]), 16000, "FLOAT")
    assert Audio(path).samples(16000) == pytest.approx(NOISE, abs=1e-6)
    assert Audio(path, 2, 1.0, 1.5).samples(16000) == pytest.approx(-NOISE[16000:24000], abs=1e-6)
    with pytest.raises(AcousticError, match="has no channel 3; it has 2"):
        Audio(path, 3).measure()


def test_frames_keep_time_across_blocks_and_rates(tmp_path):
    samples = np.zeros(45 * 22050)
    samples[round(44.005 * 22050)] = 1
    soundfile.write(tmp_path / "x.wav", samples, 22050)
    spectrum = mfcc.log_mel(Audio(tmp_path / "x.wav"), 16000)
    assert (len(spectrum), spectrum.sum(axis=1).argmax()) == (4500, 4400)


def test_the_cepstra_are_mfccs(tmp_path):
    soundfile.write(tmp_path / "x.wav", NOISE, 16000, "FLOAT")
    ours = mfcc.log_mel(Audio(tmp_path / "x.wav"), 16000) @ mfcc._DCT
    options = {"lowfreq": 60, "highfreq": 7600, "ceplifter": 0, "winfunc": np.hamming}
    assert ours[:, 1:] == pytest.approx(psf.mfcc(np.pad(NOISE, 80), 16000, 0.02, **options)[:, 1:], abs=0.1)
