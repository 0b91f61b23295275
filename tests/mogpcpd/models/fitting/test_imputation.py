import json

import gpflow
import numpy as np
import pytest
from gpflow import kernels

from experiments import imputation
from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.kernels import LMC, stack
from tests.mogpcpd.models.fitting.results import result_of, rms
from tests.mogpcpd.signals import smooth


def check(result, true, most, rows=slice(None), **span):
    """What was there is kept, and the rest is near the truth by about what its variance says."""
    (mean, variance), true = result.impute(**span), true[rows]
    lost = np.isnan(result.recording.read()[rows])
    np.testing.assert_array_equal(mean[~lost], true[~lost])
    assert not variance[~lost].any()
    assert rms((mean - true)[lost]) < most
    assert 0.6 < rms((mean - true)[lost] / np.sqrt(variance[lost])) < 1.5


def without(samples, *where):
    holed = samples.copy()
    holed[where] = np.nan
    return holed


def moving_as_one(n_rows, n_channels):
    random = np.random.default_rng(0)
    return random.normal(size=(n_rows, 1)) + 0.2 * random.normal(size=(n_rows, n_channels))


@pytest.mark.parametrize(
    "kernel", ["dirac", None, kernels.RationalQuadratic(), LMC([kernels.RBF()])]
)
def test_a_channel_is_filled_from_those_that_move_with_it(kernel):
    true = moving_as_one(300, 3)
    check(result_of(without(true, slice(160, 200), 2), kernel=kernel), true, 0.3)


@pytest.mark.parametrize("settings", [{"kernel": "dirac"}, {"rate": 50, "preset": "eeg"}, {}])
def test_a_channel_that_a_whole_segment_lacks_is_filled_as_the_recording_has_it(settings):
    true = moving_as_one(1200, 3) * np.repeat([1, 2], 600)[:, None] + [0, 0, 40]
    check(result_of(without(true, slice(600, None), 2), 600, **settings), true, 0.6)


def test_each_segment_is_filled_by_its_own_coupling():
    true = moving_as_one(1200, 2) * np.repeat([[1, 1], [1, -1]], 600, 0)
    check(result_of(without(true, np.r_[100:140, 900:940], 1), 600, kernel="dirac"), true, 0.35)


def test_scattered_holes_and_lost_rows_get_gpflows_posterior():
    random, times = np.random.default_rng(0), np.arange(1600)
    true = random.normal(smooth(random, times, 3)[:, None] * [1, -2], 0.3)
    samples = np.where(random.random(true.shape) < 0.1, np.nan, true)
    samples[1000:1004] = np.nan
    result = result_of(samples, kernel=LMC([kernels.Matern32(lengthscales=3.0)]))
    segment, rows = result.segments[0], slice(900, 1100)
    fitted = segment.kernel
    noiseless = gpflow.likelihoods.Gaussian(1e-13, variance_lower_bound=0)
    data = stack(times[800:1200], samples[800:1200] - segment.mean)
    model = gpflow.models.GPR(data, fitted.stacked(), likelihood=noiseless)
    lost = np.isnan(samples[rows])
    wanted = stack(times[rows], np.where(lost, 0, np.nan))[0]
    mean, variance = (np.ravel(part) for part in model.predict_f(wanted))
    found = result.impute()
    np.testing.assert_allclose((found.mean[rows] - segment.mean)[lost], mean, atol=1e-5)
    np.testing.assert_allclose(found.variance[rows][lost], variance, atol=1e-5)
    np.testing.assert_allclose(result.impute(900, 1100).mean, found.mean[rows], atol=1e-5)


def test_channels_that_are_never_measured_together_fill_each_other_at_uneven_times():
    random = np.random.default_rng(0)
    times = np.cumsum(random.exponential(size=400))
    true = random.normal(smooth(random, times, 10)[:, None] * [1, -3], 0.1)
    samples = np.where(np.arange(400)[:, None] % 2 == [0, 1], true, np.nan)
    result = result_of(samples, inputs=times, kernel=LMC([kernels.Matern32(lengthscales=10.0)]))
    check(result, true, 0.3)
    assert result.segments[0].kernel.coregionalization()[0, 0, 1] < -1


def test_a_long_gap_in_a_series_keeps_its_cycle():
    true = np.random.default_rng(0).normal(np.sin(2 * np.pi * np.arange(2000) / 24), 0.2)[:, None]
    check(result_of(without(true, slice(700, 1400))), true, 0.3)


def test_of_128_channels_a_lost_one_is_filled_from_those_like_it_wherever_they_lie():
    random = np.random.default_rng(0)
    true = np.tile(random.normal(size=(4000, 32)), 4) + 0.2 * random.normal(size=(4000, 128))
    check(result_of(without(true, slice(2000, 2200), [5, 70]), rate=64, preset="eeg"), true, 0.3)


def test_a_channel_with_no_value_stays_empty_and_a_constant_one_is_filled():
    samples = np.column_stack([moving_as_one(200, 2), np.full(200, 7.0), np.full(200, np.nan)])
    mean, variance = result_of(without(samples, slice(20, 30)), 100, kernel="dirac").impute()
    assert np.isfinite(mean[:, :3]).all() and np.isnan([mean[:, 3], variance[:, 3]]).all()
    np.testing.assert_allclose(mean[:, 2], 7)


def test_a_range_outside_the_result_is_refused():
    with pytest.raises(InputError, match="runs from 0 to 20"):
        result_of(moving_as_one(200, 2), rate=10).impute(30, 40)


def test_a_real_lead_is_filled_better_than_by_regression_or_splines(shared):
    entries = json.loads((shared / "corpus" / "eeg.json").read_text())
    files = [e["file"] for e in entries if e["suite"] == "children" and e["duration"] >= 60][:8]
    trials = [imputation.trial(open_recording(shared / "corpus" / file), 4) for file in files]
    splines, regression, ours, inside = np.mean(trials, 0)
    assert ours < regression < splines
    assert 0.88 < inside < 0.99
