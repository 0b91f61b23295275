"""Fitting any latents, and a series' trend and cycle. All samples are simulated."""

import numpy as np
import pytest
from gpflow import kernels

from mogpcpd.kernels import LMC, Delta, Dirac
from mogpcpd.models.fitting.coregionalization import best_matrices, coefficients
from mogpcpd.models.fitting.shapes import Likelihood
from tests.mogpcpd.models.fitting.results import result_of, rms
from tests.mogpcpd.models.oracle import draw, gpflow_likelihood, gpflow_maximum
from tests.mogpcpd.signals import smooth


def test_the_loss_is_gpflows_with_a_free_mean_and_its_slope_is_the_losss():
    random = np.random.default_rng(0)
    inputs, values = np.cumsum(random.exponential(size=(30, 1)), 0), random.normal(size=(30, 1))
    values[7] = np.nan
    values /= np.nanstd(values)
    likelihood = Likelihood(
        [kernels.Matern32(lengthscales=2.0), kernels.Linear()], inputs, values, restricted=True
    )

    def gpflows(vector):
        parts = [
            kernels.Matern32(np.exp(vector[-3]), np.exp(vector[0])),
            kernels.White(np.exp(vector[-1])),
        ]
        parts.append(kernels.Linear(np.exp(vector[-2]) / np.mean(inputs**2)))
        total, seen = kernels.Sum(parts), np.isfinite(values[:, 0])
        solved = np.linalg.solve(total(inputs[seen]) + 1e6, values[seen])
        scale = (values[seen].T @ solved).item() / (seen.sum() - 1)
        return -gpflow_likelihood(
            total * kernels.Constant(scale) + kernels.Constant(1e6), values, inputs
        )

    one, other = random.normal(size=(2, 6)) / 2
    (loss, slope), second = likelihood.loss_and_slope(one), likelihood.loss_and_slope(other)[0]
    assert loss - second == pytest.approx(gpflows(one) - gpflows(other), abs=1e-3)
    moved = [likelihood.loss_and_slope(one + 1e-6 * step)[0] for step in np.eye(6)]
    np.testing.assert_allclose(slope, (np.array(moved) - loss) / 1e-6, atol=1e-3)


def test_a_given_kernel_is_fitted_to_gpflows_maximum():
    times = np.cumsum(np.random.default_rng(0).exponential(size=120))
    samples = 5 + draw(kernels.Matern52(4.0, 6.0) + kernels.White(0.1), times)
    segment = result_of(samples, inputs=times, kernel=kernels.Matern52()).segments[0]
    found = gpflow_likelihood(segment.kernel, samples - segment.mean, times)
    assert found == pytest.approx(
        gpflow_maximum(kernels.Matern52(4.0, 6.0), times, samples), abs=0.05
    )


def test_the_matrices_are_about_as_likely_under_gpflow_as_those_that_drew_the_samples():
    inputs = np.cumsum(np.random.default_rng(0).exponential(size=(200, 1)), 0)
    latents = [
        kernels.Matern32(lengthscales=8.0),
        kernels.Cosine(lengthscales=5.0) * kernels.RBF(lengthscales=9.0),
    ]
    truth = LMC(latents, mixing=[[[1, 0], [0.9, 0.3]], [[1, 0], [-2, 1]]], noise=[0.1, 0.5])
    samples = draw(truth, inputs)
    matrices = np.array([*(latent(inputs) for latent in latents), 0.3 * np.eye(200)])
    *found, noise = best_matrices(*coefficients(matrices, samples))
    fitted = LMC(latents, mixing=np.linalg.cholesky(found), noise=0.3 * noise.diagonal())
    assert (
        gpflow_likelihood(fitted, samples, inputs) > gpflow_likelihood(truth, samples, inputs) - 1
    )


def test_the_matrices_of_a_fitted_lmc_are_in_the_datas_units():
    random, hours = np.random.default_rng(0), np.arange(400.0)
    latents = np.c_[smooth(random, hours, 3), 2 * np.sin(2 * np.pi * hours / 12)]
    samples = 30 * random.normal(latents @ [[1, 0.5], [0.2, 1]], 0.3)
    given = LMC(
        [kernels.Matern32(lengthscales=5.0, variance=9.0), kernels.Cosine(lengthscales=12.0)]
    )
    fitted = result_of(samples, kernel=given).segments[0].kernel
    slow, cycle = fitted.coregionalization().numpy() / 900
    np.testing.assert_allclose(slow, [[1, 0.5], [0.5, 0.25]], atol=0.3)
    np.testing.assert_allclose(cycle, [[0.08, 0.4], [0.4, 2]], atol=0.3)
    np.testing.assert_allclose(fitted.noise.numpy() / 900, 0.09, rtol=0.3)
    assert fitted.kernels[0].lengthscales.numpy() == pytest.approx(3, rel=0.3)
    assert given.kernels[0].lengthscales.numpy() == 5


def test_a_dirac_term_keeps_its_place_and_gets_its_covariance():
    random = np.random.default_rng(0)
    samples = smooth(random, np.arange(600), 10)[:, None] + random.normal(size=(600, 1)) * [1, -2]
    samples += 0.1 * random.normal(size=samples.shape)
    fitted = (
        result_of(samples, kernel=Dirac() + kernels.Matern32(lengthscales=10.0)).segments[0].kernel
    )
    assert [type(latent) for latent in fitted.kernels] == [Delta, kernels.Matern32]
    np.testing.assert_allclose(fitted.coregionalization()[0], [[1, -2], [-2, 4]], rtol=0.25)


@pytest.mark.parametrize("period", [12, None], ids=["given", "learnt"])
def test_a_season_on_a_slope_is_forecast_better_than_by_the_last_and_within_its_band(period):
    random, months = np.random.default_rng(0), np.arange(144)
    values = random.normal(1e4 + 0.1 * months + np.tile(random.normal(0, 3, 12), 12), 0.5)
    result = result_of(values[:120], period=period)
    mean, variance = (part[:, 0] for part in result.predict(months[120:]))
    assert rms(mean - values[120:]) < 0.7 < rms(np.tile(values[108:120], 2) - values[120:])
    assert np.mean(np.abs(mean - values[120:]) < 1.96 * np.sqrt(variance)) > 0.85
    trend, cycle, *_ = result.segments[0].kernel.kernels
    assert isinstance(trend, kernels.Linear)
    assert cycle.kernels[0].period.numpy() == pytest.approx(12, rel=0.01)


def test_a_cycle_longer_than_a_points_neighbours_is_forecast():
    steps = np.arange(9000)
    values = np.random.default_rng(0).normal(np.sin(2 * np.pi * steps / 1440), 0.3)
    mean = result_of(values[:7200], period=1440).predict(steps[7200::10]).mean[:, 0]
    assert rms(mean - values[7200::10]) < 0.4


def test_a_result_predicts_each_point_by_its_own_segment_and_past_the_end_by_the_last():
    samples = np.random.default_rng(0).normal(np.repeat([0, 50], 70))
    result = result_of(samples, 70, rate=10, kernel="dirac")
    mean = result.predict([99.0, 0.0, 6.9, 0.7 * 10, -5.0]).mean[:, 0]
    first, second = (segment.mean[0] for segment in result.segments)
    np.testing.assert_allclose(mean, [second, first, first, second, first])
    assert result.predict([]).mean.shape == (0, 1)


def test_the_matrix_of_a_periodic_latent_is_the_variance_of_the_cycles_that_it_draws():
    """Each of 12 channels has its own draw, and a third of the kernel's variance is a constant."""
    random, kernel = np.random.default_rng(0), kernels.Periodic(kernels.RBF(lengthscales=0.4), 24)
    covariance = kernel(np.arange(24.0)[:, None]).numpy()
    cycles = random.multivariate_normal(np.zeros(24), covariance, 12).T
    samples = random.normal(np.tile(cycles, (50, 1)), 0.4)
    fitted = result_of(samples, kernel=LMC([kernel])).segments[0].kernel
    assert np.trace(fitted.coregionalization()[0]) == pytest.approx(cycles.var(0).sum(), rel=0.25)


@pytest.mark.xfail(
    strict=True,
    reason="A pure sine lacks the kernel's other harmonics, so the likeliest matrix is about half.",
)
def test_the_matrix_of_a_periodic_latent_is_the_variance_of_a_pure_sine():
    cycle = np.sin(2 * np.pi * np.arange(1200) / 24)[:, None] * [1, -2]
    samples = np.random.default_rng(0).normal(cycle, 0.4)
    fitted = (
        result_of(samples, kernel=LMC([kernels.Periodic(kernels.RBF(), 24)])).segments[0].kernel
    )
    np.testing.assert_allclose(fitted.coregionalization()[0], np.cov(cycle.T), rtol=0.35)
