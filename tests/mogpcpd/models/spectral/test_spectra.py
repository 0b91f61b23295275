from itertools import pairwise

import numpy as np
import pytest

from mogpcpd.models.spectral.spectra import Spectra

BLOCK, EDGES = 32, (0.02, 0.13, 0.3)
both = pytest.mark.parametrize("blocks", [1, 2], ids=["apart", "overlapping"])


def plain_cross_spectra(frame, window):
    """Whittle's estimate of each B_q, by a sum for each frequency."""
    centred = (frame - np.average(frame, 0, window)) * window[:, None]
    times, matrices = np.arange(len(frame)), []
    for low, high in pairwise(EDGES):
        cycles = [k for k in range(1, len(frame) // 2) if low <= k / len(frame) < high]
        waves = np.array([np.exp(-2j * np.pi * k * times / len(frame)) @ centred for k in cycles])
        matrices.append(waves.T @ waves.conj())
    return np.array(matrices)


@both
def test_power_and_coherence_are_those_of_the_cross_spectra(blocks, monkeypatch):
    monkeypatch.setattr("mogpcpd.models.spectral.spectra.VALUES_AT_ONCE", 400)
    random, spectra = np.random.default_rng(0), Spectra(BLOCK, blocks, tuple(pairwise(EDGES)))
    samples, mixtures = random.normal(40, 1, (6 * BLOCK, 3)), random.normal(size=(3, 2))
    _, waves = spectra.transform(samples)
    power = spectra.power(waves)
    by_band, pooled = (spectra.coherence(waves, power, mixtures, pooled=x) for x in (False, True))
    assert len(power) == 7 - blocks
    for row in range(len(power)):
        matrices = plain_cross_spectra(samples[row * BLOCK :][: blocks * BLOCK], spectra._taper[0])
        sizes = np.sqrt(np.einsum("qcc->qc", matrices).real)
        coherence = (matrices / sizes[:, None] / sizes[..., None] - np.eye(3)) @ mixtures
        np.testing.assert_allclose(power[row], sizes.T**2)
        np.testing.assert_allclose(by_band[row], coherence.swapaxes(0, 1))
        mean = np.average(coherence.real, 0, spectra.weights.sum(1))
        np.testing.assert_allclose(pooled[row, :, 0], mean)
        pairs = spectra.coherence(waves, power, np.eye(3), pooled=False)[row]
        np.testing.assert_allclose(pairs @ mixtures, by_band[row])


@both
def test_the_moments_are_the_variances_of_the_differences(blocks):
    samples = np.convolve(np.random.default_rng(0).normal(size=200_000), [2, 2, 1], "same")
    spectra = Spectra(256, blocks, moments=3)
    power = spectra.power(spectra.transform(samples[:, None])[1]).mean((0, 1))
    np.testing.assert_allclose(power, [np.diff(samples, q).var() / 4**q for q in range(3)], 0.03)


def test_a_constant_has_no_power_and_a_hole_or_a_huge_value_leaves_none_known():
    samples = np.full((BLOCK, 3), 0.1)
    samples[5, 1:] = np.nan, 1e200
    spectra = Spectra(BLOCK, 1, moments=1)
    np.testing.assert_array_equal(
        spectra.power(spectra.transform(samples)[1]).ravel(), [0, np.nan, np.nan]
    )
