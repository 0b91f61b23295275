"""`mogpcpd summary`, on made-up tables and a simulated recording."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from tests.mogpcpd.seizures.signals import RATE, background, with_rhythm

from .helpers import assert_refused

HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, seizures, length=7200, start="2024-05-14 23:30:00", calm=()):
    rows = [(*span, "sz", "0.90") for span in seizures] + [(*span, "bckg", "n/a") for span in calm]
    lines = ("\t".join(map(str, [*row, "n/a", start, f"{length:.2f}"])) + "\n" for row in rows)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(HEADER + "".join(lines))
    return name


def cells(run, names, *arguments):
    outcome = run("summary", *arguments, "--format", "json")
    assert outcome.status == 0, outcome.err
    return [tuple(row[name] for name in names.split()) for row in json.loads(outcome.out)["rows"]]


FIGURES = "watched_seconds events event_seconds minutes_per_hour"


def test_a_cohort_by_recording_and_by_patient_with_its_reviews(run):
    write("out/sub-01/a_events.tsv", [(10, 60), (500, 120)])
    write("out/sub-01/a_kept.tsv", [(500, 120)])
    write("out/sub-01/b_events.tsv", [(0, 60)], 3600)
    write("out/sub-02/a_events.tsv", [], 3600, calm=[(0, 3600)])
    assert cells(run, f"recording {FIGURES} reviewed", "out") == [
        ("sub-01/a", 7200, 1, 120, 1, "yes"),
        ("sub-01/b", 3600, 1, 60, 1, "no"),
        ("sub-02/a", 3600, 0, 0, 0, "no"),
    ]
    assert cells(run, f"patient {FIGURES} reviewed", "out", "--by=patient") == [
        ("sub-01", 10800, 2, 180, 1, "partly"),
        ("sub-02", 3600, 0, 0, 0, "no"),
    ]
    named = cells(
        run, "patient recordings reviewed", "out", "--by=patient", "--patient=[ab]$", "--reviewed"
    )
    assert named == [("a", 2, "yes"), ("b", 1, "yes")]
    total = run("summary", "out").out.splitlines()[-1]
    assert total.split() == ["all", "14400", "2", "180", "0.75", "partly"]


def test_a_seizure_over_midnight_counts_once_and_its_seconds_where_they_lie(run):
    assert cells(run, f"day {FIGURES}", write("a.tsv", [(1770, 90)]), "--by=day") == [
        ("2024-05-14", 1800, 1, 30, 1),
        ("2024-05-15", 5400, 0, 60, 0.6667),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_hours_agree_with_counting_every_second(run, seed):
    random = np.random.default_rng(seed)
    edges = np.sort(random.choice(30000, 40, replace=False)).reshape(-1, 2)
    spans = [(first, last - first) for first, last in edges.tolist()]
    start = datetime(2024, 2, 28, 20) + timedelta(seconds=int(random.integers(3600)))
    write("a.tsv", spans[::2], 30000, str(start), calm=spans[1::2])
    expected = {}
    for number, (first, last) in enumerate(edges.tolist()):
        for second in range(first, last):
            hour = f"{start + timedelta(seconds=second):%Y-%m-%d %H:00}"
            own = (1, 0, 0) if number % 2 else (1, second == first, 1)
            expected[hour] = tuple(np.add(expected.get(hour, 0), own))
    found = cells(run, "hour watched_seconds events event_seconds", "a.tsv", "--by=hour")
    assert {hour: tuple(own) for hour, *own in found if own[0]} == expected


def test_a_zone_gives_a_day_of_25_hours_and_an_hour_that_comes_twice(run):
    write("a.tsv", [(25 * 3600 + 1800, 60)], 28 * 3600, "2024-10-26 23:00:00")
    zone = "--timezone=Europe/Berlin"
    days = cells(run, "watched_seconds events", "a.tsv", "--by=day", zone)
    assert days == [(3600, 0), (25 * 3600, 1), (2 * 3600, 0)]
    hours = cells(run, "hour recordings watched_seconds", "a.tsv", "--by=hour", zone)
    assert hours[3:5] == [("2024-10-27 02:00", 1, 7200), ("2024-10-27 03:00", 1, 3600)]


def test_hours_follow_the_stamps_of_the_recording_that_a_result_names(run):
    start = datetime(2024, 3, 31, 1)
    stamps = (start + timedelta(minutes=at + 60 * (at >= 60)) for at in range(120))
    Path("eeg.csv").write_text("time,Cz\n" + "".join(f"{at},{at.minute}\n" for at in stamps))
    about = {"source": "eeg.csv", "start_time": start.isoformat(), "stop": 7200}
    Path("a.json").write_text(
        json.dumps(about | {"events": [{"onset": 4000, "duration": 9, "label": "sz"}]})
    )
    assert cells(run, "hour events", "a.json", "--by=hour") == [
        ("2024-03-31 01:00", 0),
        ("2024-03-31 03:00", 1),
    ]


@pytest.mark.parametrize("name", ["a.tsv", "a.json", "a.h5"])
def test_only_the_time_that_was_watched_counts(run, name):
    samples = with_rhythm(background(400), 300, 30, 6, end=4)
    samples[100 * RATE : 200 * RATE] = np.nan
    np.save("eeg.npy", samples)
    run("annotate", "eeg.npy", "--rate", RATE, "--start=40", "--stop=380", "--out", name)
    assert cells(run, f"{FIGURES} reviewed", name) == [(240, 1, 30, 7.5, "no")]
    assert cells(run, "hour", name, "--by=hour") == [("hour 1",)]


def test_a_sheet_with_no_length_has_no_burden_until_it_is_given(run):
    Path("a.csv").write_text("start,end,label\n10,40,seizure\n20,70,seizure\n90,95,blink\n")
    assert cells(run, f"{FIGURES} reviewed", "a.csv") == [(None, 1, 60, None, "unknown")]
    assert "--duration" in run("summary", "a.csv").err
    assert cells(run, FIGURES, "a.csv", "--duration=30min") == [(1800, 1, 60, 2)]


@pytest.mark.parametrize("by", ["recording", "patient", "hour", "day"])
def test_names_stay_text_in_the_sheet_and_the_plot(run, by):
    write("out/=1+$x_$_events.tsv", [(10, 60)])
    assert run("summary", "out", "--by", by, "--out=a.csv", "--plot=a.svg").status == 0
    assert list(csv.reader(Path("a.csv").read_text().splitlines()))[1][0] == "'=1+$x_$"
    assert "=1+$x_$" in Path("a.svg").read_text()


@pytest.mark.parametrize("start", ["14/05/2024 23:30", "5/14/2024 11:30 PM", "14.05.2024 23:30:00"])
def test_a_start_that_a_spreadsheet_rewrote_is_read(run, start):
    rows = cells(run, "day events", write("a.tsv", [(2000, 60)], start=start), "--by=day")
    assert rows == [("2024-05-14", 0), ("2024-05-15", 1)]


def test_a_doubtful_date_and_a_label_that_is_not_counted_are_named(run):
    path = Path(write("a.tsv", [(10, 60), (500, 30)], start="04/05/2024 23:30"))
    path.write_text(path.read_text().replace("sz", "chewing", 1))
    assert cells(run, "day event_seconds", "a.tsv", "--by=day") == [("day 1", 30)]
    notes = " ".join(run("summary", "a.tsv").err.split())
    assert "'04/05/2024 23:30' is no clear date" in notes
    assert "Not counted as seizures: 'chewing'" in notes


def test_a_table_that_is_cut_anywhere_in_its_last_row_names_the_file_and_the_row(run):
    whole = Path(write("a.tsv", [(10, 60), (500, 120)])).read_text()
    for size in range(whole.index("500") + 1, len(whole) - len(".00\n")):
        Path("a.tsv").write_text(whole[:size])
        assert_refused(run("summary", "a.tsv"), "a.tsv, line 3")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("onset,duration,label\n5,9,sz\nsoon,9,sz\n", "a.txt, line 3"),
        ("onset,duration,label\n5,9,sz\n50,1", "a.txt, line 3"),
        ('{"events": [{"onset": 5, "duration": 9}, {"duration": 9}]}', "a.txt, label 2"),
        ('{"changes": [{"time": 5}]}', "no seizures"),
        ("", "a.txt is empty"),
    ],
)
def test_labels_that_cannot_be_summarized_are_refused(run, text, words):
    Path("a.txt").write_text(text)
    assert_refused(run("summary", "a.txt"), words)


def test_nothing_is_counted_twice_or_overwritten(run):
    write("a_events.tsv", [(10, 60)])
    assert_refused(run("summary", ".", "--out=a_events.tsv", "--overwrite"), "an input")
    assert_refused(run("summary", ".", "--patient=x"), "matches nothing")
    Path("a_events.json").write_text("[]")
    assert_refused(run("summary", "."), "twice")
