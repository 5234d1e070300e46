"""Our NumPy layers against the reference implementation, and where the weights come from."""

import os
import subprocess
import sys

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

from fstlib.acoustic import AcousticError, Audio
from fstlib.acoustic.waveform import Waveform
from fstlib.acoustic.whisper import mel_powers
from fstlib.acoustic.whisper_encoder import LAYERS, encode
from fstlib.acoustic.whisper_weights import load_weights, weights_from

RATE = 16000


@pytest.fixture(scope="module")
def samples(root):
    return Audio(root / "examples/clips/cs.flac").samples(RATE)


@pytest.fixture(scope="module")
def reference_mels(samples):
    transformers = pytest.importorskip("transformers", reason="needs the reference implementation")
    return transformers.WhisperFeatureExtractor()(samples, sampling_rate=RATE).input_features[0].T


def test_the_mel_bands_are_the_reference_s(samples, reference_mels):
    half_a_step = np.zeros(80, np.float32)  # Our frames are centred between the reference's.
    powers = mel_powers(Waveform(np.concatenate([half_a_step, samples]), RATE), RATE)
    ours = (np.log10(np.maximum(powers, powers.max() * 1e-8)) + 4) / 4
    assert np.abs(ours - reference_mels[: len(ours)])[2:-2].max() < 0.002


def test_the_layers_are_the_reference_s(whisper_file, reference_mels):
    torch = pytest.importorskip("torch", reason="needs the reference implementation")
    from transformers import WhisperConfig
    from transformers.models.whisper.modeling_whisper import WhisperEncoder

    sizes = {"d_model": 512, "encoder_attention_heads": 8, "encoder_ffn_dim": 2048}
    encoder = WhisperEncoder(WhisperConfig(encoder_layers=LAYERS, **sizes)).eval()
    encoder.layer_norm = torch.nn.Identity()  # It follows the last layer, which we never reach.
    prefix, wanted = "model.encoder.", encoder.state_dict()
    stored = load_file(whisper_file)
    encoder.load_state_dict({name: torch.tensor(stored[prefix + name]) for name in wanted})
    with torch.no_grad():
        states = encoder(torch.tensor(reference_mels.T[None])).last_hidden_state[0]
        expected = (states - encoder.embed_positions.weight).numpy()
    difference = encode(load_weights(), reference_mels) - expected
    assert np.abs(difference).max() < 0.05 * expected.std()


def test_weights_come_from_a_folder_and_must_be_the_right_ones(whisper_file, tmp_path):
    weights = dict(load_weights())
    for name, change in (("right", 0), ("other", 1)):
        (tmp_path / name).mkdir()
        copy = weights | {"conv1.bias": weights["conv1.bias"] + change}
        save_file(copy, tmp_path / name / "model.safetensors")
    with weights_from(tmp_path / "right"):
        assert np.array_equal(load_weights()["conv2.weight"], weights["conv2.weight"])
    with weights_from(tmp_path / "other"), pytest.raises(AcousticError, match="does not hold the weights"):
        load_weights()


def test_a_folder_with_no_weights_or_damaged_ones(tmp_path):
    with weights_from(tmp_path):
        with pytest.raises(AcousticError, match=r"has no file model\.safetensors"):
            load_weights()
        (tmp_path / "model.safetensors").write_text("version https://git-lfs")
        with pytest.raises(AcousticError, match="damaged"):
            load_weights()


def test_offline_there_is_one_clear_message(cli, root, tmp_path):
    offline = {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path), "FSTLIB_WHISPER": ""}
    task = ("cs", root / "examples/clips/cs.flac", "--text", "den", "-o", tmp_path / "out")
    done = cli("align", *task, "--features", "whisper", status=1, env=os.environ | offline)
    assert done.stderr.count("could not be downloaded") == 1
    assert "--whisper-weights" in done.stderr


def test_aligning_with_whisper_never_imports_torch(whisper_file, root):
    script = (
        "import sys, fstlib\n"
        "lattice = fstlib.load('cs').lattice('Dobrý den, máte dvě minuty.')\n"
        "print(len(fstlib.align(sys.argv[1], lattice, features='whisper').words), 'torch' in sys.modules)"
    )
    command = [sys.executable, "-c", script, root / "examples/clips/cs.flac"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "5 False\n"
