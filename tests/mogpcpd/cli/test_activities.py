"""`tune --activities`, and its model in `detect` and `score`."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mogpcpd import Activities
from mogpcpd.data.labels import read_labels
from tests.mogpcpd.activity.names.wearers import AXES, DAY, wearer, wearers

from .helpers import assert_refused, results_in, tsv_rows

NAMED = ("--segments", "--activities", "model.npz")


def write(name, seed, *, labelled=True, rate=50, texts=None):
    result, labels = wearer(seed, rate=rate)
    rows = np.column_stack([np.arange(result.span[1]) / rate, result.recording.read()])
    Path(name).parent.mkdir(exist_ok=True)
    np.savetxt(f"{name}.csv", rows, "%.4f", ",", header=",".join(["time", *AXES[:3]]), comments="")
    if labelled:
        lines = [f"{x.onset},{x.duration},{(texts or {}).get(x.text, x.text)}\n" for x in labels]
        Path(f"{name}_labels.csv").write_text("".join(["onset,duration,activity\n", *lines]))


@pytest.fixture(scope="module")
def model():
    return Activities.learn(*wearers(2))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    write("data/a", 5)
    write("data/b", 6)
    model.save("model.npz")


def test_a_folder_with_a_few_labels_teaches_what_detect_reads(run):
    write("data/c", 7, labelled=False)
    with open("data/b_labels.csv", "a") as labels:
        labels.write("90,5,doze\n")
    outcome = run("tune", "data", "--activities")
    assert "Passed over, for want of labels: c.csv" in outcome.err
    assert "With recordings held out in turn: accuracy 0.9" in outcome.out
    assert "another recording to hold out: doze" in outcome.out
    found = run(
        "detect", "data/c.csv", "--segments", "--activities=activities.npz", "--format=json"
    )
    assert tuple(row["activity"] for row in json.loads(found.out)["segments"])[:7] == DAY[:7]
    assert_refused(run("tune", "data", "--activities"), "already exists")


def test_what_is_held_out_is_not_seen(run):
    write("data/b", 6, texts={"walk": "run", "run": "walk"})
    outcome = run("tune", "data", "--activities", "--format=json")
    assert json.loads(outcome.out)["held_out"]["confusion"]["walk"]["walk"] < 3
    outcome = run("tune", "data/a.csv", "--activities", "--overwrite", "--format=json")
    assert json.loads(outcome.out)["held_out"]["labelled"] == pytest.approx(96)


def test_shared_regimes_need_no_labels(run):
    Path("data/a_labels.csv").unlink()
    outcome = run("tune", "data", "--activities", "--discover", "--regimes=3", "--format=json")
    regimes = json.loads(outcome.out)["regimes"]
    assert Activities.load("activities.npz").names == tuple(regimes)[:-1]
    assert [row["recordings"] for row in regimes.values()] == [2, 2, 2, 0]
    assert sum(row["share"] for row in regimes.values()) == pytest.approx(1)


@pytest.mark.parametrize("names", [("=1+1", "sit", "stand", "walk"), ("4", "3", "2", "1")])
@pytest.mark.parametrize(
    "out",
    ["s.csv", "s_events.tsv", "s.txt", "s.label", "s.edf", "s.json"],
)
def test_every_format_carries_the_names_as_text_to_score(run, model, names, out):
    texts = dict(zip(model.names, names, strict=True))
    replace(model, names=names).save("model.npz", overwrite=True)
    write("data/a", 5, texts=texts)
    assert run("detect", "data/a.csv", *NAMED, "--out", out).status == 0
    read = [label.text for label in read_labels(out, recording="data/a.csv")]
    assert read == [texts[name] for name in DAY]
    assert b",=" not in Path(out).read_bytes().replace(b"\t", b",") or out == "s.edf"
    outcome = run("score", out, "data/a_labels.csv", "--recording=data/a.csv", "--format=json")
    assert json.loads(outcome.out)["activities"]["accuracy"] > 0.95


@pytest.mark.parametrize("out", ["s.csv", "s.label", "s.json"])
def test_the_numbers_of_regimes_are_no_names(run, out):
    write("data/a", 5, texts={"run": "1", "sit": "2", "stand": "3", "walk": "4"})
    run("detect", "data/a.csv", "--segments", "--out", out)
    outcome = run("score", out, "data/a_labels.csv", "--recording=data/a.csv")
    assert "Changes" in outcome.out and "accuracy" not in outcome.out


def test_a_cohort_is_named_and_scored_and_notices_another_model(run, model):
    command = ("detect", "data", *NAMED, "--out", "out")
    write("data/b", 6, rate=100, texts={"sit": "stand"})
    assert "Warning: b.csv: The activities were learnt at 50 Hz" in run(*command).err
    assert "learnt at 50 Hz" in tsv_rows(Path("out/summary.tsv"))[1]["notes"]
    lines = [line.split() for line in run("score", "out", "data").out.splitlines()]
    assert lines[-5] == ["run", "sit", "stand", "walk", "right"]
    assert [float(cell) for cell in lines[-2][1:]] == pytest.approx([0, 24, 48, 0, 2 / 3], abs=3)

    before = results_in(Path("out"))
    pickle.loads(pickle.dumps(model)).save("model.npz", overwrite=True)
    assert "2 done before" in run(*command).err
    Activities.learn(*wearers(1)).save("model.npz", overwrite=True)
    assert_refused(run(*command), "--overwrite")
    assert results_in(Path("out")) == before


def test_the_plot_has_the_names_and_repeats_no_warning(run):
    write("data/a", 5, rate=100)
    outcome = run("detect", "data/a.csv", *NAMED, "--plot=a.svg")
    assert (outcome.status, outcome.err.count("learnt at 50 Hz")) == (0, 1)
    assert "stand" in Path("a.svg").read_text()


def test_other_channels_are_refused_before_any_work(run, meddle):
    meddle(0, pytest.fail)
    assert_refused(run("detect", "data/a.csv", *NAMED, "--exclude=acc_y"), "learnt on acc_x")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("detect data/a.csv --activities model.npz", "Add --segments"),
        ("detect data/a.csv --regimes 2", "Add --segments"),
        ("detect data/a.csv --segments --activities data/b.csv", "holds no model"),
        (
            f"detect data/a.csv {' '.join(NAMED)} --format csv --out model.npz --overwrite",
            "an input",
        ),
        ("tune data --discover", "are for --activities"),
        ("tune data --hindsight", "are for --activities"),
        ("tune data --activities --seizures", "uses no"),
        ("tune data --activities --regimes 2", "is for --discover"),
        ("tune data --activities --discover --only walk", "uses no"),
        ("tune data --activities --only swim", "No label names"),
        ("tune data --activities --out data/a.csv --overwrite", "not a .npz file"),
    ],
)
def test_bad_input_gets_one_message_and_changes_no_file(run, tmp_path, arguments, words):
    before = results_in(tmp_path)
    assert_refused(run(*arguments.split()), words)
    assert results_in(tmp_path) == before
