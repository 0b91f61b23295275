"""Folders of events, scored as SzCORE's own scorer does."""

import json
from pathlib import Path

import pytest

from mogpcpd.data import Label
from mogpcpd.data.labels import find_labels, read_labels, seizures
from tests.data.formats.test_bids import write_edf

HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
ONE, THREE = [(600, 40)], [(600, 40), (1600, 40), (2600, 40)]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, spans, length=3600):
    rows = [f"{a}\t{b}\tsz" for a, b in spans] or [f"0\t{length}\tbckg"]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(HEADER + "".join(f"{row}\tn/a\tn/a\tn/a\t{length}\n" for row in rows))


def write_run(subject, number, true, found, results="results"):
    name = f"sub-{subject}/eeg/sub-{subject}_run-{number}_events.tsv"
    write(f"reference/{name}", true)
    if found is not None:
        write(f"{results}/{name}", found)


def scores(run, results="results"):
    return json.loads(run("score", results, "reference", "--format", "json").out)


@pytest.mark.parametrize("results", ["results", "reference/out", "reference/derivatives/mogpcpd"])
def test_a_reference_with_no_result_counts_as_no_detections(run, results):
    write_run(1, 0, ONE, ONE, results)
    write_run(1, 1, ONE, None)
    write_run(2, 0, ONE, None)
    figures = scores(run, results)
    assert (figures["event"]["true"], figures["event"]["hits"]) == (3, 1)
    assert figures["subject_mean"]["event"]["sensitivity"] == 0.25
    assert "want of a result: sub-1/eeg/sub-1_run-1" in run("score", results, "reference").err


def test_counts_add_within_a_subject_and_subjects_are_averaged(run):
    write_run(1, 0, THREE, THREE)
    write_run(1, 1, ONE, [])
    write_run(2, 0, THREE[:2], THREE[2:])
    write_run(3, 0, [], [])
    figures = scores(run)
    expected = {"sensitivity": 0.375, "precision": 0.5, "f1": 3 / 7, "false_per_day": 8}
    assert figures["subject_mean"]["event"] == pytest.approx(expected)
    assert figures["subject_sd"]["event"]["sensitivity"] == 0.375
    assert figures["subjects"]["sub-1"]["event"]["hits"] == 3
    assert "events, mean 0.375 0.500" in " ".join(run("score", "results", "reference").out.split())


def test_times_are_cut_down_to_whole_seconds(run):
    write_run(1, 0, [(100.7, 10)], [(100.2, 5)])
    assert [scores(run)["sample"][name] for name in ("sensitivity", "precision")] == [0.5, 1]


def test_a_chb_mit_file_that_its_summary_does_not_list_has_no_seizure(run):
    for name in ("chb24_01", "chb24_02", "other"):
        write_edf(Path(f"reference/chb24/{name}.edf"))
        write(f"results/chb24/{name}_events.tsv", [(40, 20)], length=120)
    Path("reference/chb24/chb24-summary.txt").write_text(
        "File Name: chb24_01.edf\nNumber of Seizures in File: 1\n"
        "Seizure Start Time: 40 seconds\nSeizure End Time: 60 seconds\n"
    )
    figures = scores(run)
    assert (figures["event"]["hits"], figures["event"]["false"]) == (1, 1)
    assert list(figures["subjects"]) == ["chb24"]


def test_a_csv_bi_file_lies_beside_its_recording_and_names_types_of_seizure():
    kinds = [
        "bckg",
        "seiz",
        "nesz",
        *(f"{k}sz" for k in ["fn", "gn", "sp", "cp", "ab", "tn", "cn", "tc", "at", "my"]),
    ]
    rows = "".join(f"TERM,{10 * n}.0,{10 * n + 5}.0,{kind},1.0\n" for n, kind in enumerate(kinds))
    header = "# version = csv_v1.0.0\n#\nchannel,start_time,stop_time,label,confidence\n"
    Path("a.csv_bi").write_text(header + rows)
    assert find_labels("a.edf") == Path("a.csv_bi")
    expected = [Label(10 * n, 5, kind) for n, kind in enumerate(kinds) if n not in (0, 2)]
    assert seizures(read_labels("a.csv_bi")) == expected
