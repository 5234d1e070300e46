"""Copies of a corpus with synthetic noise, babble or echo."""

import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from peers import data
from scipy.signal import fftconvolve

from fstlib.acoustic import Audio

RATE = 16000
SNR_DB = 15
BABBLE_VOICES = 6
ECHO_SECONDS = 0.5

Degradation = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def white_noise(samples: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    return _mixed(samples, chance.standard_normal(len(samples)))


def babble(samples: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """The voices are those of en-gold, which no bundled model has heard."""
    noise = np.zeros(len(samples))
    for index in chance.choice(len(_talkers()), BABBLE_VOICES, replace=False):
        talk = _talkers()[index]
        noise += np.resize(np.roll(talk, chance.integers(len(talk))), len(samples)) / talk.std()
    return _mixed(samples, noise)


def echo(samples: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """Noise that falls by 60 dB in half a second, with as much energy as the direct sound."""
    times = np.arange(round(ECHO_SECONDS * RATE)) / RATE
    response = chance.standard_normal(len(times)) * 10 ** (-3 * times / ECHO_SECONDS)
    response[0] = np.linalg.norm(response[1:])
    return fftconvolve(samples, response)[: len(samples)]


def degraded_copy(corpus: Path, copy: Path, degrade: Degradation) -> Path:
    chance = np.random.default_rng(0)
    shutil.copytree(corpus, copy, copy_function=shutil.copyfile)
    for audio in sorted(copy.rglob("*.flac")):
        samples = degrade(Audio(audio).samples(RATE), chance)
        soundfile.write(audio, 0.9 * samples / np.abs(samples).max(), RATE)
    return copy


def _mixed(samples: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The ratio is that of the mean powers over the whole file."""
    return samples + noise * samples.std() / noise.std() / 10 ** (SNR_DB / 20)


@cache
def _talkers() -> list[np.ndarray]:
    speakers = sorted((data() / "en-gold/corpus").iterdir())
    return [
        np.concatenate([Audio(each).samples(RATE) for each in sorted(own.glob("*.flac"))]) for own in speakers
    ]
