from dataclasses import replace

import numpy as np
import pytest

from experiments.comparison.cases import Case
from experiments.comparison.inputs import BandPowers, Samples
from mogpcpd.data import open_recording

RATE = 100
TIMES = np.arange(10 * RATE) / RATE
BANDS = BandPowers(edges=(1, 8, 20))


def case(samples):
    return Case(name="a", recording=open_recording(samples, rate=RATE), labels=[], margin=1)


def tone(frequency):
    return np.sin(2 * np.pi * frequency * TIMES)


def test_decimation_keeps_slow_waves_and_does_not_alias_fast_ones():
    slow, fast = (Samples(rate=20)(case(tone(frequency))).values for frequency in (2, 38))
    assert slow[20:].std() == pytest.approx(0.5**0.5, rel=0.02)
    assert fast[20:].std() < 0.01


def test_band_powers_are_the_log_variances_of_their_tones():
    powers = np.exp(BANDS(case(tone(4) + 3 * tone(14))).values)
    np.testing.assert_allclose(powers, np.tile([0.5, 4.5], (10, 1)), rtol=1e-6)


@pytest.mark.parametrize("given", [Samples(rate=20), BANDS], ids=["samples", "bands"])
def test_rows_depend_on_no_later_sample_and_keep_the_recordings_clock(given):
    whole = replace(case(np.random.default_rng(0).normal(size=(1000, 2))), start=2.0)
    series, head = given(whole), given(replace(whole, stop=6.0))
    np.testing.assert_allclose(head.values, series.values[: len(head.values)])
    assert series.time(len(head.values)) == pytest.approx(6.0)


def test_flat_and_missing_stretches_leave_band_powers_finite():
    samples = tone(4) + tone(14)
    samples[200:400], samples[600:750] = 0, np.nan
    assert np.abs(BANDS(case(samples)).values).max() < 10
