import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mogpcpd import Event, Result
from mogpcpd.data import open_recording
from mogpcpd.settings import Settings
from mogpcpd.storage.result_file import save_result
from mogpcpd.tables.formats import FORMATS, write_table
from tests.mogpcpd.tables.test_formats import FIRST

CHANGES = [replace(FIRST, time=time, declared_time=time + 3) for time in (101.0, 300.0, 500.0)]
EVENTS = [
    Event(onset=onset, duration=20.0, confidence=0.9, channels=("x",)) for onset in (90.0, 700.0)
]
SZCORE = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


@pytest.fixture(autouse=True)
def signal(tmp_path, monkeypatch):
    """900 s on a clock that starts at 50, with changes at 100 and 500 s."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("time,x\n" + "".join(f"{50 + n},{n % 7}\n" for n in range(900)))
    (tmp_path / "a.label").write_text("50,149,walk\n151,549,jog\n551,950,walk\n")
    (tmp_path / "times.txt").write_text("100\n500\n")
    rows = ["100\t40\tsz_foc", "400\t30\tsz", "690\t40\timpd"]
    (tmp_path / "sz.tsv").write_text(SZCORE + "".join(f"{r}\tn/a\tn/a\tn/a\t900\n" for r in rows))
    with open_recording("a.csv") as recording:
        return recording


@pytest.fixture
def score(run):
    def score(*arguments):
        outcome = run("score", *arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out, parse_constant=pytest.fail) | {"err": outcome.err}

    return score


def counts(figures):
    return figures["true"], figures["hits"], figures["false"]


def write(kind, items, format, recording):
    path = "out.label" if format == "hasc" else f"out.{format}"
    if format != "hdf5":
        write_table(kind, items, path, format, recording=recording)
        return path
    result = Result(changes=CHANGES, settings=Settings(), span=(0, 900), recording=recording)
    save_result(result, path, **{"events": items, "age": "adult"} if kind == "events" else {})
    return path


@pytest.mark.parametrize("format", [*FORMATS, "hdf5"])
def test_changes_score_alike_in_every_format(score, signal, format):
    figures = score(write("changes", CHANGES, format, signal), "a.label")
    assert (*counts(figures), figures["false_per_hour"], figures["margin"]) == (2, 2, 1, 4, 2)
    assert figures["delay"] == (None if format in ("szcore", "mne", "edf", "hasc") else 3)
    assert "event" not in figures


@pytest.mark.parametrize("format", [*FORMATS, "hdf5"])
@pytest.mark.parametrize("count", [0, 2])
def test_events_add_szcore_scores_in_every_format(score, signal, format, count):
    figures = score(write("events", EVENTS[:count], format, signal), "sz.tsv")
    assert counts(figures["event"]) == ((2, 1, 1) if count else (2, 0, 0))
    assert counts(figures["sample"]) == ((70, 10, 30) if count else (70, 0, 0))
    assert figures["event"]["false_per_day"] == 48 * count


@pytest.mark.parametrize("format", [format for format in FORMATS if format != "szcore"])
@pytest.mark.parametrize("regimes", [[1, 2, 1], [1, 1, 1]])
def test_segments_score_as_their_boundaries(score, signal, format, regimes):
    table = pd.DataFrame({"start": [0.0, 100, 300], "end": [100.0, 300, 900], "regime": regimes})
    figures = score(write("segments", table, format, signal), "times.txt")
    assert counts(figures) == (2, 1, 1)
    assert "event" not in figures


def test_the_table(run, signal):
    outcome = run("score", write("changes", CHANGES, "json", signal), "times.txt")
    assert outcome.out.splitlines() == [
        "Changes, within 5 s",
        "          true  hits  false  unjudged    TPR    PPV    FDR     F1  covering  delay"
        "  false/hour",
        "out.json     2     2      1         0  1.000  0.667  0.333  0.800     0.777   3.50"
        "        4.00",
    ]


def test_without_a_length_the_rates_are_unknown_and_it_says_so(score, signal):
    path = write("changes", CHANGES, "csv", signal)
    figures = score(path, "times.txt")
    assert (figures["f1"], figures["covering"], figures["false_per_hour"]) == (0.8, None, None)
    assert "--duration" in figures["err"]
    assert score(path, "times.txt", "--duration", "30min")["false_per_hour"] == 2
    assert score(path, "times.txt", "--recording", "a.csv")["false_per_hour"] == 4
    assert score(path, "times.txt", "--margin", "0.5")["hits"] == 1
    write_table("events", EVENTS, "events.csv")
    itself = score("events.csv", "events.csv")["event"]
    assert (itself["f1"], itself["false_per_day"]) == (1, None)


def test_only_the_part_that_was_watched_is_scored(score, signal):
    write_table("changes", CHANGES[1:], "part.json", recording=signal, span=(200, 800))
    figures = score("part.json", "times.txt")
    assert (*counts(figures), figures["false_per_hour"], figures["err"]) == (1, 1, 1, 6, "")


def test_samples_are_not_hours(score, run):
    write_table("changes", CHANGES, "out.json", recording=open_recording(np.zeros(900)))
    assert score("out.json", "times.txt")["false_per_hour"] is None
    assert "no sampling rate" in run("score", "out.json", "times.txt", "--margin", "2s").err


def test_only_chooses_the_labels(score, signal):
    path = write("events", EVENTS, "json", signal)
    assert counts(score(path, "sz.tsv", "--only", "IMPD")["event"]) == (1, 1, 1)
    assert score(path, "sz.tsv", "--only", "impd", "--only", "foc")["event"]["hits"] == 2
    assert "There are 'sz_foc', 'sz', 'impd'" in score(path, "sz.tsv", "--only", "spike")["err"]


def test_files_that_do_not_fit_are_warned_of(score, signal, tmp_path):
    path = write("changes", CHANGES, "json", signal)
    (tmp_path / "samples.txt").write_text("10000\n50000\n")
    assert "2 of 2 labels lie outside" in score(path, "samples.txt")["err"]
    assert "2 of 2 detections lie after" in score("samples.txt", "sz.tsv")["err"]
    assert "DETECTIONS first" in score("times.txt", path)["err"]


def test_a_result_names_its_helsinki_baby(score, signal, tmp_path):
    for expert, last in {"A": 100, "B": 105, "C": 110}.items():
        rows = "".join(f"0,{int(95 <= second < last)}\n" for second in range(900))
        (tmp_path / f"annotations_2017_{expert}.csv").write_text("1,2\n" + rows)
    signal.path = tmp_path / "gone" / "eeg2.edf"
    path = write("events", EVENTS, "json", signal)
    assert score(path, ".")["sample"]["true"] == 5
    assert score(path, ".", "--expert", "majority")["sample"]["true"] == 10
    assert score(path, ".", "--recording", "eeg1.edf")["sample"]["true"] == 0


def test_a_folder_is_scored_file_by_file_and_pooled(score, run, signal, tmp_path):
    for subject, events in {"sub-1": EVENTS, "sub-2": [], "sub-3": []}.items():
        for tree in ("results", "data"):
            (tmp_path / tree / subject).mkdir(parents=True)
        name = f"{subject}/{subject}_events.tsv"
        write_table("events", events, f"results/{name}", recording=signal)
        if subject != "sub-3":
            (tmp_path / "data" / name).write_text((tmp_path / "sz.tsv").read_text())
    (tmp_path / "results/summary.tsv").write_text("file\tstatus\n")
    figures = score("results", "data")
    assert (*counts(figures["event"]), figures["event"]["false_per_day"]) == (4, 1, 1, 48)
    assert counts(figures["recordings"]["sub-2/sub-2_events.tsv"]["event"]) == (2, 0, 0)
    assert "for want of labels: sub-3_events.tsv" in figures["err"]
    assert "labels one recording" in run("score", "results", "sz.tsv").err
    assert "its own labels" in run("score", "results", "results").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.json times.txt", "There is no file none.json"),
        ("times.txt none.tsv", "There is no file none.tsv"),
        ("a.csv times.txt", "looks like a recording"),
        ("times.txt sz.tsv --recording b.csv", "There is no file b.csv"),
        ("times.txt sz.tsv --duration 0", "--duration is 0"),
        ("times.txt sz.tsv --rate 10", "--recording"),
        (". sz.tsv", "holds no results"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    outcome = run("score", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert message in outcome.err
