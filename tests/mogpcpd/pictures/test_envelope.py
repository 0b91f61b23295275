import tracemalloc

import numpy as np
import pandas as pd
import pytest

from mogpcpd.data import Recording
from mogpcpd.data.arrays import ArrayRecording
from mogpcpd.pictures.envelope import read_envelope

from .results import noise


@pytest.mark.parametrize("chunk_values", [3, 21, 3000])
@pytest.mark.parametrize("columns", [1, 13, 100, 5000])
def test_columns_equal_those_of_the_whole_signal(columns, chunk_values, monkeypatch):
    monkeypatch.setattr("mogpcpd.data.recording.CHUNK_VALUES", chunk_values)
    samples = noise(400, 3)
    samples[100:180, 0] = samples[::7, 1] = np.nan
    envelope = read_envelope(ArrayRecording(samples), (17, 391), columns)

    column = np.arange(391 - 17) // envelope.width
    groups = pd.DataFrame(samples[17:391]).groupby(column)
    assert len(envelope.centres) <= columns
    np.testing.assert_array_equal(envelope.low, groups.min())
    np.testing.assert_array_equal(envelope.high, groups.max())
    np.testing.assert_allclose(envelope.mean, groups.mean())
    np.testing.assert_allclose(envelope.centres, pd.Series(range(17, 391)).groupby(column).mean())


class DayWithOneSpike(Recording):
    channels, units, rate, n_samples = ("Cz",), ("uV",), 256.0, 86400 * 256

    def _read(self, start, stop):
        return (np.arange(start, stop) == 12_345_678).astype(float)[:, None]


def test_a_day_keeps_a_single_spike_in_bounded_memory():
    recording = DayWithOneSpike()
    tracemalloc.start()
    envelope = read_envelope(recording, (0, recording.n_samples), 1600)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < recording.n_samples * 8 / 5
    (column,) = np.flatnonzero(envelope.high)
    assert abs(envelope.centres[column] - 12_345_678) <= envelope.width / 2
