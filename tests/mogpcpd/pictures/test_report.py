import json
import re

import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.pictures import write_report
from mogpcpd.pictures.page import closeup, details

from .results import event, noise, result_of


@pytest.fixture
def data_of(tmp_path):
    def data_of(result, **options):
        write_report(result, tmp_path / "r.html", overwrite=True, **options)
        page = (tmp_path / "r.html").read_text(encoding="utf-8")
        data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
        data["entries"] = [entry | data["closeUps"][entry["id"]] for entry in data["entries"]]
        return data

    return data_of


def holds(data, entry, time):
    return any(
        each["start"] <= time <= each["start"] + each["count"] * data["step"]
        for each in entry["stretches"]
    )


def test_a_wrong_suffix_or_an_existing_file_is_refused(tmp_path):
    result = result_of(noise(99, 1))
    for name, message in (("eeg.edf", r"\.html"), ("r.html", "already exists")):
        (tmp_path / name).write_text("mine")
        with pytest.raises(InputError, match=message):
            write_report(result, tmp_path / name, overwrite=name == "eeg.edf")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


def test_the_two_sides_show_what_changed(data_of):
    samples = noise(60 * 128, 3)
    samples[30 * 128 :, :2] += 5 * np.sin(2 * np.pi * 6 * np.arange(30 * 128) / 128)[:, None]
    (entry,) = data_of(result_of(samples, rate=128), events=[event(30, 12, "ch0")])["entries"]
    before, after = entry["sides"]
    assert (before["length"], after["length"]) == (20, 12)
    assert (np.argmax(after["logPower"]) + 1) * after["resolution"] == 6
    assert max(after["logPower"]) > max(before["logPower"]) + 2
    assert abs(before["percent"][0]) < 10 < 85 < after["percent"][0]


def test_the_sides_of_a_change_stop_at_its_neighbours(data_of):
    data = data_of(result_of(noise(6000, 1), rate=100, preset="motion", times=[8, 13, 50]))
    lengths = [[side["length"] for side in entry["sides"]] for entry in data["entries"]]
    assert lengths == [[8, 5], [5, 20], [20, 10]]


def test_a_few_events_are_held_whole(data_of):
    data = data_of(result_of(noise(200 * 256, 1), rate=256), events=[event(40, 120)])
    assert all(holds(data, data["entries"][0], time) for time in range(30, 170))
    assert data["highCuts"] == [70, 35, 15]


def test_the_gain_suits_the_onset_however_large_the_seizure_grows(data_of):
    samples = noise(120 * 64, 1)
    samples[40 * 64 :] *= 30
    assert 2 < data_of(result_of(samples, rate=64), events=[event(20, 90)])["eegLane"] < 6


def test_many_events_share_a_budget_but_keep_their_onset_and_end(data_of, monkeypatch):
    monkeypatch.setattr(closeup, "REPORT_VALUES", 110_000)
    events = [event(onset, 60) for onset in range(20, 1600, 80)]
    data = data_of(result_of(noise(1700 * 256, 2), rate=256), events=events)
    assert data["highCuts"] == [35, 15]
    assert sum(2 * s["count"] for entry in data["entries"] for s in entry["stretches"]) <= 110_000
    for entry in data["entries"]:
        for time in (entry["onset"] - 2, entry["onset"] + 6, entry["end"] - 4, entry["end"] + 4):
            assert holds(data, entry, time)


def test_of_many_channels_the_involved_ones_are_shown(data_of):
    data = data_of(result_of(noise(400, 70), rate=32), events=[event(4, 5, "ch69", "ch20")])
    (entry,) = data["entries"]
    assert len(entry["places"]) == details.MOST_TRACES
    assert {20, 69} <= set(entry["places"]) <= set(entry["packed"])


@pytest.mark.parametrize("fill", [0.0, np.nan])
@pytest.mark.parametrize("preset", ["eeg", "series"])
def test_a_dead_recording_has_no_spectrum_and_no_coupling(data_of, preset, fill):
    result = result_of(np.full((2560, 2), fill), rate=256, preset=preset, times=[0, 5])
    sides = [side for entry in data_of(result)["entries"] for side in entry["sides"]]
    assert [(side["logPower"], side["percent"]) for side in sides] == [([], [None])] * 4
