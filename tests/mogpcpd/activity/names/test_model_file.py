import json
from pathlib import Path

import numpy as np
import pytest

from mogpcpd import Activities, InputError
from mogpcpd.activity.names import digest_of, name_segments

from .wearers import DAY, wearer, wearers

STORED = Path(__file__).parents[3] / "stored" / "activities-1.npz"
CONFIDENCES = [1.0, 0.959, 0.988, 0.688, 0.958, 1.0, 0.678, 0.988]


def test_a_saved_model_names_exactly_alike_and_replaces_nothing(tmp_path):
    model, path = Activities.learn(*wearers(2)), tmp_path / "model"
    model.save(path)
    loaded, other = Activities.load(path), wearer(9)[0]
    assert digest_of(loaded) == digest_of(model) != digest_of(Activities.learn(*wearers(1)))
    np.testing.assert_equal(name_segments(loaded, other), name_segments(model, other))
    with pytest.raises(InputError, match="already exists"):
        model.save(path)


def test_the_first_version_still_names_as_it_did():
    """It holds features, so a change to those is a change of format."""
    found, confidences = name_segments(Activities.load(STORED), wearer(9, gyroscope=True)[0])
    assert tuple(found) == DAY
    assert confidences == pytest.approx(CONFIDENCES, abs=0.002)


def rewritten(path, header=None, **arrays):
    with np.load(STORED) as stored:
        text = json.dumps(json.loads(stored["header"].item()) | (header or {}))
        np.savez(path, **dict(stored) | {"header": text} | arrays)


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: None, "There is no file"),
        (lambda path: path.write_text("version = 2"), "holds no model"),
        (lambda path: path.write_bytes(b""), "holds no model"),
        (lambda path: path.write_bytes(STORED.read_bytes()[:-99]), "is damaged"),
        (lambda path: np.savez(path, samples=np.ones(3)), "holds no model"),
        (lambda path: rewritten(path, examples=np.array([print])), "is damaged"),
        (lambda path: rewritten(path, classes=np.arange(3)), "is damaged"),
        (lambda path: rewritten(path, {"names": ["walk"]}), "is damaged"),
        (lambda path: rewritten(path, {"sensors": [[0, 1, 7]]}), "is damaged"),
        (lambda path: rewritten(path, {"version": 2, "new": 1}), "has version 2.*Upgrade"),
    ],
)
def test_another_file_gets_one_message(tmp_path, write, words):
    write(tmp_path / "model.npz")
    with pytest.raises(InputError, match=words):
        Activities.load(tmp_path / "model.npz")
