import io
import json
import random

import numpy as np
import pytest

from fstlib.acoustic import AcousticError, Model, Path, fit_phone, phone_hmm, with_phones
from fstlib.acoustic.adapt import adapt
from fstlib.acoustic.frame_labels import frame_labels, without_echoes
from fstlib.acoustic.similar_phones import lenders
from fstlib.acoustic.tree import grow_trees


def edited(model, **changes):
    np.savez(buffer := io.BytesIO(), **dict(np.load(io.BytesIO(model.to_bytes()))) | changes)
    return buffer.getvalue()


def test_the_stored_sample_opens_and_is_written_back(model):
    assert model.phones == ("sil", "spn", *"aeiklmos")
    assert Model.from_bytes(model.to_bytes()).digest == model.digest


def test_a_newer_model_asks_for_an_upgrade(model):
    header = np.frombuffer(json.dumps({"format": "fstlib acoustic model", "version": 3}).encode(), np.uint8)
    with pytest.raises(AcousticError, match=r"m: is a model of version 3.*upgrade"):
        Model.from_bytes(edited(model, header=header), "m")


def test_an_unsound_or_pickled_model_is_refused(model):
    faults = {"tying": model.tying + 1000, "offsets": model.mixtures.offsets[::-1], "means": np.array([{}])}
    for name, array in (faults | {"variances": -model.mixtures.variances, "loops": model.loops[1:]}).items():
        with pytest.raises(AcousticError, match="damaged"):
            Model.from_bytes(edited(model, **{name: array}))


def test_damage_gives_our_error_or_the_same_model(model):
    chance, data = random.Random(0), model.to_bytes()
    for _ in range(100):
        place = chance.randrange(len(data))
        try:
            damaged = data[:place] + chance.choice([b"", chance.randbytes(4) + data[place + 4 :]])
            assert Model.from_bytes(damaged).digest == model.digest
        except AcousticError as error:
            assert "damaged" in str(error)


def test_rare_and_unseen_phones_borrow(model):
    counts = {"d": 90, "t": 90, "a": 90, "aː": 25, "ɗ": 3, "t͡ʃ": 2, "ãː": 1, "χ": 2, "χʷ": 1}
    assert lenders(counts, 20) == {"ɗ": "d", "t͡ʃ": "t", "ãː": "aː", "χʷ": "χ"}
    assert model.stand_ins(["a", "kʰ", "ʕ"]) == {"kʰ": "k", "ʕ": "spn"}


def test_phones_go_out_to_hmmlearn_and_come_back(model):
    hmm = phone_hmm(model, "a", before="m", after="k")
    frames, states = hmm.sample(30, random_state=0)
    copy = with_phones(model, {"ä": hmm})
    own = copy.tying[copy.phones.index("ä"), states, 0]
    expected = hmm._compute_log_likelihood(frames)[np.arange(30), states]
    assert copy.mixtures.score(frames, own) == pytest.approx(expected, abs=0.05)
    assert Model.from_bytes(copy.to_bytes()).phones == (*model.phones, "ä")


def test_baum_welch_finds_uneven_states():
    chance = np.random.default_rng(0)
    segments = [chance.normal(np.repeat([-5.0, 0, 5], [2, 9, 3])[:, None], 1, (14, 2)) for _ in range(30)]
    assert fit_phone(segments).means_[:, 0] == pytest.approx([-5, 0, 5], abs=0.4)
    assert np.isfinite(fit_phone([segment[:1] for segment in segments]).means_).all()


def test_a_tree_splits_only_on_the_context_that_matters():
    chance = np.random.default_rng(0)
    labels = chance.integers([2, 0, 2], [6, 3, 6], (20000, 3))
    features = chance.normal(labels[:, :1] // 2 * 9, 1, (20000, 4))
    features[(labels[:, 0] == 2) & (labels[:, 1] == 0) & (labels[:, 2] >= 4)] += 4
    tying = grow_trees(features, labels, 6)
    assert tying[2, 0, 2] == tying[2, 0, 3] != tying[2, 0, 4] == tying[2, 0, 5]
    assert tying.max() == 2 + 4 * 3


def test_regression_classes_follow_what_one_transform_cannot(model):
    means = model.mixtures.means

    def error(frames):
        counts = frames * np.hstack([np.ones((len(means), 1)), moved, moved**2])
        return np.abs(adapt(model, counts).mixtures.means - moved).mean()

    moved = means + np.sin(means[:, ::-1])
    assert error(500) < 0.5 * error(2) < 0.5 * error(0)
    assert error(0) == pytest.approx(np.abs(means - moved).mean())


def test_training_gives_an_echo_to_silence():
    positions = np.repeat([0, 1, 2, 0, 1, 2], [3, 20, 3, 3, 3, 54])
    path = Path(np.arange(2), np.array([0, 26, 86]), np.array([2, 3]), positions, positions, 0.0)
    levels = np.concatenate([-np.arange(26.0), -0.5 * np.arange(60)])
    labels = without_echoes(frame_labels(path), path, levels)
    assert list(labels[:, 0]) == [2] * 26 + [3] * 23 + [0] * 37
