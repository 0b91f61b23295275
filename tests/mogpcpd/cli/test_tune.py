import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from mogpcpd.data import open_recording
from mogpcpd.tables.formats import write_table
from tests.mogpcpd.pictures.results import event
from tests.mogpcpd.tuning.test_adaptation import SEIZURES, user
from tests.mogpcpd.tuning.test_fitting import series, steps_near

from .helpers import assert_refused, json_lines


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    for seed, name in enumerate(["data/a", "data/b"]):
        np.save(name, series(seed, ripple=5))
        Path(f"{name}_labels.txt").write_text("120\n240\n")
    np.save("rest", series(2, step=0, ripple=5))


def test_tune_writes_what_detect_reads(run):
    outcome = run("tune", "data", "--min-segment", "10")
    assert outcome.status == 0, outcome.err
    assert "each of 2 recordings held out" in outcome.out
    assert "--config settings.toml" in outcome.err
    assert tomllib.loads(Path("settings.toml").read_text())["version"] == 2
    found = run("detect", "data/a.npy", "--config", "settings.toml", "--format", "json")
    assert steps_near(change["index"] for change in json.loads(found.out)["changes"]) == [120, 240]
    assert "already exists" in run("tune", "data").err


def test_a_change_free_stretch(run):
    outcome = run("tune", "rest.npy", "--change-free", "--stop", "300", "--format", "json")
    figures = json.loads(outcome.out)
    assert figures["untuned"]["false"] > figures["fitted"]["false"] == 0
    stored = tomllib.loads(Path("settings.toml").read_text())
    assert stored == {"version": 2, **figures["settings"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rest.npy", "--change-free"),
        ("rest.npy --change-free --labels data/a_labels.txt", "uses no --labels"),
        ("data/a.npy data/b.npy --labels data/a_labels.txt", "one for each"),
        ("data/a.npy data/../data/a.npy", "given twice"),
        ("data/a.npy --margin 2s", "no sampling rate"),
        ("data/a.npy --out data/a.npy --overwrite", "not a .toml file"),
        ("data/a.npy --out none/a.toml", "no folder"),
        ("data/a.npy --method paper --min-segment 20", "belongs to the method"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(run, arguments, message):
    outcome = run("tune", "--quiet", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert message in outcome.err
    assert not Path("settings.toml").exists()


@pytest.fixture
def reviewed():
    """A simulated EEG whose seizures the shipped weights miss, and what its reviewer kept."""
    for name, seed in (("eeg", 0), ("later", 1)):
        np.savetxt(f"{name}.csv", user(seed, 10.5), "%.3f", ",", header="Fp1,T3,T5,Cz", comments="")
    events = [event(onset, end - onset, "T3") for onset, end in SEIZURES]
    with open_recording("eeg.csv", rate=64) as recording:
        for name, kept in {"eeg_kept.tsv": events, "one.tsv": events[:1], "none.tsv": []}.items():
            write_table("events", kept, name, recording=recording)


@pytest.mark.parametrize("only", [True, False])
def test_a_reviews_decisions_adapt_the_annotator(run, reviewed, only):
    flags = ["--seizures"] if only else ["--min-segment", 10]
    figures = json.loads(run("tune", "eeg.csv", "--rate", 64, *flags, "--format", "json").out)
    own = figures["seizures"]
    assert (own["adapted"], own["shipped"]["hits"], own["held_out"]["hits"]) == (True, 0, 2)
    assert ("untuned" in figures) != only
    command = "later.csv", "--rate", 64, "--config", "settings.toml", "--format", "jsonl"
    found = run("annotate", *command)
    assert [line["onset"] for line in json_lines(found.out)] == pytest.approx([220, 520], abs=2)
    assert "your own weights" in found.err
    assert run("detect", *command).status == 0


def test_one_seizure_is_enough_and_its_gain_is_called_unchecked(run, reviewed):
    outcome = run("tune", "eeg.csv", "--rate", 64, "--labels", "one.tsv", "--seizures")
    assert (outcome.status, "could not be checked" in outcome.out) == (0, True)
    assert "could not be checked" in Path("settings.toml").read_text()


@pytest.mark.parametrize("flags", [["--seizures"], ["--seizures", "--only", "sz"], []])
def test_a_seizure_in_time_that_was_not_watched_is_not_false(run, flags):
    np.savetxt("eeg.csv", user(0, 6, end=4), "%.3f", ",", header="Fp1,T3,T5,Cz", comments="")
    figures = []
    with open_recording("eeg.csv", rate=64) as recording:
        for end in (640, 400):
            kept, watched = [event(220, 30, "T3")], [(0, end)]
            write_table("events", kept, f"{end}.tsv", recording=recording, watched=watched)
            files = "--labels", f"{end}.tsv", "--out", f"{end}.toml", "--format", "json"
            outcome = run("tune", "eeg.csv", "--rate", 64, "--min-segment", 10, *flags, *files)
            figures.append(json.loads(outcome.out))
    assert [own["seizures"]["shipped"]["false"] for own in figures] == [1, 0]
    if not flags:
        assert [own["untuned"]["false"] for own in figures] == [1, 0]


def test_no_seizure_gets_a_message(run, reviewed):
    command = "tune", "eeg.csv", "--rate", 64, "--labels"
    assert_refused(run(*command, "none.tsv"), "takes a seizure", "have none")
    assert not Path("settings.toml").exists()
    Path("instant.csv").write_text("onset,label\n40,seizure\n130,seizure\n")
    outcome = run(*command, "instant.csv", "--min-segment", 10)
    assert (outcome.status, "Warning: To adapt the annotator" in outcome.err) == (0, True)
