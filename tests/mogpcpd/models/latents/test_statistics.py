"""Each fast statistic beside Y' K^-1 K_q K^-1 Y, written out on GPflow's own matrices."""

import numpy as np
import pytest
from gpflow import kernels
from scipy.linalg import null_space
from scipy.special import digamma

from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, BandLimited, Delta
from mogpcpd.models.family import Request
from mogpcpd.models.given.latents import Latent
from mogpcpd.models.latents import fourier
from mogpcpd.models.latents.factorized import Factorized, solving_graph
from mogpcpd.models.latents.fourier import Fourier, expected_spectra
from mogpcpd.models.latents.statistics import mean_variance
from mogpcpd.models.registry import family_for
from mogpcpd.models.spectral.features import mixtures_for
from mogpcpd.models.spectral.spectra import Spectra, taper
from tests.mogpcpd.graphs import ops_without_gpu_kernel
from tests.mogpcpd.models.oracle import draw, gpflow_likelihood, segment_of

RHYTHM = kernels.Cosine(lengthscales=5.0) * kernels.RBF(lengthscales=8.0)
KERNELS = [RHYTHM, kernels.Matern12(lengthscales=4.0), kernels.White(0.2)]
LATENTS = tuple(map(Latent, KERNELS))


def covariances(size, latents=LATENTS):
    return np.array([latent.at_lags(np.arange(2.0 * size)[:, None]) for latent in latents])


def dense(inputs, samples, parts=KERNELS):
    """The statistic [latent, channel, channel], and its mean and freedom [channel, latent]."""
    matrices = np.array([kernel(inputs) for kernel in parts])
    solved, means, freedoms = [], [], []
    for values in samples.T:
        contrasts = np.zeros((len(values), np.isfinite(values).sum() - 1))
        contrasts[np.isfinite(values)] = null_space(np.ones((1, np.isfinite(values).sum())))
        inverse = contrasts @ np.linalg.inv(contrasts.T @ matrices.sum(0) @ contrasts) @ contrasts.T
        solved.append(inverse @ np.nan_to_num(values))
        means.append([np.trace(inverse @ own) for own in matrices])
        squares = [np.trace(inverse @ own @ inverse @ own) for own in matrices]
        freedoms.append(np.square(means[-1]) / squares)
    return np.array(solved) @ matrices @ np.transpose(solved), np.array(means), np.array(freedoms)


def coherence_of(statistic, mixtures):
    """[channel, latent, mixture]"""
    scale = np.sqrt(np.einsum("qcc->qc", statistic))
    return ((statistic / scale[..., None] / scale[:, None]) @ mixtures - mixtures).swapaxes(0, 1)


@pytest.mark.parametrize("n_channels", [3, 30])
@pytest.mark.parametrize("holes", [0, 0.2])
@pytest.mark.parametrize("uneven", [False, True])
def test_the_factorized_statistic_is_the_dense_one(uneven, holes, n_channels):
    random, mixtures = np.random.default_rng(0), mixtures_for(n_channels, None)
    inputs = np.cumsum(random.exponential(size=(36, 1)) if uneven else np.ones((36, 1)), 0)
    samples = 1e3 + random.normal(size=(36, n_channels))
    samples[random.random(samples.shape) < holes] = np.nan
    samples[5] *= np.nan if holes else 1
    usual = np.arange(24.0)[:, None]
    statistic = Factorized(LATENTS, usual, 2, [0, 2], mixtures)
    found = statistic(np.hstack([samples, 1.7e9 + inputs]) if uneven else samples)
    variances = [np.mean(np.diag(kernel(usual))) - np.mean(kernel(usual)) for kernel in KERNELS]
    for frame, rows in enumerate([slice(24), slice(12, 36)]):
        exact, mean, freedom = dense(inputs[rows], samples[rows])
        unbiased = freedom / 2 / np.exp(digamma(freedom / 2))
        power = np.einsum("qcc->cq", exact) / mean * unbiased * variances
        np.testing.assert_allclose(found.power[frame], power, rtol=1e-4)
        np.testing.assert_allclose(
            found.coherence[frame], coherence_of(exact[::2], mixtures), atol=1e-5
        )


def test_the_statistic_is_the_part_of_gpflows_gradient_that_depends_on_the_samples():
    inputs, samples = np.arange(20.0), np.random.default_rng(0).normal(size=(20, 2))

    def likelihood(values, coupling):
        mixing = [np.linalg.cholesky([[1, coupling], [coupling, 1]]), np.eye(2), np.eye(2)]
        # A wide constant stands for the free mean.
        parts = [*KERNELS[:2], kernels.Constant(1e5)]
        return gpflow_likelihood(LMC(parts, mixing=mixing, noise=0.2), values, inputs)

    slope = (likelihood(samples, 1e-3) - likelihood(samples, -1e-3)) / 2e-3
    assert dense(inputs[:, None], samples)[0][0, 0, 1] == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("blocks", [1, 2])
def test_an_expected_spectrum_is_that_of_gpflows_matrix(blocks):
    window, times = taper(32 // blocks, blocks), np.arange(32.0)
    waves = window * np.exp(-2j * np.pi * np.arange(1, 16)[:, None] * times / 32)
    waves -= waves.sum(1, keepdims=True) * window / window.sum()
    parts = [*KERNELS, kernels.Periodic(kernels.RBF(), 7.3)]
    exact = [
        np.diag(waves @ kernel(times[:, None]).numpy() @ waves.conj().T).real for kernel in parts
    ]
    found = expected_spectra(covariances(32, map(Latent, parts)), window)
    np.testing.assert_allclose(found, exact, atol=1e-10)


@pytest.mark.parametrize("n_channels", [3, 30])
@pytest.mark.parametrize("unit", [1, 1e-40, 1e40])
def test_the_fourier_statistic_is_the_weighted_cross_periodogram(n_channels, unit):
    samples = unit * (1e4 + np.random.default_rng(0).normal(size=(64, n_channels)))
    mixtures, window = mixtures_for(n_channels, None), taper(64, 1)
    statistic = Fourier(covariances(64), 64, 1, [0, 1], mixtures)
    centred = samples - window @ samples / window.sum()
    waves = np.fft.rfft(window[:, None] * centred, axis=0)[1:32]
    exact = np.einsum("qf,fc,fd->qcd", statistic.weights, waves, waves.conj()).real
    found = statistic(samples)
    np.testing.assert_allclose(found.power[0], np.einsum("qcc->cq", exact), rtol=1e-4)
    np.testing.assert_allclose(found.coherence[0], coherence_of(exact[:2], mixtures), atol=1e-4)


def test_frame_by_frame_the_fourier_statistic_follows_the_dense_one():
    """Only the taper and the frame's ends part them."""
    inputs, kernel = (
        np.arange(128.0)[:, None],
        LMC(KERNELS[:2], mixing=[[[1, 0], [0.6, 0.8]]] * 2, noise=0.2),
    )
    frames = np.array([draw(kernel, inputs, seed) for seed in range(30)])
    found = Fourier(covariances(128), 128, 1, [0, 1], np.eye(2))(np.vstack(frames))
    exact, means, _ = map(np.array, zip(*(dense(inputs, frame) for frame in frames), strict=True))
    ratios = np.einsum("fqcc->fcq", exact) / means
    ours = found.power / expected_spectra(covariances(128), taper(128, 1)).sum(1)
    np.testing.assert_allclose(ours.mean(0), ratios.mean(0), rtol=0.07)
    coherence = np.array([coherence_of(own[:2], np.eye(2))[0, :, 1] for own in exact])
    np.testing.assert_allclose(found.coherence[:, 0, :, 1].mean(0), coherence.mean(0), atol=0.03)
    for latent in range(3):
        assert np.corrcoef(ours[:, 0, latent], ratios[:, 0, latent])[0, 1] > 0.75


def test_the_presets_bands_are_the_case_of_band_limited_latents(monkeypatch):
    monkeypatch.setattr(fourier, "TAIL", 0.0)
    bands = ((10.5 / 256, 50.5 / 256), (50.5 / 256, 90.5 / 256))
    latents = [*(Latent(BandLimited(*band)) for band in bands), Latent(kernels.White(1.0))]
    samples = np.random.default_rng(0).normal(size=(40 * 256, 1))
    spectra = Spectra(256, 1, bands)
    banded = spectra.power(spectra.transform(samples).waves)[:, 0]
    found = Fourier(covariances(256, latents), 256, 1, [], np.eye(1))(samples).power[:, 0]
    for band in range(2):
        assert np.corrcoef(found[:, band], banded[:, band])[0, 1] > 0.95


def test_the_variance_of_a_frames_mean_is_that_of_gpflows_matrix():
    contrast = np.repeat([1, -1], 12) / 12
    for kernel, covariance in zip(KERNELS, covariances(12), strict=True):
        exact = contrast @ kernel(np.arange(24.0)[:, None]).numpy() @ contrast / 2
        assert mean_variance(covariance, 12) == pytest.approx(exact)


def test_a_gain_is_gpflows_likelihood_ratio_of_the_rows_at_the_variance_that_they_show():
    kernel = LMC([kernels.Matern32(lengthscales=3.0), Delta()])
    model = family_for(Request(kernel=kernel, preset="series", channels=("a", "b"))).model()
    samples = np.random.default_rng(0).standard_t(3, (41 * model.block, 2))
    features = model.features.rows(model.transform(samples), model.initial_carry())
    totals = model.summarize(model.transform(samples), model.initial_carry())
    segment = segment_of(model, model.tabulate(tf.constant(totals)))
    split = tf.constant([15])
    gains = model.gains(segment, segment.start, split, 40) / model.expect(segment, split, 40).gain
    gains = gains.numpy().reshape(2, -1)
    for latent, values in enumerate(features.T[:2]):
        sides = values[:15], values[15:]
        within = sum(len(side) * side.var() for side in sides) / 40
        variance = max(within * max(4 * within / (np.sum(np.diff(values) ** 2) / 40) - 1, 1), 1)
        fits = [gpflow_likelihood(kernels.White(variance), x - x.mean()) for x in (*sides, values)]
        assert gains[0, latent] == pytest.approx(2 * (fits[0] + fits[1] - fits[2]))


def test_the_factorizations_could_run_on_a_gpu():
    assert ops_without_gpu_kernel(solving_graph()) == []
