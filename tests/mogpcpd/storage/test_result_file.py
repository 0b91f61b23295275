from dataclasses import replace
from datetime import datetime
from pathlib import Path

import h5py
import numpy as np
import pytest

from mogpcpd import Change, Event, InputError, Result
from mogpcpd.data import open_recording
from mogpcpd.settings import Settings
from mogpcpd.storage.result_file import read_result, save_result
from mogpcpd.version import __version__

CHANGE = Change(
    index=300,
    time=3.0,
    declared_index=799,
    declared_time=7.99,
    score=41.5,
    channels=("größe", 'a,"b"'),
    kind="power",
    band=(3.5, 7.5),
)
CHANGES = [CHANGE, replace(CHANGE, index=900, time=9.0, channels=(), kind="level", band=None)]
EVENTS = [Event(onset=3.0, duration=6.0, confidence=0.75, channels=("größe",))]
DETAILS = {"declared_time": 8.5, "ongoing": True, "reason": "Größer.", "pattern": {"größe": 9.5}}
DETAILED = [replace(EVENTS[0], **DETAILS)]
SETTINGS = Settings(preset="eeg", method="default", false_alarm_interval=3600, min_segment=7)
SCORES = np.array([np.nan, *range(-5, 6)], np.float32)
START = datetime(2020, 1, 2, 3, 4, 5)


def made_up_result():
    recording = open_recording(np.zeros((1200, 2)), rate=100)
    recording.channels, recording.start_time = CHANGE.channels, START
    recording.notes = ("Simulated.",)
    trace = {"interval": np.arange(12, dtype=np.int32)}
    return Result(
        changes=CHANGES, settings=SETTINGS, span=(0, 1200), recording=recording, trace=trace
    )


def write_made_up(path):
    result = made_up_result()
    save_result(result, path, events=DETAILED, age="neonate", scores=SCORES)
    return path


@pytest.fixture
def path(tmp_path):
    return write_made_up(tmp_path / "result.h5")


@pytest.mark.parametrize("stored", [None, "result-1.h5", "result-2.h5", "result-3.h5"])
def test_everything_comes_back(path, stored):
    saved = read_result(Path(__file__).parents[2] / "stored" / stored if stored else path)
    events = EVENTS if stored == "result-1.h5" else DETAILED
    assert (saved.changes, saved.events, saved.age) == (CHANGES, events, "neonate")
    assert (saved.settings, saved.version) == (SETTINGS, "0.1.0" if stored else __version__)
    about = saved.provenance
    assert (about.channels, about.rate, about.start_time) == (CHANGE.channels, 100, START)
    assert (about.span, about.source, saved.kernel) == ((0, 1200), None, None)
    assert saved.trace["interval"].tolist() == list(range(12))
    np.testing.assert_array_equal(saved.scores, SCORES if stored in (None, "result-3.h5") else None)


def test_no_events_differ_from_no_annotation(tmp_path):
    result = replace(made_up_result(), changes=[], trace=None, kernel="dirac")
    result.save(tmp_path / "a.h5")
    save_result(result, tmp_path / "b.h5", events=[], age="adult")
    plain, annotated = read_result(tmp_path / "a.h5"), read_result(tmp_path / "b.h5")
    assert (plain.changes, plain.events, plain.trace, plain.kernel) == ([], None, None, "dirac")
    assert annotated.events == []


def test_a_file_is_replaced_only_on_request_and_the_recording_never(path):
    result = replace(made_up_result(), changes=[])
    with pytest.raises(InputError, match="already exists"):
        result.save(path)
    result.save(path, overwrite=True)
    assert read_result(path).changes == []
    result.recording.path = path
    with pytest.raises(InputError, match="recording itself"):
        result.save(path, overwrite=True)


@pytest.mark.parametrize(
    ("name", "value", "words"), [("version", 4, "Upgrade"), ("format", "x", "not a mogpcpd result")]
)
def test_another_format_or_a_newer_version_is_refused(path, name, value, words):
    with h5py.File(path, "r+") as file:
        file.attrs[name] = value
    with pytest.raises(InputError, match=words):
        read_result(path)


def test_a_cut_or_missing_file_is_refused(path):
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="damaged"):
        read_result(path)
    with pytest.raises(InputError, match="no file"):
        read_result(path.with_name("absent.h5"))
