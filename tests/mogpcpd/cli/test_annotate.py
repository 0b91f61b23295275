import json

import numpy as np
import pytest

import mogpcpd
from mogpcpd.event import NOTICE
from mogpcpd.storage.result_file import read_result

from .helpers import assert_refused, press_ctrl_c, tsv_rows


@pytest.fixture(scope="module")
def events(eeg):
    events = mogpcpd.annotate(eeg).events
    assert any(one.onset < 150 and one.onset + one.duration > 100 for one in events)
    return events


def spans(rows):
    return [pytest.approx((float(row["onset"]), float(row["duration"])), abs=0.01) for row in rows]


def test_the_events_are_pythons_and_come_with_the_notice(run, eeg, events, tmp_path):
    outcome = run("annotate", eeg, "--out", tmp_path / "a.h5", "--sensitivity", 0.5)
    saved = read_result(tmp_path / "a.h5")
    assert (saved.events, saved.annotating) == (events, {"sensitivity": 0.5})
    np.testing.assert_array_equal(saved.scores, mogpcpd.annotate(eeg).scores)
    assert NOTICE in outcome.err
    assert "Warning" not in outcome.err


def test_min_duration_reaches_the_annotator(run, eeg):
    whole = json.loads(run("annotate", eeg, "--min-duration=3min", "--format=json").out)
    assert (whole["events"], whole["settings"]["min_duration"]) == ([], 180)


def test_age_sensitivity_and_part_reach_the_annotator(run, eeg):
    flags = "--age=neonate", "--sensitivity=0.2", "--start=20", "--format=json"
    whole = json.loads(run("annotate", eeg, *flags).out)
    expected = mogpcpd.annotate(eeg, age="neonate", sensitivity=0.2, start=20).events
    assert [row["confidence"] for row in whole["events"]] == [one.confidence for one in expected]
    assert [row["declared_time"] for row in whole["events"]] == [expected[0].declared_time]
    assert expected
    assert spans(whole["events"]) == [(one.onset, one.duration) for one in expected]
    assert (whole["settings"]["age"], whole["settings"]["sensitivity"]) == ("neonate", 0.2)
    assert NOTICE in whole["notes"]


def test_one_run_writes_szcore_a_plot_and_a_report(run, eeg, events, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = ("--out", "a.tsv", "--plot", "a.png", "--report", "a.html")
    assert run("annotate", eeg, *files, "--labels", eeg.with_suffix(".tsv")).status == 0
    rows = tsv_rows(tmp_path / "a.tsv")
    assert spans(rows) == [(one.onset, one.duration) for one in events]
    assert {(row["eventType"], row["recordingDuration"]) for row in rows} == {("sz", "240.00")}
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "eeg.edf" in (tmp_path / "a.html").read_text()


def test_a_run_that_is_resumed_within_a_seizure_finds_the_same(run, eeg, events, tmp_path, meddle):
    command = ("annotate", eeg, "--checkpoint", tmp_path / "state", "--out", tmp_path / "a.h5")
    meddle(105 * 256, press_ctrl_c)
    assert run(*command).status == 130
    assert "Resuming at" in run(*command).err
    assert read_result(tmp_path / "a.h5").events == events


def test_a_recording_with_no_rate_is_refused(run, steps):
    assert_refused(run("annotate", steps), "rate")


def test_a_recording_that_looks_like_motion_gets_a_warning(run, tmp_path):
    path, header = tmp_path / "limbs.csv", ",".join(f"acc{number}" for number in range(19))
    samples = np.random.default_rng(0).normal(size=(512, 19))
    np.savetxt(path, samples, "%.2f", ",", header=header, comments="")
    outcome = run("annotate", path, "--rate", 256, "--quiet")
    assert (outcome.status, "Warning: This may not be EEG" in outcome.err) == (0, True)
