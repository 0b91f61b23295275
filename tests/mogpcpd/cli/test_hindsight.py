import json
from pathlib import Path

import pytest

import mogpcpd
from mogpcpd.cohort.members import LEDGER
from mogpcpd.run import Run

from .helpers import JUMPS, assert_refused, json_lines, places, press_ctrl_c, tsv_rows, write_steps


def test_a_note_says_which_time_scale_it_chose(run, steps):
    assert "with segments of 6 samples or more" in run("detect", steps, "--hindsight").err


def test_the_changes_are_those_of_python_with_their_intervals(run, steps):
    found = json.loads(run("detect", steps, "--hindsight", "--format=json").out)
    changes = mogpcpd.detect(steps, hindsight=True).changes
    assert found["settings"]["hindsight"] is True
    assert places(found["changes"]) == JUMPS
    for row, change in zip(found["changes"], changes, strict=True):
        assert (row["earliest"], row["latest"]) == (change.earliest, change.latest)
        assert row["earliest"] <= row["time"] <= row["latest"]


@pytest.mark.parametrize("format", ["table", "csv", "bids", "json", "jsonl"])
def test_only_hindsight_has_the_columns_of_an_interval(run, steps, format):
    plain = run("detect", steps, "--format", format).out
    assert not any(word in plain for word in ("earliest", "latest", '"hindsight"'))
    assert "earliest" in run("detect", steps, "--hindsight", "--format", format).out


def test_an_empty_table_has_them_too(run, steps):
    outcome = run("detect", steps, "--hindsight", "--stop=140", "--format=csv")
    assert outcome.out.startswith("time,earliest,latest,") and outcome.out.count("\n") == 1


@pytest.mark.parametrize("source", [["-"], ["lsl://Muse"], ["live.h5", "--follow"]])
def test_a_live_source_is_refused_with_the_reason(run, source):
    assert_refused(run("detect", *source, "--hindsight"), "whole recording", "live source")


def test_after_ctrl_c_there_is_no_second_look(run, steps, meddle):
    meddle(200, press_ctrl_c)
    outcome = run("detect", steps, "--hindsight", "--format=jsonl")
    assert (outcome.status, places(json_lines(outcome.out))) == (130, JUMPS[:1])
    assert "Hindsight was not run" in outcome.err and "earliest" not in outcome.out


def test_ctrl_c_during_the_second_look_keeps_the_first(run, steps, monkeypatch):
    conclude = Run.conclude

    def interrupted(run, recording, *, hindsight, progress):
        return conclude(run, recording, hindsight=hindsight, progress=lambda *_: press_ctrl_c())

    monkeypatch.setattr(Run, "conclude", interrupted)
    outcome = run("detect", steps, "--hindsight", "--format=jsonl")
    assert (outcome.status, places(json_lines(outcome.out))) == (130, JUMPS)
    assert "Hindsight was not run" in outcome.err and "earliest" not in outcome.out


def test_a_cohort_has_intervals_and_its_ledger_only_then_a_mark(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_steps(Path("data/a.csv"))
    command = ("detect", "data", "--out", "out")
    run(*command)
    options = json.loads(Path("out", LEDGER).read_text())["options"]
    assert options.keys() == {"kind", "mogpcpd", "format"}
    assert_refused(run(*command, "--hindsight"), "--overwrite")
    assert run(*command, "--hindsight", "--overwrite").status == 0
    assert all(row["latest"] for row in tsv_rows(Path("out/a_changes.tsv")))


@pytest.mark.parametrize("number", [1, 3])
def test_the_number_of_regimes_may_be_given(run, steps, number):
    outcome = run("detect", steps, "--segments", "--regimes", number, "--format=jsonl")
    assert len({row["regime"] for row in json_lines(outcome.out)}) == number
