"""The command that refits the annotator, on a simulated corpus of three people."""

import json
import tomllib

import numpy as np
import pytest

from experiments.annotator import main
from experiments.training import fitting
from experiments.training.figures import count
from mogpcpd import Event
from mogpcpd.seizures.weights import SHIPPED
from tests.mogpcpd.seizures.signals import RATE, assert_spans, background, find, with_rhythm


def eeg(seed):
    return with_rhythm(background(200, 6, seed=seed), 120, 40, 6, end=4, columns=range(3))


def test_weights_are_refitted_and_each_person_is_left_out(tmp_path, capsys, monkeypatch):
    entries, sizes, fit = [], [], fitting.fit
    for seed, person in enumerate("aabc"):
        table = np.c_[np.arange(200 * RATE) / RATE, eeg(seed)]
        np.savetxt(
            tmp_path / f"{seed}.csv", table, "%.6f", ",", header="time,a,b,c,d,e,f", comments=""
        )
        truth = {"seizures": [[120, 160]], "ignore": [[115, 200]]}
        entries.append({"suite": "simulated", "file": f"{seed}.csv", "person": person, **truth})
    (tmp_path / "cases.json").write_text(json.dumps(entries))
    monkeypatch.setattr(
        fitting, "fit", lambda own, *rest: sizes.append(len(own[0])) or fit(own, *rest)
    )
    assert (
        main(["--data", str(tmp_path), "--out", str(tmp_path / "w.toml"), "--simulated", "50"]) == 0
    )
    left_out = capsys.readouterr().out.partition("With each of 3 people left out")[2]
    assert "| all       | 0.13  | 4 of 4 " in left_out
    whole, _, without_a, without_b, _ = sizes
    assert whole - without_a == pytest.approx(2 * (whole - without_b), rel=0.2)
    weights = tomllib.loads((tmp_path / "w.toml").read_text())["adult"]
    assert_spans(find(eeg(9), weights=weights), [(120, 160)])
    assert main(["--data", str(tmp_path), "--out", str(tmp_path / "0.csv")]) == 2


def test_the_shipped_weights_are_a_few_hundred_numbers():
    tables = tomllib.loads(SHIPPED.read_text()).values()
    assert sum(np.count_nonzero(row) for table in tables for row in table.values()) < 400


def test_events_are_counted_against_seizures_and_ignored_spans():
    entry = {"suite": "", "seizures": [(100, 130), (700, 720)], "ignore": [(95, 195)]}
    events = [
        Event(onset=onset, duration=40, confidence=confidence, channels=(), declared_time=onset + 9)
        for onset, confidence in ((102, 0.9), (180, 0.8), (400, 0.6))
    ]
    tally = count(entry, 1000, events)
    assert (tally.found, tally.false, tally.flagged, tally.watched) == ([0.9], [0.6], 65, 900)
    assert (tally.onset_errors, tally.alerts, tally.ranking) == ([2], [11], 1)
    assert tally.cells()[1:8] == ["1 of 2", "1% to 99%", "47%", "0", "1", "96.0", "2.4 to 534.9"]
