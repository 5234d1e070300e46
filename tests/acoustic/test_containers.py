from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import chirp, correlate

from fstlib.acoustic import AcousticError, Audio

RATE = 48000
SWEEP = (0.3 * chirp(np.arange(2 * RATE) / RATE, 200, 2, 3000)).astype(np.float32)
CODECS = {"m4a": "aac", "mp4": "aac", "mov": "aac", "webm": "libopus", "mkv": "flac"}


def record(path, delay=None, gap=0.0, has_sound=True, **options):
    """The sweep on the second channel. With a `delay`, it starts that long after a picture does."""
    with av.open(str(path), "w", options=options) as file:
        if has_sound:
            sound = file.add_stream(CODECS[path.suffix[1:]], rate=RATE, layout="stereo")
        if delay is not None:
            picture = file.add_stream(
                "libvpx" if path.suffix == ".webm" else "mpeg4", rate=5, width=16, height=16
            )
            for frame in [*(av.VideoFrame(16, 16, "yuv420p") for _ in range(15)), None]:
                file.mux(picture.encode(frame))
        if has_sound:
            frame = av.AudioFrame.from_ndarray(np.stack([0 * SWEEP, SWEEP]), "fltp", "stereo")
            frame.sample_rate, frame.time_base, frame.pts = (
                RATE,
                Fraction(1, RATE),
                round((delay or 0) * RATE),
            )
            for packet in [*sound.encode(frame), *sound.encode(None)]:
                packet.pts = packet.dts = packet.pts + round(gap * RATE) * (packet.pts > RATE)
                file.mux(packet)
    return path


def lag(samples, original):
    return (correlate(samples, original).argmax() - len(original) + 1) / RATE


@pytest.mark.parametrize(
    ("suffix", "delay"), [("m4a", None), ("webm", None), ("mp4", 0), ("mov", 0.5), ("webm", 0.5)]
)
def test_times_match_the_original(tmp_path, suffix, delay):
    path = record(tmp_path / f"x.{suffix}", delay)
    assert lag(Audio(path, 2).samples(RATE), SWEEP) == pytest.approx(delay or 0, abs=0.007)
    assert Audio(path).measure()[0] == pytest.approx(2 + (delay or 0), abs=0.03)
    assert np.abs(Audio(path, 1).samples(RATE)).max() < 0.05
    assert np.array_equal(Audio(path, 2, 1.0, 1.5).samples(RATE), Audio(path, 2).samples(RATE)[RATE:72000])


def test_what_follows_a_dropout_keeps_its_time(tmp_path):
    samples = Audio(record(tmp_path / "x.mkv", gap=0.3), 2).samples(RATE)
    assert lag(samples, SWEEP[72000:]) == pytest.approx(1.8, abs=0.002)


@pytest.mark.parametrize(
    ("name", "options"), [("x.m4a", {}), ("x.m4a", {"movflags": "faststart"}), ("x.webm", {})]
)
def test_a_truncated_file_is_named(tmp_path, capfd, name, options):
    data = record(path := tmp_path / name, **options).read_bytes()
    path.write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(AcousticError, match=f"{name}: is truncated"):
        Audio(path).measure()
    assert not capfd.readouterr().err


def test_a_silent_film(tmp_path):
    with pytest.raises(AcousticError, match="has no sound track"):
        Audio(record(tmp_path / "x.mp4", 0, has_sound=False)).measure()


def test_a_playlist_opens_no_other_file(tmp_path):
    record(tmp_path / "other.m4a")
    (tmp_path / "x.mp4").write_text(f"ffconcat version 1.0\nfile {tmp_path}/other.m4a\n")
    with pytest.raises(AcousticError, match="is not audio that can be read"):
        Audio(tmp_path / "x.mp4").measure()


def test_a_flac_of_unknown_length(tmp_path):
    soundfile.write(path := tmp_path / "x.flac", SWEEP, RATE)
    data = path.read_bytes()
    path.write_bytes(data[:22] + bytes(4) + data[26:])
    assert Audio(path).samples(RATE) == pytest.approx(SWEEP, abs=1e-4)


@pytest.mark.parametrize("suffix", ["m4a", "webm"])
def test_a_damaged_file_gives_samples_or_our_error(tmp_path, suffix):
    rng, whole = np.random.default_rng(16), record(tmp_path / f"x.{suffix}").read_bytes()
    for number in range(40):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(-900, 900, 4)] = rng.integers(0, 256, 4)
        (path := tmp_path / f"{number}.{suffix}").write_bytes(data)
        try:
            assert len(Audio(path, None, 0, 1).samples(8000))
        except AcousticError as error:
            assert error.path == path
