from itertools import product

import gpflow
import numpy as np
import pytest

import mogpcpd
from experiments.calibration import stationary_process
from experiments.simulation.gaussian_series import draw
from mogpcpd.engine.runtime import tf
from mogpcpd.models.series import coupling, marginals
from mogpcpd.models.series.agreement import sides_agree
from mogpcpd.models.series.spikes import without_spikes

GRID = list(product(marginals.LENGTHSCALES, marginals.NOISE_RATIOS))
FLOOR = 1e-12


def fast_fit(samples, start, stop, kernel):
    """Log likelihood with its constants, mean, and the variance of a full prediction's error."""
    table = marginals.tabulate(tf.constant(samples))
    fit = marginals.fit(table.closing[stop] - table.opening[start], tf.constant(FLOOR, tf.float64))
    value, mean, variance, _, count = (float(part[0, kernel]) for part in fit)
    return value - count / 2 * (np.log(2 * np.pi * FLOOR) + 1), mean + samples[0, 0], variance


def dense_likelihood(samples, lengthscale, ratio, mean, error_variance):
    size = marginals.ORDER + 1
    unit_error = np.linalg.cholesky(marginals.correlations(lengthscale, ratio, size))[-1, -1] ** 2
    smooth = error_variance / unit_error / (1 + ratio**2)
    seen = np.isfinite(samples[:, 0])
    data = np.arange(len(samples), dtype=float)[seen, None], samples[seen] - mean
    kernel = gpflow.kernels.RBF(smooth, lengthscale)
    model = gpflow.models.GPR(data, kernel, noise_variance=smooth * ratio**2)
    return float(model.log_marginal_likelihood())


# Exact up to ORDER + 1 samples. Past that, a prediction forgets older ones.
@pytest.mark.parametrize(("length", "error_a_sample"), [(9, 1e-5), (150, 0.06)])
@pytest.mark.parametrize(("lengthscale", "ratio"), [(1.0, 0.12), (2.8, 0.35), (8.0, 1.0)])
def test_the_likelihood_agrees_with_gpflow(length, error_a_sample, lengthscale, ratio):
    samples = 3 * draw(np.random.default_rng(0), 200, lengthscale=lengthscale, noise=ratio) + 7
    value, *fitted = fast_fit(samples, 20, 20 + length, 1 + GRID.index((lengthscale, ratio)))
    dense = dense_likelihood(samples[20 : 20 + length], lengthscale, ratio, *fitted)
    assert value == pytest.approx(dense, abs=error_a_sample * length)


def test_a_prediction_reaches_across_missing_samples():
    samples = draw(np.random.default_rng(0), 40, lengthscale=2.8, noise=0.35)
    samples[[11, 14, 15]] = np.nan
    value, *fitted = fast_fit(samples, 10, 19, 1 + GRID.index((2.8, 0.35)))
    assert value == pytest.approx(dense_likelihood(samples[10:19], 2.8, 0.35, *fitted), abs=1e-4)


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_holes_in_a_smooth_series_cause_no_change(share):
    samples = np.vstack(list(stationary_process(6000, 3, 12.0, 0.5)))
    samples[np.random.default_rng(0).random(samples.shape) < share] = np.nan
    assert mogpcpd.detect(samples).changes == []


def test_smoothness_does_not_pass_for_coupling():
    random = np.random.default_rng(0)
    a, b, c = (draw(random, 400, lengthscale=10, noise=0.1) for _ in range(3))
    sums = coupling.tabulate(tf.constant(np.hstack([a, 0.8 * a + 0.6 * b, c + 50]))).sums
    np.testing.assert_allclose(coupling.correlation(sums[-1])[0], [0.8, 0, 0], atol=0.12)


def test_spikes_are_left_out_and_a_step_is_not():
    rows = np.random.default_rng(0).normal(size=(200, 1))
    rows[120:] += 30
    rows[[50, 80, 81, 82, 160]] -= 20
    kept = without_spikes(tf.constant(rows)).numpy()
    assert np.flatnonzero(np.isnan(kept)).tolist() == [50, 80, 81, 82, 160]


@pytest.mark.parametrize(("raised", "agree"), [(slice(16, 32), True), (slice(16, 20), False)])
def test_a_step_agrees_on_both_sides_and_a_burst_does_not_however_large(raised, agree):
    leanings = np.zeros(40)
    leanings[raised], leanings[[3, 30]], leanings[32:] = 1e6, np.nan, -1e9
    assert bool(sides_agree(tf.constant(leanings), 16, 16)) is agree
