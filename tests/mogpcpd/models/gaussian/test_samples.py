from dataclasses import replace

import numpy as np
import pytest
from gpflow import kernels

from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, Delta, Dirac
from mogpcpd.models.gaussian.moments import Moments
from mogpcpd.models.gaussian.samples import SampleModel
from mogpcpd.models.gaussian.whitening import BRIDGE, SHAPES, Whitening, whitening_for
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

ROOT = np.array([[1.0, 0, 0], [0.8, 0.6, 0], [-1, 0.5, 2]])


def model_of(shape, n_channels, **options):
    return SampleModel(n_channels=n_channels, whitening=whitening_for(shape), **options)


def separable(shape, lengthscale, ratio, root):
    latent = getattr(kernels, shape)(lengthscales=lengthscale)
    return LMC([latent, Delta()], mixing=[root, ratio**0.5 * root], noise=None)


def smooth(n_rows, n_channels, lengthscale=4, ratio=0.05, shape="SquaredExponential", seed=0):
    root = ROOT[:n_channels, :n_channels]
    return 3 + draw(separable(shape, lengthscale, ratio, root), np.arange(n_rows), seed)


def own_fit(model, table, samples, run):
    """The kernel and the mean that the model chose for a run."""
    best, mean, covariance, _ = (x[0].numpy() for x in model.choose(table, *bounds(run)))
    lengthscale, ratio = model.whitening.candidates[best]
    kernel = separable(model.whitening.shape, lengthscale, ratio, np.linalg.cholesky(covariance[0]))
    return kernel, samples[0] + mean[0]


def error_against_gpflow(model, samples, run):
    table = table_of(model, samples)
    kernel, mean = own_fit(model, table, samples, run)
    return likelihoods(model, table, run)[0] - gpflow_likelihood(
        kernel, samples[slice(*run)] - mean
    )


def dirac_likelihood(samples):
    kernel = Dirac(covariance=np.cov(samples.T, bias=True))
    return gpflow_likelihood(kernel, samples - samples.mean(0))


@pytest.mark.parametrize("n_channels", [1, 3, 8])
def test_dirac_is_gpflows_likelihood_at_the_sample_mean_and_covariance(n_channels):
    random = np.random.default_rng(0)
    samples = 5 + random.normal(size=(80, n_channels)) @ (np.eye(n_channels) + 0.4)
    model, runs = model_of(None, n_channels), [(0, 30), (30, 80), (17, 55)]
    expected = [dirac_likelihood(samples[slice(*run)]) for run in runs]
    assert likelihoods(model, table_of(model, samples), *runs) == pytest.approx(expected, abs=1e-3)


def test_channels_that_are_too_many_to_couple_add_their_own_likelihoods():
    samples, model = np.random.default_rng(0).normal(size=(40, 25)), model_of(None, 25)
    expected = sum(dirac_likelihood(channel) for channel in np.hsplit(samples, 25))
    assert likelihoods(model, table_of(model, samples), (0, 40)) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize(("shape", "n_channels"), [*((s, 1) for s in SHAPES), ("Matern32", 3)])
def test_whitening_of_every_order_is_exact(shape, n_channels):
    whitening = Whitening(shape=shape, orders=tuple(range(25)))
    model = SampleModel(n_channels=n_channels, whitening=whitening)
    error = error_against_gpflow(model, smooth(40, n_channels, shape=shape), (9, 34))
    assert abs(error) < 1e-3


@pytest.mark.parametrize(
    ("n_channels", "lengthscale", "ratio"),
    [(1, 1.5, 0.01), (1, 4, 0.05), (1, 12, 0.3), (3, 4, 0.05)],
)
def test_rbf_is_within_a_hundredth_a_value_of_gpflow(n_channels, lengthscale, ratio):
    samples = smooth(240, n_channels, lengthscale, ratio)
    error = error_against_gpflow(model_of("SquaredExponential", n_channels), samples, (40, 240))
    assert abs(error) < 0.01 * 200 * n_channels


@pytest.mark.parametrize(("lengthscale", "ratio"), [(2, 0.02), (7, 0.3)])
def test_the_grid_comes_within_five_hundredths_a_value_of_gpflows_maximum(lengthscale, ratio):
    samples, model = smooth(150, 1, lengthscale, ratio), model_of("SquaredExponential", 1)
    best = gpflow_maximum(kernels.RBF(lengthscales=lengthscale), np.arange(150), samples)
    found = likelihoods(model, table_of(model, samples), (0, 150))[0]
    assert found == pytest.approx(best, abs=0.05 * 150)


@pytest.mark.parametrize("shape", [None, "SquaredExponential"])
def test_a_probe_depends_on_no_row_outside_it(shape):
    samples, model = smooth(120, 2), model_of(shape, 2)
    other = samples.copy()
    other[:30] *= 1e4
    other[90:] = np.nan
    first, second = (likelihoods(model, table_of(model, x), (30, 90)) for x in (samples, other))
    assert first == pytest.approx(second, abs=0.01)


def test_dirac_leaves_out_a_row_that_lacks_a_channel():
    samples, model = smooth(60, 3), model_of(None, 3)
    samples[[0, 7, 30], [1, 0, 2]] = np.nan
    expected = dirac_likelihood(samples[np.isfinite(samples).all(1)])
    assert likelihoods(model, table_of(model, samples), (0, 60)) == pytest.approx(expected, 1e-5)


def holed(samples, share):
    """Whole rows go missing, but not the first: fits are about that one."""
    missing = np.random.default_rng(1).random(len(samples)) < share
    missing[0] = False
    return np.where(missing[:, None], np.nan, samples)


@pytest.mark.parametrize("n_channels", [1, 2])
def test_prediction_across_holes_is_exact(n_channels):
    samples = smooth(30, n_channels)
    samples[[9, 11, 14, 15]] = np.nan
    model = model_of("SquaredExponential", n_channels)
    assert abs(error_against_gpflow(model, samples, (10, 11 + BRIDGE))) < 1e-3


@pytest.mark.parametrize("share", [0.02, 0.1, 0.3])
@pytest.mark.parametrize(("lengthscale", "ratio"), [(4, 0.05), (12, 0.09)])
def test_rbf_with_holes_is_within_three_hundredths_a_value_of_gpflow(lengthscale, ratio, share):
    samples = holed(smooth(240, 1, lengthscale, ratio), share)
    error = error_against_gpflow(model_of("SquaredExponential", 1), samples, (40, 240))
    assert abs(error) < 0.03 * np.isfinite(samples[40:]).sum()


def test_rbf_starts_anew_after_a_long_gap():
    samples, model = smooth(100, 1), model_of("SquaredExponential", 1)
    model = replace(model, whitening=Whitening(orders=tuple(range(25))))
    samples[20 : 20 + BRIDGE] = np.nan
    table = table_of(model, samples)
    kernel, mean = own_fit(model, table, samples, (0, 45))
    runs = samples[:20], samples[20 + BRIDGE : 45]
    expected = sum(gpflow_likelihood(kernel, run - mean) for run in runs)
    assert likelihoods(model, table, (0, 45)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("shape", [None, "SquaredExponential"])
def test_the_gain_of_a_split_ignores_units_offsets_and_idle_channels(shape):
    def gain(samples):
        model = model_of(shape, samples.shape[1])
        values = likelihoods(model, table_of(model, samples), (16, 50), (50, 100), (16, 100))
        return values @ [1, 1, -1]

    samples = smooth(100, 2) * np.repeat([1, 3], 50)[:, None]
    idle = np.column_stack([samples, np.full(100, 7.0), np.full(100, np.nan)])
    for same in (samples * [1e-6, 1e6], samples + 1e6, idle):
        assert gain(same) == pytest.approx(gain(samples), abs=1e-3)
    assert np.isfinite(gain(samples[:, [0, 1, 0]]))


@pytest.mark.parametrize("rank", [1, 2])
def test_a_rank_gives_gpflows_likelihood_under_probabilistic_pca(rank):
    samples = np.random.default_rng(0).normal(size=(60, 4)) @ (np.eye(4) + 0.4) * [1, 10, 1, 0.1]
    values, vectors = np.linalg.eigh(np.corrcoef(samples.T))
    values[:-rank] = values[:-rank].mean()
    covariance = (vectors * values) @ vectors.T * np.outer(samples.std(0), samples.std(0))
    expected = gpflow_likelihood(Dirac(covariance=covariance), samples - samples.mean(0))
    model = model_of(None, 4, ranks=(rank,))
    assert likelihoods(model, table_of(model, samples), (0, 60)) == pytest.approx(
        expected, abs=0.01
    )


def test_rows_that_have_left_the_window_still_count_on_another_page():
    samples, model = smooth(90, 2), model_of(None, 2)
    table, memory = table_of(model, samples), model.initial_memory()
    whole = likelihoods(model, table, (0, 60), (60, 90))
    for start in range(40):
        memory = model.absorb(segment_of(model, table, start, memory), tf.constant(start + 1))
    later = segment_of(model, table_of(model, samples[30:]), 10, memory)
    assert model.log_likelihood(later, *bounds((10, 30), (30, 60))).value.numpy() == pytest.approx(
        whole
    )


@pytest.mark.parametrize("n_channels", [1, 2])
def test_posterior_distances_are_within_one_percent_of_the_dense_ones(n_channels):
    samples, model = smooth(110, n_channels), model_of("SquaredExponential", n_channels)
    table = table_of(model, samples)
    kernel, mean = own_fit(model, table, samples, (10, 110))
    times = np.arange(100.0)[:, None]
    signal, noise = (
        np.kron(latent(times), matrix)
        for latent, matrix in zip(kernel.kernels, kernel.coregionalization(), strict=True)
    )
    expected = posterior_distances(signal, noise, (samples[10:] - mean).ravel(), 70 * n_channels)
    found = model.distances(segment_of(model, table, 10), *tf.unstack([80, 110]))
    np.testing.assert_allclose(found, expected, rtol=0.01)


def test_the_precision_is_that_of_the_likelihood_where_there_are_holes():
    samples, whitening, candidate = holed(smooth(64, 1), 0.2), Whitening(), 40
    moments = Moments.unpack(whitening.moments(tf.constant(samples), coupled=False)[candidate, 0])
    present = np.isfinite(samples).astype(float)
    vectors = np.hstack([np.nan_to_num(samples), present])
    found = vectors.T @ whitening.precision(candidate, present).times(vectors[None])[0].numpy()
    expected = [[moments.product[0], moments.total], [moments.total, moments.weight]]
    np.testing.assert_allclose(found, np.squeeze(expected))


@pytest.mark.parametrize("kind", ["level", "power", "coupling"])
def test_a_change_is_put_down_to_its_channel_and_aspect(kind):
    samples, model = np.random.default_rng(0).normal(size=(400, 3)), model_of(None, 3)
    after = samples[200:]
    after[:, 1] = {
        "level": after[:, 1] + 3,
        "power": after[:, 1] * 4,
        "coupling": 0.3 * after[:, 1] + 0.95 * after[:, 2],
    }[kind]
    shares = model.explain(
        segment_of(model, table_of(model, samples)), *tf.unstack([200, 400])
    ).numpy()
    assert model.aspects[shares[1].argmax()][0] == kind
    assert shares[1].max() > 10 * shares[0].max()
