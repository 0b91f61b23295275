"""Rows of zeros in an accelerometer's export. Every signal is simulated."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mogpcpd.data import convert, open_recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text import TextStream

from .text.tables import Trickle

RATE, SLEEPS = 50, ((0, 130), (400, 401), (600, 900), (1100, 1200))
AXES = ["Accelerometer X", "Accelerometer Y", "Accelerometer Z"]


def with_zeros(mean=(0, 0, 1), deviation=0.02, decimals=3):
    samples = np.random.default_rng(0).normal(mean, deviation, (1200, len(mean))).round(decimals)
    for start, stop in SLEEPS:
        samples[start:stop] = 0
    return samples


def as_missing(samples):
    return np.array([row if row.any() else row * np.nan for row in samples])


@pytest.mark.parametrize("clock", [False, True], ids=["no clock", "clock"])
@pytest.mark.parametrize("form", ["table", "csv", "parquet"])
def test_sleep_is_a_gap_with_a_note(form, clock, tmp_path):
    source = table = pd.DataFrame(with_zeros(), columns=AXES)
    if clock:
        table.insert(0, "time", np.arange(len(table)) / RATE)
    if form != "table":
        getattr(table, f"to_{form}")(source := tmp_path / f"raw.{form}", index=False)
    recording = open_recording(source, rate=RATE)
    assert recording.gaps == SLEEPS
    assert "Rows of zeros are read as missing samples (531 in all)" in recording.notes[-1]
    assert_allclose(pickle.loads(pickle.dumps(recording)).read(), as_missing(with_zeros()))
    assert_allclose(open_recording(source, [1], rate=RATE).read(), recording.read()[:, 1:2])


def test_a_sleep_over_several_chunks_is_one_gap(monkeypatch):
    monkeypatch.setattr("mogpcpd.data.recording.CHUNK_VALUES", 3 * 70)
    samples = with_zeros((3, 9, 2), 0.3)
    assert open_recording(samples, rate=RATE).gaps == SLEEPS
    assert not np.isnan(samples).any()


@pytest.mark.parametrize("shaken", [slice(0, 150), slice(150, 400)], ids=["opening", "before"])
@pytest.mark.parametrize("chunk", [7, 10_000])
def test_gravity_may_show_at_the_opening_or_before_the_zeros(shaken, chunk, monkeypatch):
    monkeypatch.setattr("mogpcpd.data.recording.CHUNK_VALUES", 3 * chunk)
    samples = np.tile([0.35, -0.62, 0.7], (500, 1))
    samples[shaken] = np.random.default_rng(0).normal(0, 2, samples[shaken].shape)
    samples[400:450] = 0
    assert open_recording(samples, rate=RATE).gaps == ((400, 450),)


def test_a_store_keeps_the_sleep_of_whole_counts(tmp_path):
    counts = with_zeros((20, -90, 240), 5, 0)
    convert(pd.DataFrame(counts.astype("i2"), columns=[*"xyz"]), tmp_path / "a.h5", rate=RATE)
    with open_recording(tmp_path / "a.h5") as stored:
        assert_array_equal(stored.read(), as_missing(counts))


@pytest.mark.parametrize(
    ("samples", "names", "rate"),
    [
        (with_zeros((0, 0, 0), 0.3), "x y z", RATE),
        (with_zeros((0.05, 0, 0), 0.01), "x y z", RATE),
        (with_zeros((1, 0, 0), 0.3, 0), "x y z", RATE),
        (with_zeros(), "gyro_x gyro_y gyro_z", RATE),
        (with_zeros((0, 0, 700), 5), "Fx Fy Fz", RATE),
        (with_zeros((0, 0, 700), 5), "ch0 ch1 ch2", RATE),
        (with_zeros(), "x y z", 1 / 60),
        (with_zeros(), "x y z", None),
        (np.c_[with_zeros(), np.sin(np.arange(1200)) + 2], "x y z Cz", RATE),
    ],
    ids=["no gravity", "bias", "last bit", "gyro", "force", "unnamed", "epochs", "series", "EEG"],
)
def test_zeros_that_may_be_readings_are_kept(samples, names, rate):
    table = pd.DataFrame(samples, columns=names.split())
    recording = open_recording(table, names.split(), rate=rate)
    assert_array_equal(recording.read(), samples)
    assert not any("zeros" in note for note in recording.notes)


@pytest.mark.parametrize("size", [300, 2**20])
@pytest.mark.parametrize("gravity", [1, 0])
def test_a_stream_gives_the_samples_of_its_file(gravity, size):
    samples = with_zeros((0, 0, gravity))
    text = pd.DataFrame(samples, columns=AXES).to_csv(index=False).encode()
    stream = TextStream(Trickle(text, size), rate=RATE)
    assert_array_equal(np.concatenate(list(stream)), as_missing(samples) if gravity else samples)
    assert any("zeros" in note for note in stream.notes) == gravity


def test_zeros_that_wait_for_the_opening_are_given_before_a_fault():
    given, zeros = [], b"0,0,0\n" * 100
    with pytest.raises(InputError, match="Line 102"):
        given.extend(TextStream(Trickle(b"x,y,z\n" + zeros + b"0,no,0\n" + zeros, 60), rate=RATE))
    assert sum(map(len, given)) == 100
