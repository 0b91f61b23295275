"""The fast paths against slow ones."""

import numpy as np
import pytest

from mogpcpd.activity.names import regression, windows
from mogpcpd.activity.names.examples import Taught, choose_examples
from mogpcpd.activity.names.regression import Regression
from mogpcpd.activity.names.windows import Reader
from mogpcpd.data.arrays import ArrayRecording
from mogpcpd.models.spectral.spectra import Spectra
from tests.mogpcpd.pictures.results import noise

SPECTRA = Spectra(8, 2, ((0.03, 0.2), (0.2, 0.5)))


def test_batches_of_windows_are_the_windows_one_by_one(monkeypatch):
    monkeypatch.setattr(windows, "CHUNK_VALUES", 600)
    samples, firsts = noise(30_000, 3), np.array([0, 5, 900, 20_000, 40, 45, 29_968])
    batches = list(Reader(ArrayRecording(samples, None), [2, None, 0], SPECTRA).frames(firsts))
    chosen = samples[:, [2, 1, 0]] * [1, np.nan, 1]
    each = [SPECTRA.transform(chosen[first : first + 32]) for first in firsts]
    assert len(batches) == 3
    for fast, slow in zip(zip(*batches, strict=True), zip(*each, strict=True), strict=True):
        np.testing.assert_allclose(np.concatenate(fast), np.concatenate(slow))


def test_windows_are_bounded_and_lie_evenly_in_their_spans_outside_the_gaps():
    recording = ArrayRecording(noise(100_000, 1), None)
    recording.gaps = ((100, 150), (1000, 60_000), (70_000, 80_000))
    spans = [(0, 12), (12, 400), (400, 50_000), (50_000, 55_000), (55_000, 100_000)]
    firsts, owners, inside = Reader(recording, [0], SPECTRA).place(spans, 100)
    there = np.ones(100_000, bool)
    for gap in recording.gaps:
        there[slice(*gap)] = False
    assert np.bincount(owners).tolist() == [1, 3, 3, 1, 97]
    for number in (1, 2, 4):
        places = np.flatnonzero(there[: spans[number][1]])
        middles = firsts[owners == number] + 16
        assert there[middles].all() and middles.min() >= spans[number][0] + 16
        assert np.ptp(np.diff(np.searchsorted(places, middles))) <= 1
    assert inside[0].tolist() == [True, False, False]
    assert 50_000 < firsts[owners == 3] < 55_000


def test_the_regression_is_a_gaussian_process_on_the_features_that_the_rows_have(monkeypatch):
    monkeypatch.setattr(regression, "_ROWS_AT_ONCE", 2)
    examples, rows, classes = noise(12, 4), noise(5, 4, 1), np.arange(12) % 3
    rows[:, 1], rows[3, 0], rows[4] = np.nan, np.nan, np.nan

    def apart(points):
        return np.array([[np.nanmean((a - b)[[0, 2, 3]] ** 2) for b in examples] for a in points])

    weights = np.linalg.inv(np.exp(-apart(examples) / 2) + np.eye(12) / 10) @ np.eye(3)[classes]
    means, nearest = Regression(examples, classes).predict(rows)
    np.testing.assert_allclose(means[:4], np.exp(-apart(rows[:4]) / 2) @ weights)
    np.testing.assert_allclose(nearest[:4], apart(rows[:4]).min(1))
    assert np.isnan([*means[4], nearest[4]]).all()


def test_holding_out_in_closed_form_is_fitting_without_the_group():
    examples, classes, groups = noise(18, 4), np.arange(18) % 3, np.arange(18) // 6
    held_out = Regression(examples, classes).held_out(groups)
    for own in (groups == group for group in range(3)):
        slow = Regression(examples[~own], classes[~own]).predict(examples[own])[0]
        np.testing.assert_allclose(held_out[own], slow)


@pytest.mark.parametrize(("carries_over", "width"), [(True, 2), (False, 1)])
def test_a_feature_is_used_only_if_it_carries_over_to_other_recordings(carries_over, width):
    classes, recordings = np.arange(800) % 2, np.arange(800) // 400
    second = classes if carries_over else classes ^ recordings
    features = noise(800, 2) + np.column_stack([classes, 5 * second])
    chosen = choose_examples(Taught(features, classes, recordings), (1, 2))
    assert chosen.examples.shape == (300, width)
