import numpy as np
import pytest
from scipy.fft import dct
from scipy.stats import multivariate_normal, norm

from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, BandLimited
from mogpcpd.models.spectral.whittle import WhittleModel
from tests.mogpcpd.models.oracle import (
    bounds,
    draw,
    gpflow_likelihood,
    likelihoods,
    segment_of,
    table_of,
)

BLOCK = 50
BANDS = ((0.0, 0.1), (0.1, 0.25), (0.25, 0.5))
ROOTS = [np.array(x) for x in ([[2.0, 0], [1.5, 1]], [[1.0, 0], [-1, 1]], [[0.7, 0], [0, 0.5]])]


def band_lmc(roots):
    return LMC([BandLimited(*band) for band in BANDS], mixing=roots, noise=None)


def band_model(bands=BANDS, *, noise=False, level=True):
    return WhittleModel(n_channels=2, block=BLOCK, bands=bands, noise=noise, level=level)


def plain_whittle(samples, bands):
    """With noise outside the bands, and a level for each block."""
    coefficients = dct(samples.reshape(-1, BLOCK, 2), norm="ortho", axis=1)
    frequencies = np.arange(BLOCK) / (2 * BLOCK)
    unclaimed = frequencies > 0
    levels = coefficients[:, 0]
    total = norm(levels.mean(0), levels.std(0)).logpdf(levels).sum()
    for low, high in bands:
        inside = unclaimed & (low <= frequencies) & (frequencies < high)
        held, unclaimed = coefficients[:, inside].reshape(-1, 2), unclaimed & ~inside
        total += multivariate_normal(cov=held.T @ held / len(held)).logpdf(held).sum()
    rest = coefficients[:, unclaimed].reshape(-1, 2)
    return total + norm(0, np.sqrt((rest**2).mean(0))).logpdf(rest).sum()


@pytest.fixture(scope="module")
def banded():
    return 4 + draw(band_lmc(ROOTS), np.arange(12 * BLOCK))


def test_bands_are_whittles_likelihood_of_each_blocks_cosine_transform(banded):
    model = band_model(BANDS[:2], noise=True)
    expected = [plain_whittle(x, BANDS[:2]) for x in (banded[: 5 * BLOCK], banded[5 * BLOCK :])]
    found = likelihoods(model, table_of(model, banded), (0, 5), (5, 12))
    assert found == pytest.approx(expected, abs=0.01)


def test_bands_are_within_a_tenth_a_value_of_gpflow(banded):
    model = band_model()
    table = table_of(model, banded)
    densities = model.choose(table, *bounds((0, 12))).covariance[0, :3].numpy()
    matrices = densities * 2 * np.diff(BANDS)[:, :, None]
    np.testing.assert_allclose(matrices, [root @ root.T for root in ROOTS], rtol=0.3, atol=0.1)
    dense = gpflow_likelihood(band_lmc(np.linalg.cholesky(matrices)), banded - banded.mean(0))
    assert likelihoods(model, table, (0, 12))[0] == pytest.approx(dense, abs=0.1 * banded.size)


def test_a_block_with_a_hole_in_every_channel_is_left_out(banded):
    model, holed = band_model(), banded.copy()
    holed[3 * BLOCK + 7] = np.nan
    without = np.delete(banded, slice(3 * BLOCK, 4 * BLOCK), 0)
    expected = likelihoods(model, table_of(model, without), (0, 11))
    assert likelihoods(model, table_of(model, holed), (0, 12)) == pytest.approx(expected)


def test_without_a_level_the_offset_of_each_block_does_not_count(banded):
    model = band_model(level=False)
    drifting = banded + np.repeat(100 * np.arange(12), BLOCK)[:, None]
    first, second = (likelihoods(model, table_of(model, x), (0, 12)) for x in (banded, drifting))
    assert first == pytest.approx(second)


def test_a_new_rhythm_is_put_down_to_its_channel_and_band(banded):
    model, samples = band_model(), banded.copy()
    samples[6 * BLOCK :, 1] += 8 * np.sin(2 * np.pi * 0.18 * np.arange(6 * BLOCK))
    shares = model.explain(
        segment_of(model, table_of(model, samples)), *tf.unstack([6, 12])
    ).numpy()
    channel, aspect = np.unravel_index(shares.argmax(), shares.shape)
    assert (channel, model.aspects[aspect]) == (1, ("power", BANDS[1]))
