import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from mogpcpd.seizures.spectra import Spectrogram, median

from .signals import RATE, background


def powers(samples):
    frames = Spectrogram(rate=RATE, n_channels=samples.shape[1], seconds=2)
    return np.concatenate([*frames.update(samples), *frames.finish()])


def test_the_streamed_spectrogram_is_scipys():
    samples = background(47.5, 3)
    *_, spectra = signal.spectrogram(samples.T, RATE, "hann", 2 * RATE, RATE, mode="complex")
    expected = np.abs(spectra.transpose(2, 0, 1)[..., :58]) ** 2
    actual = powers(samples)
    assert_allclose(actual / actual.mean(), expected / expected.mean(), atol=1e-6)


def test_what_all_channels_share_goes_to_the_last_trace():
    samples, shared = background(20, 9), 50 * background(20, 1, seed=1)
    plain, referenced = powers(samples), powers(samples + shared)
    assert_allclose(referenced[:, :9], plain[:, :9], rtol=1e-6, atol=1e-6)
    assert referenced[:, 9].mean() == pytest.approx(powers(shared).mean(), rel=0.01)


@pytest.mark.parametrize("axis", [0, 1])
def test_the_fast_median_is_numpys(axis):
    random = np.random.default_rng(0)
    values = np.where(random.random((9, 8, 5)) < 0.3, np.nan, random.normal(size=(9, 8, 5)))
    assert_allclose(median(values, axis), np.nanmedian(values, axis, keepdims=True))
