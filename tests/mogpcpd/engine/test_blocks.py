"""What happens within a block: bridging holes, and placing a change."""

import numpy as np
import pytest

from mogpcpd.engine.holes import bridge_holes
from mogpcpd.engine.refinement import refine
from tests.mogpcpd.signals import EEG, MOTION


def test_bridged_holes_keep_the_power_of_low_and_high_frequencies():
    samples = EEG.noise(4)[: 128 * 150]
    holed = np.where(np.random.default_rng(1).random(samples.shape) < 0.1, np.nan, samples)
    seen = np.isfinite(holed)
    bridge_holes(holed, 128)
    np.testing.assert_array_equal(holed[seen], samples[seen])
    powers = [
        (np.abs(np.fft.rfft(x, axis=0)[1:]) ** 2).reshape(4, -1).mean(1) for x in (holed, samples)
    ]
    np.testing.assert_allclose(*powers, rtol=0.25)


@pytest.mark.parametrize("columns", [1, 3], ids=["rows", "cells"])
def test_bridged_holes_keep_the_channels_correlation(columns):
    random = np.random.default_rng(0)
    samples = random.normal(size=(256 * 200, 3)) + 2 * random.normal(size=(256 * 200, 1))
    holed = np.where(random.random((len(samples), columns)) < 0.1, np.nan, samples)
    bridge_holes(holed, 256)
    assert np.corrcoef(holed.T)[0, 1] == pytest.approx(0.8, abs=0.04)


def test_a_long_hole_stays_missing():
    samples = EEG.noise()[:256]
    samples[10:30, 0] = np.nan
    bridge_holes(samples, 128)
    assert np.isnan(samples).sum() == 20


def test_nothing_to_fit_leaves_the_split_where_it_was():
    assert refine(np.ones((1000, 2)), 500, 100) == 500


@pytest.mark.parametrize("scale", [EEG, MOTION], ids=["eeg", "motion"])
def test_a_change_is_placed_within_a_tenth_of_a_second(scale):
    runs = [scale.detect(scale.amplitudes(1, 3, seed=seed)) for seed in range(8)]
    assert max(abs(changes[0].index - scale.segment) for changes in runs) < scale.rate / 10
