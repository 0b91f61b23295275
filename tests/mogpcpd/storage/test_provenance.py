"""Loading a result, wherever its recording has gone."""

import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from gpflow.kernels import Matern32

import mogpcpd
from mogpcpd import Annotation, InputError, Result
from mogpcpd.storage import provenance

STORED = Path(__file__).parents[2] / "stored"
STEPS = np.random.default_rng(0).normal(np.repeat([0.0, 5], 150))


@pytest.fixture
def saved(tmp_path):
    np.save(tmp_path / "steps.npy", STEPS)
    result = mogpcpd.detect(tmp_path / "steps.npy", rate=2)
    result.save(tmp_path / "result.h5")
    return result, tmp_path / "result.h5", tmp_path / "steps.npy"


def as_released(path):
    """Take out what version 2 did not hold."""
    with h5py.File(path, "r+") as file:
        about = json.loads(file.pop("recording")[()])
        old = ("source", "channels", "rate", "start_time", "times", "notes")
        file["recording"], file.attrs["version"] = json.dumps({k: about[k] for k in old}), 2
        del file.attrs["model"]
        file.pop("inputs", None)


def test_a_loaded_result_is_the_saved_one(saved):
    result, path, _ = saved
    loaded = Result.load(path)
    assert (loaded.changes, loaded.settings, loaded.model) == (
        result.changes,
        result.settings,
        result.model,
    )
    assert loaded.segment_table().equals(result.segment_table())


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_stored_file_opens_without_its_recording_and_can_be_saved_again(version, tmp_path):
    annotation = Annotation.load(STORED / f"result-{version}.h5")
    assert annotation.result.changes == Result.load(STORED / f"result-{version}.h5").changes
    assert (annotation.age, annotation.watched[-1][1]) == ("neonate", 12)
    assert annotation.event_table()["onset"].tolist() == [3]
    assert "2 changes" in annotation.result._repr_html_()
    with pytest.raises(InputError, match=r"not in a file\. Give them as `source`"):
        annotation.result.segment_table()
    annotation.save(tmp_path / "again.h5")
    assert Annotation.load(tmp_path / "again.h5").events == annotation.events


@pytest.mark.parametrize("released", [False, True])
def test_an_annotation_opens_with_its_montage(eeg, tmp_path, released):
    annotation = mogpcpd.annotate(eeg, montage="bipolar", exclude=["Fz"], start=60, stop=200)
    annotation.save(tmp_path / "result.h5")
    if released:
        as_released(tmp_path / "result.h5")
    loaded = Annotation.load(tmp_path / "result.h5")
    assert (loaded.events, loaded.watched) == (annotation.events, annotation.watched)
    assert loaded.events[0].timestamp == annotation.events[0].timestamp
    np.testing.assert_array_equal(*(x.result.recording.read(0, 9) for x in (loaded, annotation)))


def test_a_recording_that_moved_with_its_result_is_found_and_said_to_have_moved(saved, tmp_path):
    (tmp_path / "new").mkdir()
    for file in saved[1:]:
        shutil.move(file, tmp_path / "new")
    with pytest.warns(UserWarning, match="has moved from"):
        assert len(Result.load(tmp_path / "new" / "result.h5").segment_table()) == 2


def test_a_recording_that_is_gone_leaves_the_changes_and_can_be_given(saved):
    result, path, recording = saved
    expected = result.segment_table()
    elsewhere = recording.rename(recording.with_name("other.npy"))
    with pytest.warns(UserWarning, match="moved or deleted"):
        loaded = Result.load(path)
    assert loaded.change_table().equals(result.change_table())
    with pytest.raises(InputError, match="Give it as `source`"):
        loaded.plot()
    assert Result.load(path, source=elsewhere).segment_table().equals(expected)
    with pytest.raises(InputError, match=r"not the recording .* 100 samples"):
        Result.load(path, source=STEPS[:100])


@pytest.mark.parametrize(
    ("samples", "words"), [(np.r_[STEPS[:-1], 0], "has changed"), (STEPS[:200], "has 200 samples")]
)
def test_a_changed_recording_is_said_to_be(saved, samples, words):
    np.save(saved[2], samples)
    with pytest.warns(UserWarning, match=words):
        assert Result.load(saved[1]).changes == saved[0].changes


@pytest.mark.parametrize("released", [False, True])
def test_where_no_checksum_covers_all_a_later_write_is_said(saved, released, monkeypatch):
    result, path, recording = saved
    monkeypatch.setattr(provenance, "_VALUES", 64)
    result.save(path, overwrite=True)
    if released:
        as_released(path)
    assert Result.load(path).recording.rate == 2
    os.utime(recording, (0, path.stat().st_mtime + 60))
    with pytest.warns(UserWarning, match="written to since"):
        Result.load(path)


def test_a_kernel_object_is_asked_for_again_and_never_replaced(tmp_path):
    mogpcpd.detect(STEPS, kernel=Matern32()).save(path := tmp_path / "result.h5")
    with pytest.raises(InputError, match="kernel=kernel"):
        Result.load(path, source=STEPS).predict([0])
    with pytest.raises(InputError, match="another kernel"):
        Result.load(path, source=STEPS, kernel=Matern32(lengthscales=2))
    assert Result.load(path, source=STEPS, kernel=Matern32()).predict([200]).mean > 4


def test_inputs_that_a_released_file_lacks_are_asked_for(tmp_path):
    times, path = np.arange(300.0) ** 1.2, tmp_path / "result.h5"
    result = mogpcpd.detect(STEPS, inputs=times, kernel="dirac")
    result.save(path)
    as_released(path)
    with pytest.warns(UserWarning, match="give them again as `inputs`"):
        Result.load(path, source=STEPS)
    assert (
        Result.load(path, source=STEPS, inputs=times).segment_table().equals(result.segment_table())
    )


def test_changes_are_no_annotation(saved):
    with pytest.raises(InputError, match=r"Open it with Result\.load"):
        Annotation.load(saved[1])
