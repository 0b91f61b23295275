"""Timestamps on what is found, wherever it goes; and MNE's annotations."""

import csv
import io
import json
import pickle
from dataclasses import asdict, replace
from datetime import datetime, timedelta

import mne
import numpy as np
import pandas as pd
import pytest

from mogpcpd import Annotation, Event, annotate, detect
from mogpcpd.pictures import write_report
from mogpcpd.storage.result_file import read_result
from tests.data.eeg_files import START, make_raw
from tests.mogpcpd.cli.helpers import json_lines, step_samples

from .reviewer import Reviewer

CALENDARS = {
    "days": pd.date_range("2023-01-01", periods=290),
    "trading days": pd.bdate_range("2022-01-03", periods=293).delete([5, 40, 41]),
    "months": pd.date_range("2000-01-01", periods=290, freq="MS"),
    "hours in a zone": pd.date_range("2024-03-28", periods=290, freq="h", tz="Europe/Berlin"),
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sales(name):
    return pd.DataFrame({"date": CALENDARS[name], "sales": step_samples(290)[:, 0]})


@pytest.mark.parametrize("name", CALENDARS)
def test_a_change_and_its_segment_have_the_date_of_their_row(tmp_path, name):
    dates, result = CALENDARS[name], detect(sales(name))
    (change,) = result.changes
    assert (change.index, change.timestamp) == (150, dates[150])
    assert change.time == (150 if name == "months" else (dates[150] - dates[0]).total_seconds())
    assert [segment.timestamp for segment in result.segments] == list(dates[[0, 150]])
    table = result.segment_table()
    assert (list(table["timestamp"]), table["start"][1]) == (list(dates[[0, 150]]), change.time)
    result.save(tmp_path / "result.h5")
    assert read_result(tmp_path / "result.h5").changes[0].timestamp == dates[150]


@pytest.mark.parametrize("name", CALENDARS)
def test_the_plots_axis_has_dates_where_their_rows_are_drawn(name):
    result = detect(sales(name))
    axes = result.plot().axes[0]
    dates, rate = CALENDARS[name].tz_localize(None), result.recording.rate or 1
    rows = [dates.searchsorted(pd.Timestamp(label.get_text())) for label in axes.get_xticklabels()]
    assert len(rows) >= 3 and np.abs(axes.get_xticks() * rate - rows).max() < 1
    lines = (line for marks in axes.collections for line in marks.get_segments())
    assert {round(line[0, 0] * rate) for line in lines} == {150}


def test_the_review_page_has_each_rows_date(tmp_path, browser):
    write_report(detect(sales("trading days")), tmp_path / "a.html")
    page = Reviewer(browser, (tmp_path / "a.html").as_uri())
    assert page.run("return DATA.dates") == list(CALENDARS["trading days"].strftime("%Y-%m-%d"))
    assert "change of level at 2022-08-04" in page.text("#heading")


def test_a_dated_change_is_still_plain_data_and_keeps_its_date_when_copied():
    (change,) = detect(sales("days")).changes
    assert json.loads(json.dumps(asdict(change)))["index"] == 150
    for copy in (replace(change, score=1), pickle.loads(pickle.dumps(change))):
        assert copy.timestamp == CALENDARS["days"][150]


def test_a_source_with_no_calendar_has_no_timestamps():
    result = detect(step_samples(290))
    assert result.changes[0].timestamp is result.segments[0].timestamp is None
    assert "timestamp" not in result.segment_table()


@pytest.mark.parametrize("segments", [(), ("--segments",)])
@pytest.mark.parametrize("format", ["table", "json", "jsonl", "csv", "tsv", "bids"])
def test_every_table_gives_the_date(run, format, segments):
    sales("trading days").to_csv("sales.csv", index=False)
    out, date = run("detect", "sales.csv", "--format", format, *segments).out, "2022-08-04"
    if format == "table":
        assert f"{date} 00:00:00" in out
        return
    if format.startswith("json"):
        rows = json_lines(out) if format == "jsonl" else list(json.loads(out).values())[-1]
    else:
        rows = list(csv.DictReader(io.StringIO(out), delimiter="," if format == "csv" else "\t"))
    assert rows[-1]["timestamp"] == f"{date}T00:00:00"


def test_standard_input_gives_the_date_as_it_goes(run, monkeypatch):
    text = sales("months").to_csv(index=False).encode()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text)))
    header, row = run("detect", "-", "--format", "csv").out.splitlines()
    assert header.endswith(",timestamp") and row.endswith(",2012-07-01T00:00:00")


def test_a_dated_label_scores_against_the_change_on_that_row(run):
    sales("trading days").to_csv("sales.csv", index=False)
    pd.DataFrame({"date": ["2022-08-04"]}).to_csv("marks.csv", index=False)
    run("detect", "sales.csv", "--out", "found.h5")
    score = json.loads(run("score", "found.h5", "marks.csv", "--format", "json").out)
    assert (score["hits"], score["false"]) == (1, 0)


@pytest.mark.parametrize("dated", [True, False])
def test_changes_become_annotations_on_their_own_samples_of_a_cropped_raw(dated):
    raw = make_raw(step_samples(390), 5, ["Cz"], dated=dated, first_samp=35).crop(20)
    result = detect(raw)
    raw.set_annotations(result.to_mne())
    events, _ = mne.events_from_annotations(raw, verbose="error")
    assert (events[:, 0] - raw.first_samp).tolist() == [50, 200]
    assert list(raw.annotations.ch_names) == [("Cz",)] * 2
    assert result.changes[0].timestamp == (START + timedelta(seconds=37) if dated else None)


def test_events_are_dated_and_add_to_a_raws_own_annotations():
    times = np.arange(210 * 100)[:, None] / 100
    eeg = np.random.default_rng(0).normal(size=(len(times), 2))
    eeg += 5 * np.sin(2 * np.pi * 4 * times + [0, 1]) * ((times >= 110) & (times < 140))
    raw = make_raw(40 * eeg, 100, ["Fp1", "Cz"])
    raw.set_annotations(mne.Annotations([30], [0], ["eyes shut"])).crop(10)
    annotation = annotate(raw)
    assert [event.timestamp for event in annotation.events] == [
        datetime(2024, 5, 14, 9, 1, 50, tzinfo=START.tzinfo)
    ]
    raw.set_annotations(raw.annotations + annotation.to_mne())
    assert list(zip(raw.annotations.onset, raw.annotations.description, strict=True)) == [
        (30, "eyes shut"),
        (110, "sz"),
    ]
    derived = Event(onset=5, duration=9, confidence=1, channels=("Fp1-Cz",))
    raw.set_annotations(Annotation(events=[derived], result=annotation.result).to_mne())
    assert (raw.annotations.onset[0], raw.annotations.ch_names[0]) == (15, ())
