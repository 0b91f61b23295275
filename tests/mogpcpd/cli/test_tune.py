import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests.mogpcpd.tuning.test_fitting import series, steps_near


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
