from itertools import combinations, pairwise

import numpy as np
import pytest

from mogpcpd.engine.runtime import tf
from mogpcpd.evidence import frames
from mogpcpd.evidence.pairs import MOST_PAIRS, channel_pairs
from mogpcpd.evidence.spectra import SHRINKAGE, Spectra, taper

BLOCK = 32
EEG_LIKE, MOTION_LIKE = Spectra(3, (1, 4, 9), 1, False), Spectra(3, (1, 4, 9), 3, True)
both = pytest.mark.parametrize("spectra", [EEG_LIKE, MOTION_LIKE], ids=["eeg", "motion"])


def plain_features(frame, spectra):
    """The Whittle estimate of each B_q, by a Fourier transform."""
    window = taper(len(frame))
    centred = frame - np.average(frame, 0, window)
    waves = np.fft.rfft(centred * window[:, None], axis=0)
    waves *= np.sqrt(2 / len(frame) / (window**2).sum())
    matrices = [waves[a:b].T @ waves[a:b].conj() for a, b in pairwise(spectra.edges)]
    powers = np.array([matrix.diagonal().real for matrix in matrices])
    rows = []
    for i, j in combinations(range(3), 2):
        by_band = np.array([m[i, j] for m in matrices]) / np.sqrt(powers[:, i] * powers[:, j])
        parts = np.column_stack([by_band.real, -by_band.imag]).ravel()
        rows.append(parts if spectra.phases else [np.average(by_band.real, 0, spectra.counts)])
    return np.log(powers.T), np.arctanh(SHRINKAGE * np.array(rows))


@both
def test_the_features_agree_with_a_fourier_transform(spectra):
    samples = np.random.default_rng(0).normal(size=(6 * BLOCK, 3)) + 40
    powers, coherences, *_ = spectra.measure(tf.constant(samples), BLOCK)
    assert len(powers) == 7 - spectra.blocks
    for row in range(len(powers)):
        wanted = plain_features(samples[row * BLOCK : (row + spectra.blocks) * BLOCK], spectra)
        np.testing.assert_allclose(powers[row], wanted[0], atol=1e-8)
        np.testing.assert_allclose(coherences[row], wanted[1], atol=1e-8)


@both
def test_white_noise_varies_as_expected(spectra):
    samples = tf.constant(np.random.default_rng(0).normal(size=(6000 * BLOCK, 3)))
    powers, coherences, *_ = (part.numpy() for part in spectra.measure(samples, BLOCK))
    np.testing.assert_allclose(powers.var(0).mean(0), spectra.power_variances, rtol=0.2)
    np.testing.assert_allclose(coherences.var(0).mean(0), spectra.coherence_variances, rtol=0.45)
    runs = powers[:5940].reshape(-1, 30, 6).mean(1)
    assert (30 * runs.var(0) / powers.var(0).ravel()).mean() == pytest.approx(
        spectra.redundancy, 0.2
    )


def test_the_gain_is_that_of_two_means_over_one():
    rows = np.random.default_rng(0).normal(size=(40, 2)) + 100
    rows[[3, 20], 1], rows[15:] = np.nan, rows[15:] + 1
    table = frames.tabulate(tf.constant(rows), tf.zeros([40, 0], tf.float64))
    gains = frames.contrast(table, 2, tf.constant([9, 15]), 33, np.zeros(2), 1.0).gains
    for probe, split in enumerate([9, 15]):
        scatter = [
            np.nansum((x - np.nanmean(x, 0)) ** 2, 0)
            for x in (rows[2:33], rows[2:split], rows[split:33])
        ]
        spread = (scatter[1] + scatter[2]) / (np.isfinite(rows[2:33]).sum(0) - 1)
        wanted = (scatter[0] - scatter[1] - scatter[2]) / spread / 2
        np.testing.assert_allclose(gains[probe], wanted, rtol=1e-6)


def test_of_many_channels_every_one_keeps_its_neighbours():
    first, second = channel_pairs(256)
    assert len(first) == MOST_PAIRS
    assert {(i, i + 1) for i in range(255)} <= set(zip(first, second, strict=True))
