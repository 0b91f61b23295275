import json

import numpy as np
import pytest

from mogpcpd.data import StoreWriter
from tests.data.recordings import integers, noise, write_edf


@pytest.fixture
def night(tmp_path):
    signals = [("Fz", integers(32)), ("Resp", integers(8)), ("Cz", integers(32))]
    texts = {1: b"+1.5\x154\x14spike\x1b[2J\x14\0"}
    return write_edf(tmp_path / "night.edf", signals, stamps=[0, 1, 4, 5], texts=texts)


def test_the_table_shows_what_was_understood(run, night):
    lines = [" ".join(line.split()) for line in run("info", night).out.splitlines()]
    assert {
        "Format EDF+D",
        "Rate 8 Hz",
        "Length 6 s, 48 samples",
        "Start 2021-03-02 04:05:06",
        "2 Cz uV",
        "1 Resp uV 2 Hz",
        "2.00 s for 2 s",
        r"1.50 s for 4 s spike\x1b[2J",
    } <= set(lines)


def test_json_has_the_same_facts(run, night):
    facts = json.loads(run("info", night, "--format", "json").out)
    assert (facts["channels"], facts["positions"], facts["duration"]) == (["Fz", "Cz"], [0, 2], 6)
    assert facts["left_out"] == [{"position": 1, "name": "Resp", "unit": "uV", "rate": 2}]
    assert facts["gaps"] == [{"onset": 2, "duration": 2}]
    assert facts["labels"] == [{"onset": 1.5, "duration": 4, "text": "spike\x1b[2J"}]


def test_options_show_their_effect(run, night):
    assert "Fz-Cz" in run("info", night, "--montage", "bipolar").out
    unknown = run("info", night, "--channels", "Oz")
    assert unknown.status == 1 and "Fz, Resp, Cz" in unknown.err


def test_a_file_with_no_rate_counts_samples(run, tmp_path):
    np.save(tmp_path / "a.npy", noise(1500, 2))
    assert "Length    1,500 samples" in run("info", tmp_path / "a.npy").out
    assert "2 h 5 min," in run("info", tmp_path / "a.npy", "--rate", 0.2).out


def test_a_store_that_is_still_empty_is_shown(run, tmp_path):
    with StoreWriter(tmp_path / "live.h5", 2, rate=50):
        assert "not closed by its writer" in run("info", tmp_path / "live.h5").out
