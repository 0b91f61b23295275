import csv
import io
import json
import re
from dataclasses import replace
from datetime import datetime
from urllib.parse import unquote

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from mogpcpd import Change, Event, InputError
from mogpcpd.data import open_recording
from mogpcpd.data.labels import read_label_file
from mogpcpd.data.labels.cells import as_cell, from_cell
from mogpcpd.tables.formats import FORMATS, STREAM_FORMATS, format_of, format_table, write_table

NAMES = ("=1+1", "<b>x</b>", "a,-b", "c;@d", 'q"#\t\xb5', "+1")
FIRST = Change(
    index=1234,
    time=12.34,
    declared_index=1599,
    declared_time=15.99,
    score=31.5,
    channels=("Cz", "Pz"),
    kind="power",
    band=(8.0, 13.0),
)
CHANGES = [FIRST, replace(FIRST, time=250.0, declared_time=254.0, channels=NAMES, band=None)]
EVENTS = [
    Event(onset=12.5, duration=30.25, confidence=0.75, channels=("Cz", "Pz")),
    Event(onset=250.0, duration=10.0, confidence=0.5, channels=NAMES),
]
SEGMENTS = pd.DataFrame(
    {"start": [0, 100.5], "end": [100.5, 400], "regime": [1, 2], "level_a,=1": [-0.5, np.nan]}
)
ITEMS = {"changes": CHANGES, "events": EVENTS, "segments": SEGMENTS}
SPANS = {
    "changes": [(12.34, 0), (250, 0)],
    "events": [(12.5, 30.25), (250, 10)],
    "segments": [(0, 100.5), (100.5, 299.5)],
}
CASES = [(k, f) for k in ITEMS for f in FORMATS if (k, f) != ("segments", "szcore")]


@pytest.fixture
def recording():
    recording = open_recording(np.zeros((40_000, 2)), rate=100)
    recording.start_time, recording.clock_start = datetime(2021, 3, 4, 5, 6, 7), 5000.25
    return recording


@pytest.fixture
def written(tmp_path, recording):
    def written(kind, format, count=2):
        path = tmp_path / {"mne": "out.txt", "hasc": "out.label"}.get(format, f"out.{format}")
        write_table(kind, ITEMS[kind][:count], path, format, recording=recording)
        return path

    return written


@pytest.mark.parametrize(("kind", "format"), CASES)
@pytest.mark.parametrize("count", [0, 1, 2])
def test_every_output_reads_back(written, recording, kind, format, count):
    file = read_label_file(written(kind, format, count), recording=recording)
    assert [(label.onset, label.duration) for label in file.labels] == SPANS[kind][:count]
    if kind == "changes" and count and format in ("table", "json", "jsonl", "csv", "tsv", "bids"):
        assert file.declared == (15.99, 254)[:count]


@pytest.mark.parametrize("kind", ITEMS)
@pytest.mark.parametrize("format", ["mne", "edf"])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_mne_reads_the_annotations(written, kind, format, count):
    marks = mne.read_annotations(written(kind, format, count))
    assert list(zip(marks.onset, marks.duration, strict=True)) == SPANS[kind][:count]
    first = {"changes": "change/Cz/Pz", "events": "sz/Cz/Pz", "segments": "regime1"}[kind]
    assert list(marks.description[:1]) == [first][:count]


def test_mne_keeps_any_name_in_percent_encoding(written):
    marks = mne.read_annotations(written("events", "mne"))
    assert unquote(marks.description[1]) == "/".join(["sz", *NAMES])


@pytest.mark.parametrize("count", [0, 2])
def test_edfio_reads_the_annotations_and_the_start(written, recording, count):
    edf = edfio.read_edf(written("events", "edf", count))
    assert [(mark.onset, mark.duration) for mark in edf.annotations] == SPANS["events"][:count]
    assert edf.startdatetime == recording.start_time
    assert all("\xb5" in mark.text for mark in edf.annotations[1:])


def test_szcore_is_spelt_as_specified_and_scores_in_timescoring(written):
    path = written("events", "szcore")
    assert path.read_text().splitlines()[:2] == [
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration",
        "12.50\t30.25\tsz\t0.75\tCz,Pz\t2021-03-04 05:06:07\t400.00",
    ]
    table = pd.read_csv(path, sep="\t")
    spans = list(zip(table.onset, table.onset + table.duration, strict=True))
    seconds = round(table.recordingDuration[0])
    score = EventScoring(Annotation([(20, 40)], 1, seconds), Annotation(spans, 1, seconds))
    assert (score.tp, score.fp) == (1, 1)


def test_szcore_with_no_seizure_is_one_background_row(recording):
    rows = format_table("events", [], "szcore", recording=recording).splitlines()[1:]
    assert rows == ["0.00\t400.00\tbckg\tn/a\tn/a\t2021-03-04 05:06:07\t400.00"]


@pytest.mark.parametrize("kind", ITEMS)
def test_bids_begins_with_its_columns_and_leaves_no_cell_empty(written, kind):
    table = pd.read_csv(written(kind, "bids"), sep="\t", keep_default_na=False)
    assert list(table.columns[:3]) == ["onset", "duration", "trial_type"]
    assert not (table == "").any(axis=None)


def test_hasc_is_on_the_signals_clock(recording):
    text = format_table("segments", SEGMENTS, "hasc", recording=recording)
    assert text == "5000.25,5100.75,regime1\n5100.75,5400.25,regime2\n"
    assert format_table("changes", [FIRST], "hasc", recording=recording) == "5012.59,,change\n"


def test_json_is_strict_and_keeps_names_exactly(recording):
    text = format_table("changes", CHANGES, "json", recording=recording, span=(100, 30_000))
    whole = json.loads(text)
    assert (whole["version"], whole["start"], whole["stop"]) == (1, 1, 300)
    assert whole["changes"][1]["channels"] == list(NAMES)
    assert (
        json.loads(format_table("segments", SEGMENTS, "json"))["segments"][1]["level_a,=1"] is None
    )


@pytest.mark.parametrize(
    ("kind", "format"),
    [(k, f) for k, f in CASES if f in ["csv", "tsv", "szcore", "bids", "mne", "hasc"]],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_cell_is_a_formula_however_a_spreadsheet_splits_it(written, kind, format, delimiter):
    rows = csv.reader(io.StringIO(written(kind, format).read_text("utf-8")), delimiter=delimiter)
    cells = [cell.lstrip(' "') for row in rows for cell in row]
    assert [cell for cell in cells if re.match(r"[=+@]|-(?!\d)", cell)] == []


@pytest.mark.parametrize("text", ["=1+1", " =1", "a;-b,@c", "it's", "Fp1-F7"])
def test_a_guarded_cell_reads_back(text):
    assert from_cell(as_cell(text)) == text


def test_a_name_cannot_drive_the_terminal():
    text = format_table("changes", [replace(FIRST, channels=("\x1b[2J\n",))])
    assert text.splitlines()[1].endswith(r"\x1b[2J\n")


@pytest.mark.parametrize("format", STREAM_FORMATS)
def test_rows_printed_one_by_one_equal_the_whole(format):
    pieces = [format_table("changes", [change], format, header=False) for change in CHANGES]
    whole = format_table("changes", CHANGES, format)
    assert format_table("changes", [], format) + "".join(pieces) == whole


def test_the_name_chooses_the_format():
    assert format_of("a.TSV", "changes") == "tsv"
    assert format_of("a_events.tsv", "changes") == "bids"
    assert format_of("a.tsv", "events") == "szcore"
    with pytest.raises(InputError, match="--format"):
        format_of("a.xlsx", "changes")


def test_nothing_is_overwritten_unasked_and_the_recording_never(tmp_path, recording):
    path = recording.path = tmp_path / "a.csv"
    path.write_text("kept")
    with pytest.raises(InputError, match="already exists"):
        write_table("changes", CHANGES, path)
    with pytest.raises(InputError, match="the recording itself"):
        write_table("changes", CHANGES, path, recording=recording, overwrite=True)
    assert path.read_text() == "kept"


def test_szcore_needs_seconds():
    with pytest.raises(InputError, match="--rate"):
        format_table("changes", [], "szcore", recording=open_recording(np.zeros(50)))
