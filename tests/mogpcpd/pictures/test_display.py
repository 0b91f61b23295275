import numpy as np
import pandas as pd
import pytest
from scipy import signal

from mogpcpd.pictures.montage import arrange
from mogpcpd.pictures.page.comparison import coupling, spectrum
from mogpcpd.pictures.page.display import choose_display, page_length

from .results import noise, result_of


def sine(frequency, rate, seconds=30):
    return np.sin(2 * np.pi * frequency * np.arange(seconds * rate) / rate)[:, None]


def shown(samples, rate, start=10, stop=20):
    result = result_of(samples, rate=rate)
    display = choose_display(result, arrange(result), thrifty=False)
    return display, display.read(result.recording, arrange(result), start * rate, stop * rate)


@pytest.mark.parametrize(("frequency", "gain"), [(0.5, 0.707), (10, 1), (70, 0.707), (200, 0)])
def test_the_stated_cutoffs_are_the_half_power_points(frequency, gain):
    display, samples = shown(sine(frequency, 512) + 1e4, 512)
    assert (display.low_cut, display.high_cut, display.notch) == (0.5, 70, None)
    assert len(samples) == 10 * 256
    assert np.sqrt(2 * np.mean(samples**2)) == pytest.approx(gain, abs=0.02)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_removed_and_said_to_be(mains):
    display, samples = shown(noise(30 * 256, 1) + 20 * sine(mains, 256), 256)
    assert display.notch == mains
    assert samples.std() < 1


def test_a_pop_leaves_no_trace_before_it_happens():
    _, samples = shown((np.arange(30 * 256)[:, None] >= 15 * 256) * 1000.0, 256)
    assert np.abs(samples[: round(4.8 * 256)]).max() < 0.01
    assert samples.max() > 900


def test_a_hole_stays_a_hole_and_does_not_spread():
    samples = noise(30 * 256, 2)
    samples[12 * 256 : 13 * 256, 0] = samples[:, 1] = np.nan
    np.testing.assert_array_equal(
        np.isnan(shown(samples, 256)[1]), np.isnan(samples[10 * 256 : 20 * 256])
    )


@pytest.mark.parametrize(
    ("preset", "rate", "page"),
    [("eeg", 256, 10), ("motion", 50, 10), ("series", None, 500), ("series", 1 / 60, 36000)],
)
def test_a_page_has_a_round_length(preset, rate, page):
    assert page_length(result_of(noise(300, 1), rate=rate, preset=preset)) == page


def test_the_spectrum_is_welchs():
    samples = noise(2000, 3)
    frequencies, power = spectrum(samples, rate=100, window=200, highest=45)
    expected = signal.welch(samples, 100, nperseg=200, axis=0)
    np.testing.assert_allclose(frequencies, expected[0][1:91])
    np.testing.assert_allclose(power, expected[1][1:91].mean(axis=1))


def test_a_gap_does_not_dilute_the_spectrum():
    samples = noise(8000, 2)
    samples[:4000] = np.nan
    _, power = spectrum(samples, rate=100, window=200, highest=45)
    assert power.mean() == pytest.approx(2 / 100, rel=0.1)


@pytest.mark.parametrize("samples", [noise(5, 1), np.ones((99, 1)), np.full((99, 1), np.nan)])
def test_too_little_signal_has_no_spectrum(samples):
    assert spectrum(samples, rate=1, window=16, highest=1) is None


def test_coupling_is_the_correlation_over_shared_samples():
    samples = noise(500, 5) @ noise(5, 5, seed=1) + 1e6
    samples[::3, 0] = samples[:200, 1] = samples[:, 4] = np.nan
    samples[:, 3] = 0.1
    np.testing.assert_allclose(coupling(samples), pd.DataFrame(samples).corr(), atol=1e-6)
