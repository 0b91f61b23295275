"""`mogpcpd summary` of motion, on simulated recordings whose changes the tests place."""

import csv
import json
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.simulation.devices import START, STEPS, simulate_hours, write_gt3x
from mogpcpd.activity.names import Activities
from mogpcpd.data import open_recording
from mogpcpd.tables.formats import write_table
from tests.mogpcpd.cli.helpers import assert_refused
from tests.mogpcpd.pictures.results import result_of

RATE = 10
HEADER = "start,end,regime,dominant_frequency,activity,non_wear,worn,enmo_mg,timestamp\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(run, *arguments):
    outcome = run("summary", *arguments, "--format", "json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["rows"]


def cells(run, names, *arguments):
    return [tuple(row[name] for name in names.split()) for row in rows(run, *arguments)]


def write(name, segments, start="2024-05-14 22:00", *, named=True):
    """Each segment is its hours, its activity and its ENMO. One named "" is non-wear."""
    lines, at = [HEADER], 0
    for regime, (hours, activity, enmo) in enumerate(segments, 1):
        stamp = datetime.fromisoformat(start) + timedelta(hours=at)
        shares = "0,1" if activity else "1,0"
        times = f"{3600 * at},{3600 * (at + hours)}"
        lines.append(f"{times},{regime},2,{activity or 'x'},{shares},{enmo},{stamp.isoformat()}\n")
        at += hours
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("".join(lines).replace("activity", "activity" if named else "remark"))
    return name


def saved(source, times, path, **options):
    """A result file with changes at these seconds."""
    recording = open_recording(source, **options)
    result = result_of(np.zeros((9, 3)), rate=recording.rate, preset="motion", times=times)
    changes = [replace(change, channels=recording.channels[:1]) for change in result.changes]
    result = replace(result, changes=changes, recording=recording, span=(0, recording.n_samples))
    result.save(path)
    return result


def test_segments_are_cut_at_midnight_and_non_wear_is_no_activity(run):
    day = [(1, "sit", 10), (0.5, "walk", 100), (1, "walk", 200), (2, "", ""), (0.5, "walk", 50)]
    first, second = rows(run, write("a.csv", day))
    assert first == {
        "person": "a",
        "day": "2024-05-14",
        "recorded_minutes": 120,
        "wear_minutes": 120,
        "non_wear_minutes": 0,
        "enmo_mg": 80,
        "minutes_sit": 60,
        "bouts_sit": 1,
        "minutes_walk": 60,
        "bouts_walk": 1,
    }
    assert list(second.values()) == ["a", "2024-05-15", 180, 60, 120, 125, 0, 0, 60, 2]
    assert cells(run, "minutes_walk bouts_walk", "a.csv", "--by=patient") == [(120, 2)]
    shown = run("summary", "a.csv").out.splitlines()[2].split()
    assert shown == [
        "a",
        "2024-05-15",
        "180.0",
        "60.0",
        "120.0",
        "125.0",
        "0.0",
        "(0)",
        "60.0",
        "(2)",
    ]


@pytest.mark.parametrize(
    ("start", "lengths"),
    [
        ("2024-03-30 12:00", [12, 23, 13]),
        ("2024-10-26 12:00", [12, 25, 11]),
        ("2024-10-26 12:00+00:00", [10, 25, 13]),
    ],
)
def test_a_zone_gives_days_of_23_and_25_hours(run, start, lengths):
    write("a.csv", [(48, "sit", 5)], start)
    assert cells(run, "minutes_sit", "a.csv") == [(720,), (1440,), (720,)]
    assert "--timezone" in run("summary", "a.csv").err
    found = cells(run, "minutes_sit bouts_sit", "a.csv", "--timezone=Europe/Berlin")
    assert found == [(60 * hours, 1) for hours in lengths]


def test_local_stamps_show_summer_time_by_themselves(run):
    stamps = pd.date_range("2024-03-30 23:00", "2024-04-01 01:00", freq="5s", tz="Europe/Berlin")
    samples = np.random.default_rng(0).normal([0, 0, 1], 0.1, (len(stamps) - 1, 3))
    table = pd.DataFrame(samples, stamps[:-1].tz_localize(None), ["x", "y", "z"])
    table.round(2).to_csv("wrist.csv", index_label="time")
    result = saved("wrist.csv", [7200, 14400], "a.h5")
    # Rows so far apart keep the file small, but make no frames in which to find regimes.
    result = replace(result, _regimes=(1, 2, 3))
    result.save("a.h5", overwrite=True)
    result.segment_table().to_csv("b.csv", index=False)
    for name in ("a.h5", "b.csv"):
        assert cells(run, "recorded_minutes", name) == [(60,), (23 * 60,), (60,)]


def test_a_result_agrees_with_counting_every_second(run):
    hours = list(simulate_hours(17, RATE, off=[3, 4]))
    labels = [label for hour in hours for label in hour.labels]
    # The device records nothing for ten minutes of the first hour.
    opening = hours[0].piece[1]
    pieces = [(0, opening[: 600 * RATE]), (1200, opening[1200 * RATE :])]
    write_gt3x(Path("a.gt3x"), [*pieces, *(hour.piece for hour in hours[1:])], RATE)
    times = sorted({3 * 3600, *(label.onset for label in labels)})[1:]
    result = saved("a.gt3x", times, "a.h5")
    model = Activities.learn([result], [labels])
    model.save("model")
    table = result.segment_table(activities=model)

    names = np.repeat(table["activity"].to_numpy(), np.diff([0, *times, 17 * 3600]).astype(int))
    names[600:1200], names[3 * 3600 : 5 * 3600] = "", ""
    samples = np.concatenate([hour.piece[1] for hour in hours]) / STEPS
    enmo = np.maximum(np.linalg.norm(samples, axis=1) - 1, 0).reshape(-1, RATE).mean(axis=1)
    midnight = (24 - START.hour) * 3600
    found = rows(run, "a.h5", "--activities=model")
    for row, day in zip(found, [slice(midnight), slice(midnight, None)], strict=True):
        assert row["wear_minutes"] == pytest.approx((names[day] != "").sum() / 60, abs=0.01)
        assert row["enmo_mg"] == pytest.approx(1000 * enmo[day][names[day] != ""].mean(), abs=0.01)
        for name, seconds in Counter(names[day][names[day] != ""]).items():
            assert row[f"minutes_{name}"] == pytest.approx(seconds / 60, abs=0.01)
    assert [row["non_wear_minutes"] for row in found] == [120, 0]


def test_what_the_sensor_cannot_give_is_left_empty_and_said(run):
    moving = np.random.default_rng(0).normal(0, 0.02, (2 * 3600 * RATE, 3))
    np.save("none.npy", moving)
    np.save("tilted.npy", 9.81 * (moving[:6000] + np.array([0, 0, 1.05])))
    for name in ("none", "tilted"):
        saved(f"{name}.npy", [], f"{name}.h5", rate=RATE)
    assert cells(run, "day wear_minutes non_wear_minutes enmo_mg", "none.h5") == [
        ("day 1", 120, None, None)
    ]
    assert "Gravity does not show" in run("summary", "none.h5").err
    notes = run("summary", "tilted.h5").err
    assert "are in m/s²" in notes
    assert "mg off one g" in notes
    Path("none.npy").unlink()
    assert_refused(run("summary", "none.h5"), "none.npy", "beside the result")


def test_a_persons_files_add_up_and_may_not_overlap(run):
    write("out/p1_a_segments.csv", [(1, "walk", 100)], "2024-05-14 08:00")
    write("out/p1_b_segments.csv", [(3, "sit", 20)], "2024-05-14 09:00")
    write("out/p2_a_segments.csv", [(2, "sit", 10)], "2024-05-14 08:00")
    figures = "person minutes_walk minutes_sit enmo_mg"
    assert cells(run, figures, "out", r"--patient=p\d") == [("p1", 60, 180, 40), ("p2", 0, 120, 10)]
    assert "p1_a, p1_b, p2_a" in run("summary", "out").err
    assert_refused(run("summary", "out", "--patient=p"), "p1_a and p2_a", "1:00:00", "--patient")


def test_regimes_of_two_recordings_are_never_added_up(run):
    write("out/p1/a_segments.csv", [(1, "walk", 9)], "2024-05-14 08:00", named=False)
    write("out/p1/b_segments.csv", [(2, "walk", 9)], "2024-05-14 23:00", named=False)
    found = cells(run, "minutes_p1/a_regime1 minutes_p1/b_regime1", "out")
    assert found == [(60, 60), (None, 60)]
    assert "means nothing in another recording" in run("summary", "out").err
    assert cells(run, "minutes_regime1", "out/p1/a_segments.csv") == [(60,)]


@pytest.mark.parametrize("format", ["tsv", "csv", "json", "jsonl", "bids"])
def test_every_table_of_segments_is_read(run, format):
    table = pd.read_csv(write("a.csv", [(1, "a", 5), (2, "", ""), (1, "b", 7)]))
    table["timestamp"] = pd.to_datetime(table["timestamp"])
    write_table("segments", table, "other", format)
    assert [row | {"person": "a"} for row in rows(run, "other")] == rows(run, "a.csv")


def test_names_stay_text_in_the_sheet_and_the_plot(run):
    write("=a.csv", [(1, "=1+$x_$", 5), (1, "wear", 5)])
    assert run("summary", "=a.csv", "--out=b.csv", "--plot=b.svg").status == 0
    (row,) = csv.DictReader(Path("b.csv").read_text().splitlines())
    assert (row["person"], row["minutes_=1+$x_$"], row["wear_minutes"]) == ("'=a", "60", "120")
    assert "=1+$x_$" in Path("b.svg").read_text()


def test_a_table_that_is_cut_in_its_last_row_is_refused(run):
    whole = Path(write("a.csv", [(1, "a", 5), (1, "b", 7)])).read_text()
    for size in range(whole.index("\n3600") + 2, whole.rindex("-"), 3):
        Path("a.csv").write_text(whole[:size])
        assert_refused(run("summary", "a.csv"), "a.csv, segment 2")


def test_what_does_not_belong_together_is_refused(run):
    write("a.csv", [(1, "a", 5)])
    Path("b.csv").write_text("onset,duration,label\n5,9,sz\n")
    Path("out").mkdir()
    Path("out/c_changes.tsv").write_text("time\tdeclared_time\n5\t7\n")
    assert_refused(run("summary", "a.csv", "b.csv"), "b.csv holds no segments")
    assert_refused(run("summary", "a.csv", "--activities=b.csv"), "needs the samples")
    assert_refused(run("summary", "a.csv", "--reviewed"), "for seizures")
    assert_refused(run("summary", "out"), "--segments")
    assert_refused(run("summary", "out/c_changes.tsv"), "--segments")
