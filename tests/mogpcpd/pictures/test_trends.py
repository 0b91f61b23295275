import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from experiments.simulation.examples import simulate_eeg
from mogpcpd.data import Label, Recording
from mogpcpd.pictures.montage import arrange
from mogpcpd.pictures.trends import aeeg_height, by_column, frames, measure_trends, measuring
from mogpcpd.pictures.trends.sides import choose_sides
from mogpcpd.result import Result
from mogpcpd.settings import Settings

from .results import TEN_TWENTY, noise, result_of

NAMES = TEN_TWENTY.split()


def trends_of(samples, rate=64, **options):
    result = result_of(samples.reshape(len(samples), -1), rate=rate, **options)
    return measure_trends(result, result.span)


def sine(hertz, size, seconds=30, rate=64):
    """`size` is from peak to peak."""
    return size / 2 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.mark.parametrize("rate", [64, 173.61, 2048])
@pytest.mark.parametrize(("hertz", "gain"), [(3, 0.486), (10, 1), (14, 1.224), (0.6, 0), (25, 0)])
def test_the_aeeg_of_a_sine_is_its_peak_to_peak_rising_12_db_a_decade(rate, hertz, gain):
    trends = trends_of(sine(hertz, 0.04, rate=rate), rate, units=["mV"])
    assert trends.unit == "µV"
    assert_allclose(trends.aeeg[0, 5:-5], 40 * gain, atol=0.6)


def test_burst_suppression_has_a_low_lower_margin_and_a_high_upper_one():
    seconds = np.arange(64 * 300) / 64
    continuous = 10 * noise(len(seconds), 1)[:, 0]
    lower, upper = trends_of(continuous * np.where(seconds % 12 < 2, 3, 0.1)).aeeg[0, 4:-4].T
    assert (lower < 3).all()
    assert (upper > 25).all()
    assert (trends_of(continuous).aeeg[0, :, 0] > 7).all()


def test_the_scale_is_linear_to_ten_microvolts_and_then_logarithmic():
    heights = aeeg_height(np.array([0, 5, 10, 1000**0.5, 100, 900, np.nan]))
    assert_allclose(heights, [0, 0.25, 0.5, 0.75, 1, 1, np.nan])


@pytest.mark.parametrize("columns", [7, 1600])
def test_the_eeg_trends_are_those_of_the_whole_signal_filtered_at_once(monkeypatch, columns):
    monkeypatch.setattr(measuring, "COLUMNS", columns)
    monkeypatch.setattr(frames, "CHUNK_VALUES", 3000)
    samples = noise(64 * 310, 1)[:, 0] * (30 + sine(0.03, 40, 310))
    trends = trends_of(samples, span=(64 * 20, 64 * 300))

    hertz = np.fft.rfftfreq(len(samples), 1 / 64)
    edge = np.interp(hertz, [1, 2, 15, 16], [0, 1, 1, 0])
    gain = (hertz / 10) ** 0.6 * np.sin(edge * np.pi / 2) ** 2
    envelope = 2 * np.abs(signal.hilbert(np.fft.irfft(np.fft.rfft(samples) * gain)))
    times = np.arange(256) + 0.5
    taper = np.sin(np.pi / 2 * np.interp(times, [0, 64, 192, 256], [0, 1, 1, 0])) ** 2

    def without_line(pieces):
        slope, offset = np.polyfit(times, np.atleast_2d(pieces).T, 1, w=taper)
        return pieces - (np.outer(slope, times) + offset[:, None])

    inner = range(1, 6) if columns == 7 else range(5, 135)
    for column in inner:
        start, stop = trends.edges[column : column + 2]
        own = samples[start - 64 : stop + 64]
        hertz, power = signal.welch(own, 64, taper, noverlap=128, detrend=without_line)
        expected = power[np.isin(hertz, trends.frequencies)]
        found = 10 ** (trends.spectrogram[0, column] / 10)
        assert_allclose(found, expected, rtol=0.01)
        around = 0 if columns == 7 else 8 * 64
        halves = envelope[start - around : stop + around].reshape(-1, 32).mean(axis=1)
        margins = np.quantile(halves, [0.05, 0.95], method="nearest")
        assert_allclose(trends.aeeg[0, column], margins, rtol=0.05)


def test_offset_drift_and_mains_leave_the_trends_alone():
    clean = 10 * noise(256 * 40, 1)[:, 0]
    spoilt = clean + 1e8 + np.linspace(0, 2e4, len(clean)) + sine(50.1, 2000, 40, 256)
    expected, found = trends_of(clean, 256), trends_of(spoilt, 256)
    assert_allclose(found.spectrogram[:, 1:-1], expected.spectrogram[:, 1:-1], atol=0.5)
    assert_allclose(found.aeeg[:, 5:-5], expected.aeeg[:, 5:-5], rtol=0.01)


@pytest.mark.parametrize(
    ("names", "left"),
    [
        ("Fp1 Fp2 C3 C4 T3 T4 O1 O2 ECG", ["Fp1 T3", "T3 O1", "Fp1 C3", "C3 O1"]),
        ("F3-M2 F4-M1 C3-M2 C4-M1", ["F3-M2 C3-M2"]),
        ("F7-T7 P7-T7 F8-T8 P8-T8", ["F7-T7", "P7-T7"]),
        ("C3 C4", ["C3"]),
    ],
)
def test_a_side_is_bipolar_where_it_can_be(names, left):
    sides = choose_sides(
        arrange(result_of(noise(9, len(names.split())), rate=64, names=names.split()))
    )
    terms = np.transpose([sides.plus] if sides.minus is None else [sides.plus, sides.minus])
    assert [" ".join(sides.traces[at].name for at in own) for own in terms[sides.rows[0]]] == left


@pytest.mark.parametrize("names", [["C3", "P3"], ["a", "b"], ["Cz", "ECG"]])
def test_without_two_sides_there_is_one_trend(names):
    assert trends_of(noise(640, 2), names=names).sides == ("all",)


def test_a_rhythm_at_the_reference_shows_on_neither_side():
    samples = noise(64 * 30, 19)
    found = trends_of(samples + sine(5, 200)[:, None], names=NAMES)
    assert_allclose(found.aeeg, trends_of(samples, names=NAMES).aeeg, rtol=1e-3)


def test_a_brief_seizure_shows_on_its_side_in_a_column_as_wide_as_a_days(monkeypatch):
    monkeypatch.setattr(measuring, "COLUMNS", 10)
    recording = simulate_eeg(seconds=540, rate=64, episodes=[Label(280, 30, "sz")])
    calm = simulate_eeg(seconds=540, rate=64, episodes=[]).samples
    ictal, background = (trends_of(x, names=recording.channels) for x in (recording.samples, calm))
    rise = (ictal.spectrogram - background.spectrogram)[:, 5].max(axis=1)
    assert rise.max() > 10
    assert np.ptp(rise) > 5


@pytest.mark.parametrize("fault", [3000 * noise(64 * 200, 1, seed=1)[:, 0], 500.0, np.nan, np.inf])
def test_one_bad_electrode_does_not_swamp_its_side(monkeypatch, fault):
    monkeypatch.setattr(measuring, "COLUMNS", 4)
    samples = 10 * noise(64 * 200, 19) + 100 * noise(64 * 200, 1, seed=2)
    expected = trends_of(samples, names=NAMES)
    samples[:, NAMES.index("T3")] = fault
    found = trends_of(samples, names=NAMES)
    assert np.abs(found.spectrogram - expected.spectrogram)[0].mean() < 3.5
    assert_allclose(found.aeeg[0], expected.aeeg[0], rtol=0.4)
    assert_array_equal(found.aeeg[1], expected.aeeg[1])


@pytest.mark.parametrize("fault", [np.nan, 7.0])
def test_a_hole_or_a_flat_stretch_is_no_signal_and_no_suppression(fault):
    samples = sine(6, 40, 60)
    samples[64 * 20 : 64 * 40], samples[5::97] = fault, np.nan
    trends = trends_of(samples)
    for values in (trends.aeeg[0, :, 0], trends.spectrogram[0, :, 9]):
        assert_array_equal(np.flatnonzero(np.isnan(values[11:19])), range(8))
        assert np.isfinite(values[np.r_[:9, 21:30]]).all()
    assert np.nanmin(trends.aeeg) > 25


@pytest.mark.parametrize(
    ("length", "width", "rate"), [(1, 1, 256), (100, 2, 256), (1000, 256, 100), (5000, 1, 0.5)]
)
def test_any_size_gives_columns_that_cover_the_span(length, width, rate):
    trends = trends_of(noise(length, width), rate)
    assert trends.edges[[0, -1]].tolist() == [0, length]
    assert trends.spectrogram.shape == (1, len(trends.edges) - 1, len(trends.frequencies))
    assert np.isfinite(trends.spectrogram).all() == (length > 1)
    assert np.isfinite(trends.aeeg).all() == (length > 1 and rate > 30)


class Interrupted(Recording):
    """Ten minutes, a clock that jumps by a month, and ten more."""

    channels, units, rate, n_samples = ("x", "y", "z"), ("",) * 3, 64, 64 * 86400 * 30
    gaps = ((64 * 600, n_samples - 64 * 600),)
    samples_read = 0

    def _read(self, start, stop):
        self.samples_read += stop - start
        samples, (first, last) = noise(stop - start, 3), self.gaps[0]
        samples[max(first - start, 0) : max(last - start, 0)] = np.nan
        return samples


@pytest.mark.parametrize("preset", ["eeg", "motion", "series"])
def test_a_long_gap_is_neither_read_nor_held(preset):
    recording, told = Interrupted(), []
    span = (0, recording.n_samples)
    result = Result(changes=[], settings=Settings(preset=preset), span=span, recording=recording)
    tracemalloc.start()
    trends = measure_trends(result, span, progress=lambda *counts: told.append(counts))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    assert len(trends.edges) <= 1601
    if preset == "series":
        assert (recording.samples_read, trends.aeeg.size, trends.intensity.size) == (0, 0, 0)
        return
    assert recording.samples_read < 64 * 1300
    assert told[-1] == (span[1], span[1])
    values = trends.intensity if preset == "motion" else trends.aeeg[0, :, 0]
    assert np.flatnonzero(np.isfinite(values)).tolist() == [0, len(values) - 1]


@pytest.mark.parametrize("hours", [0.01, 3, 30])
def test_intensity_is_each_columns_deviation(hours):
    length = round(hours * 7200) + 1
    samples = [0, 0, 1e4] + noise(length, 3) * np.linspace(1, 5, length)[:, None]
    samples[::7, 1] = np.nan
    trends = trends_of(samples, 2, preset="motion", units=["g"] * 3)
    columns = np.split(samples, trends.edges[1:-1])[:-1]
    expected = [np.sqrt(np.nanvar(own, axis=0).sum()) for own in columns]
    assert_allclose(trends.intensity[:-1], expected, rtol=0.03 if hours == 30 else 1e-9)
    assert (trends.unit, trends.sides) == ("g", ())


def test_non_wear_is_given_in_samples():
    samples = [0, 0, 1] + 0.1 * noise(5 * 3600, 3)
    samples[3600:10800] = [0, 0, 1]
    assert trends_of(samples, 1, preset="motion").non_wear.tolist() == [[3600, 10800]]


def test_a_column_has_the_highest_score_of_the_seconds_that_reach_into_it():
    scores = np.array([1, 5, np.nan, np.nan, -2, np.nan, 3])
    found = by_column(scores, np.array([0, 15, 20, 40, 60, 90, 99]), 10)
    assert_array_equal(found, [5, 5, np.nan, -2, 3, np.nan])


def test_measuring_loads_neither_tensorflow_nor_pyplot():
    script = (
        "import sys\n"
        f"from {__name__} import noise, trends_of\n"
        "trends_of(noise(640, 3)), trends_of(noise(640, 3), preset='motion')\n"
        "assert not {'matplotlib.pyplot', 'tensorflow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])
