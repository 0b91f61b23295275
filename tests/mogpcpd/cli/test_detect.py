import errno
import io
import json
import os
import sys

import edfio
import numpy as np
import pytest

import mogpcpd
from mogpcpd.storage.result_file import read_result

from .helpers import JUMPS, assert_refused, json_lines, places, press_ctrl_c, roughly, write_steps


def test_the_table_goes_to_standard_output_and_the_choices_to_standard_error(run, steps):
    outcome = run("detect", steps)
    assert outcome.status == 0
    assert roughly(line.split()[0] for line in outcome.out.splitlines()[1:]) == JUMPS
    for words in ("1 channel, no rate", ": level", "Preset series, because", "Found 3 changes."):
        assert words in outcome.err
    assert run("detect", steps, "--quiet").err == ""


def test_json_holds_what_python_finds_and_how(run, steps):
    whole = json.loads(run("detect", steps, "--format", "json").out)
    result = mogpcpd.detect(steps)
    assert [(one["index"], one["declared_index"], one["score"]) for one in whole["changes"]] == [
        (one.index, one.declared_index, one.score) for one in result.changes
    ]
    assert (whole["settings"], whole["mogpcpd"]) == (result.settings.given(), mogpcpd.__version__)


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("a.json", "json"),
        ("a.jsonl", "jsonl"),
        ("a.csv", "csv"),
        ("a.tsv", "tsv"),
        ("a_events.tsv", "bids"),
        ("a.txt", "mne"),
        ("a.label", "hasc"),
    ],
)
def test_the_name_of_out_chooses_the_format(run, steps, tmp_path, name, format):
    written = run("detect", steps, "--rate", 1, "--out", tmp_path / name)
    assert (written.status, written.out) == (0, "")
    printed = run("detect", steps, "--rate", 1, "--format", format).out
    assert (tmp_path / name).read_text() == printed
    assert all(str(change.index) in printed for change in mogpcpd.detect(steps, rate=1).changes)


def test_edf_and_hdf5_are_written(run, steps, tmp_path):
    run("detect", steps, "--rate", 2, "--out", tmp_path / "a.edf")
    assert roughly(2 * one.onset for one in edfio.read_edf(tmp_path / "a.edf").annotations) == JUMPS
    run("detect", steps, "--out", tmp_path / "a.h5")
    assert read_result(tmp_path / "a.h5").changes == mogpcpd.detect(steps).changes


def test_segments_lie_between_the_changes(run, steps):
    rows = json_lines(run("detect", steps, "--segments", "--format", "jsonl").out)
    assert roughly(row["start"] for row in rows) == [0, *JUMPS]
    assert roughly(row["end"] for row in rows) == [*JUMPS, 600]


def test_times_in_a_part_count_from_the_first_sample(run, steps):
    part = ("--rate", 2, "--start", "1:40", "--stop", "3min20s")
    changes = json_lines(run("detect", steps, *part, "--format", "jsonl").out)
    assert (places(changes), roughly(one["time"] for one in changes)) == ([300], [150])


def test_flags_override_the_config(run, steps, tmp_path):
    config = tmp_path / "settings.toml"
    config.write_text("min_segment = 20\nfalse_alarm_interval = 1e6\n")
    flags = ("--config", config, "--min-segment", 15, "--device", "cpu", "--format", "json")
    settings = json.loads(run("detect", steps, *flags).out)["settings"]
    assert (settings["min_segment"], settings["false_alarm_interval"]) == (15, 1e6)


def test_too_short_a_recording_gets_a_warning_even_when_quiet(run, tmp_path):
    outcome = run("detect", write_steps(tmp_path / "short.csv", 12), "--quiet")
    assert outcome.status == 0
    assert outcome.err.startswith("Warning: 12 samples are too few")
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--channels C3", "no channel 'C3'"),
        ("--start 900", "No sample lies between"),
        ("--stop 2min", "no sampling rate"),
        ("--min-segment 20s", "no sampling rate"),
        ("--min-segment 1", "must be at least"),
        ("--rate 0", "rate"),
        ("--preset eeg", "needs a sampling rate"),
        ("--method paper --min-segment 20", "belongs to the method"),
        ("--device gpu:99", "no device"),
        ("--config absent.toml", "absent.toml"),
        ("--format hdf5", "--out"),
        ("--format szcore", "--rate"),
        ("--segments --out a.h5", "--segments"),
        ("--out=", "is empty"),
        ("--out a.xlsx", "--format"),
        ("--out absent/a.csv", "no folder"),
        ("--out steps.csv --overwrite", "is an input"),
        ("--checkpoint steps.csv", "is an input"),
        ("--out a.csv --checkpoint ./a.csv", "is --out"),
        ("--plot a.doc", ".png"),
        ("--report a.png", ".html"),
        ("--labels steps.csv", "--plot"),
        ("--plot a.png --labels absent.tsv", "absent.tsv"),
        ("--follow", "not a store"),
    ],
)
def test_bad_flags_get_one_message_and_write_nothing(run, steps, monkeypatch, flags, words):
    monkeypatch.chdir(steps.parent)
    before = steps.read_bytes()
    assert_refused(run("detect", steps, *flags.split()), words)
    assert (os.listdir(), steps.read_bytes()) == (["steps.csv"], before)


@pytest.mark.parametrize("content", [None, b"", b"%PDF-1.7", b"a,b\n", b"\0\1\2" * 99])
def test_a_bad_file_gets_one_message_that_names_it(run, tmp_path, content):
    if content is not None:
        (tmp_path / "bad.csv").write_bytes(content)
    assert_refused(run("detect", tmp_path / "bad.csv"), "bad.csv")


@pytest.mark.parametrize(
    ("flag", "name"), [("--out", "a.csv"), ("--plot", "a.png"), ("--report", "a.html")]
)
def test_a_file_in_the_way_is_refused_before_any_work(run, steps, meddle, flag, name):
    meddle(0, pytest.fail)
    steps.with_name(name).write_text("mine")
    assert_refused(run("detect", steps, flag, steps.with_name(name)), "--overwrite")
    assert steps.with_name(name).read_text() == "mine"


def test_overwrite_replaces_a_file(run, steps):
    out = steps.with_name("a.jsonl")
    out.write_text("old")
    assert run("detect", steps, "--out", out, "--overwrite").status == 0
    assert places(json_lines(out.read_text())) == JUMPS


def test_a_full_disk_gets_one_message_and_leaves_no_file(run, steps, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert_refused(run("detect", steps, "--out", steps.with_name("a.h5")), "disk is full")
    assert os.listdir(steps.parent) == ["steps.csv"]


def test_a_reader_that_has_left_ends_the_run_in_silence(run, steps, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        outcome = run("detect", steps, "--quiet")
    assert (outcome.status, outcome.err) == (141, "")


def test_a_name_outside_the_terminals_encoding_is_spelt_out(run, steps, monkeypatch):
    steps.write_text(steps.read_text().replace("level", "h\xf6he"), encoding="utf-8")
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal)
        assert run("detect", steps).status == 0
    assert b"h\\xf6he" in terminal.buffer.getvalue()


def test_ctrl_c_keeps_what_was_found(run, tmp_path, meddle):
    long, out = write_steps(tmp_path / "long.npy", 1200), tmp_path / "a.json"
    meddle(400, press_ctrl_c)
    outcome = run("detect", long, "--out", out)
    kept = json.loads(out.read_text())
    assert outcome.status == 130
    assert f"The results reach only to sample {kept['stop']:,.0f}." in outcome.err
    assert 400 <= kept["stop"] < 1200
    whole = mogpcpd.detect(np.load(long)).changes
    declared = [one.index for one in whole if one.declared_index < kept["stop"]]
    assert [one["index"] for one in kept["changes"]] == declared != []


def test_a_label_that_is_left_out_of_the_plot_is_noted(run, steps, tmp_path):
    (tmp_path / "marks.tsv").write_text("onset\tduration\n40\t10\nn/a\t10\n")
    outcome = run("detect", steps, "--labels", tmp_path / "marks.tsv", "--plot", tmp_path / "a.png")
    assert "left out 1 of its rows, whose onset is n/a" in outcome.err


@pytest.mark.parametrize(
    ("seconds", "pace"), [(2, "30 per minute"), (3600, "1 per hour"), (86400, "1 per day")]
)
def test_a_slow_rate_is_not_given_in_hertz(run, steps, seconds, pace):
    assert f"1 channel at {pace}: level" in run("detect", steps, "--rate", 1 / seconds).err
