from functools import cache

import gpflow
import numpy as np
import pytest
from gpflow import kernels, set_trainable

from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, Delta
from mogpcpd.models.dense.model import dense_model
from mogpcpd.models.given.parameters import KernelFunction
from tests.mogpcpd.models.oracle import (
    bounds,
    draw,
    gpflow_likelihood,
    gpflow_maximum,
    likelihoods,
    posterior_distances,
    segment_of,
    table_of,
)

RANDOM = np.random.default_rng(0)
TIMES = np.cumsum(RANDOM.uniform(0.2, 1.8, 60))
PLACES = RANDOM.uniform(0, 4, (40, 2))


def on_times(**options):
    """The model that `inputs` alone give. Every test of it shares one traced L-BFGS."""
    kernel = kernels.RBF(lengthscales=[1.0])
    return dense_model(kernel, rate=None, n_channels=1, n_inputs=1, **options)


def standardized(samples):
    return (samples - np.nanmean(samples, 0)) / np.nanstd(samples, 0)


@cache
def wave():
    return standardized(draw(kernels.RBF(lengthscales=4) + kernels.White(0.05), TIMES))


def own_fit(model, table, run):
    """The kernel at its starting values, with the scale and the mean that suit a run."""
    fit, window = model.fit, model.fit.window(table)
    vector = tf.constant(fit.start)
    means, scales, _ = fit.form.profile(fit.sums(vector, window, run)[None], window.values)
    level, noise = map(float, fit.parts(vector, window)[1:])
    kernel, scale = fit.function.fitted(vector), scales[0].numpy()
    if fit.form.joint:
        mixing = [matrix * (scale / level) ** 0.5 for matrix in kernel.mixing]
        kernel = LMC(kernel.kernels, mixing=mixing, noise=scale * (kernel.noise / level + noise))
    else:
        root = np.linalg.cholesky(scale[0])
        kernel = LMC([kernel, Delta()], mixing=[root / level**0.5, root * noise**0.5], noise=None)
    return kernel, np.ravel(means[0])


@pytest.mark.parametrize(
    ("make", "n_channels", "holes"),
    [
        (lambda: kernels.RationalQuadratic(lengthscales=[1, 2]) + kernels.Linear(0.1), 1, [3, 30]),
        (lambda: kernels.Periodic(kernels.Matern32(), period=3), 3, []),
        (lambda: LMC([kernels.RBF(), kernels.Matern52(lengthscales=3)], rank=1), 3, [3, 30]),
    ],
)
def test_both_sides_of_a_split_have_gpflows_likelihood(make, n_channels, holes):
    samples = np.sin(PLACES[:, :1]) + np.random.default_rng(1).normal(size=(40, n_channels))
    samples[holes, -1] = np.nan
    samples = standardized(samples)
    model = dense_model(make(), refit_probes=False, rate=None, n_channels=n_channels, n_inputs=2)
    table, runs = table_of(model, np.hstack([samples, PLACES])), [(0, 23), (23, 40)]
    for run, found in zip(runs, likelihoods(model, table, *runs), strict=True):
        (kernel, mean), rows = own_fit(model, table, run), slice(*run)
        expected = gpflow_likelihood(kernel, samples[rows] - mean, PLACES[rows])
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("clock", [TIMES, 1.7e9 + 1e3 * TIMES], ids=["plain", "time stamps"])
def test_a_fit_from_cold_reaches_gpflows_maximum(clock):
    fit = on_times(refit_probes=True).fit
    window = fit.window(tf.constant(np.column_stack([wave(), clock])))
    sums = fit.sums(fit.converge(window), window, [0, 60])
    found = fit.form.profile(sums[None], window.values).likelihood.value[0]
    assert float(found) == pytest.approx(best_for_wave(), abs=0.05)


@cache
def best_for_wave():
    return gpflow_maximum(kernels.RBF(lengthscales=4), TIMES, wave())


def test_the_memory_warm_starts_the_next_step():
    model = on_times(refit_probes=False)
    table, memory = table_of(model, np.column_stack([wave(), TIMES])), model.initial_memory()
    cold = likelihoods(model, table, (0, 60))[0]
    for stop in (57, 58, 59):
        memory = model.refit(segment_of(model, table, 0, memory), *tf.unstack([30, stop]))
    warm = model.log_likelihood(
        segment_of(model, table, 0, memory), *bounds((0, 60))
    ).value.numpy()[0]
    assert cold + 5 < warm == pytest.approx(best_for_wave(), abs=0.3)


def test_the_papers_method_refits_every_probe():
    model = on_times(refit_probes=True)
    table = table_of(model, np.column_stack([wave(), TIMES]))
    expected = gpflow_maximum(kernels.RBF(lengthscales=4), TIMES[20:], wave()[20:])
    assert likelihoods(model, table, (0, 20), (20, 60))[1] == pytest.approx(expected, abs=0.1)


def test_posterior_distances_are_exact():
    model = on_times(refit_probes=False)
    table = table_of(model, np.column_stack([wave(), TIMES]))
    kernel, mean = own_fit(model, table, (0, 60))
    signal, noise = (
        latent(TIMES[:, None]) * matrix
        for latent, matrix in zip(kernel.kernels, kernel.coregionalization(), strict=True)
    )
    expected = posterior_distances(signal.numpy(), noise.numpy(), wave()[:, 0] - mean, 25)
    found = model.distances(segment_of(model, table), *tf.unstack([25, 60]))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_a_fit_leaves_the_given_kernel_and_its_fixed_parameters_alone():
    kernel = kernels.Periodic(kernels.RBF(), period=3)
    set_trainable(kernel.period, False)
    function = KernelFunction(kernel)
    fitted = function.fitted(tf.constant(function.start + np.log(2)))
    values = [k.numpy() for x in (kernel, fitted) for k in (x.period, x.base_kernel.variance)]
    assert values == pytest.approx([3, 1, 3, 2])


def test_a_float32_kernel_is_fitted_in_float64():
    with gpflow.config.as_context(gpflow.config.Config(float=np.float32)):
        kernel = kernels.Periodic(kernels.RBF(), period=3)
        set_trainable(kernel.period, False)
        model = dense_model(kernel, refit_probes=False, rate=None, n_channels=1, n_inputs=1)
        table = table_of(model, np.column_stack([wave(), TIMES]))
        assert np.isfinite(likelihoods(model, table, (0, 60))).all()
    assert kernel.period.dtype == np.float32
