import io
import json
import sys

import numpy as np
import pytest

import mogpcpd
from mogpcpd.data import open_recording
from mogpcpd.event import NOTICE
from mogpcpd.storage.result_file import read_result

from .helpers import assert_refused, json_lines, press_ctrl_c, tsv_rows


@pytest.fixture(scope="module")
def events(eeg):
    events = mogpcpd.annotate(eeg).events
    assert any(one.onset < 150 and one.onset + one.duration > 100 for one in events)
    return events


def spans(rows):
    return [pytest.approx((float(row["onset"]), float(row["duration"])), abs=0.01) for row in rows]


def test_the_events_are_pythons_and_come_with_the_notice(run, eeg, events, tmp_path):
    outcome = run("annotate", eeg, "--out", tmp_path / "a.h5")
    assert read_result(tmp_path / "a.h5").events == events
    assert NOTICE in outcome.err
    assert "Warning" not in outcome.err


def test_age_and_part_reach_the_rule(run, eeg):
    whole = json.loads(run("annotate", eeg, "--age=neonate", "--start=20", "--format=json").out)
    expected = mogpcpd.annotate(eeg, age="neonate", start=20).events
    assert expected
    assert spans(whole["events"]) == [(one.onset, one.duration) for one in expected]
    assert whole["settings"]["age"] == "neonate"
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


def test_standard_input_gives_the_events_at_its_end(run, eeg, events, monkeypatch):
    table = io.BytesIO()
    with open_recording(eeg) as recording:
        header = ",".join(recording.channels)
        np.savetxt(table, recording.read(), "%.1f", ",", header=header, comments="")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table.getvalue())))
    rows = json_lines(run("annotate", "-", "--rate", 256, "--format", "jsonl").out)
    assert spans(rows) == [(one.onset, one.duration) for one in events]


def test_a_recording_with_no_rate_is_refused(run, steps):
    assert_refused(run("annotate", steps), "rate")


def test_a_recording_that_looks_like_motion_gets_a_warning(run, tmp_path):
    path, header = tmp_path / "limbs.csv", ",".join(f"acc{number}" for number in range(19))
    samples = np.random.default_rng(0).normal(size=(512, 19))
    np.savetxt(path, samples, "%.2f", ",", header=header, comments="")
    outcome = run("annotate", path, "--rate", 256, "--quiet")
    assert (outcome.status, "Warning: This may not be EEG" in outcome.err) == (0, True)
