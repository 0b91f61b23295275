import warnings
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import Label, open_recording
from tests.data.recordings import integers, write_nwb

DIGITAL = integers(300, 3).astype("i2")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "session.nwb"


def assert_agrees_with_pynwb(path, name, recording):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pynwb

        with pynwb.NWBHDF5IO(path) as file:
            series = next(item for item in file.read().objects.values() if item.name == name)
            expected = series.get_data_in_units().reshape(len(series.data), -1)
    np.testing.assert_allclose(recording.read(), expected, rtol=1e-6)


def test_a_series_has_its_units_electrodes_clock_and_epochs(path):
    scaling = {"conversion": 1e-6, "channel_conversion": [1.0, 2.0, 0.5], "offset": 0.25}
    write_nwb(path, DIGITAL, rate=100.0, starting_time=10.0, **scaling)
    with open_recording(path) as recording:
        assert (recording.channels, recording.units) == (("Pz", "Fp1", "Cz"), ("volts",) * 3)
        assert recording.rate == 100
        assert recording.start_time == datetime(2021, 3, 2, 4, 5, 16, tzinfo=UTC)
        assert recording.labels == (Label(1, 1.5, "seizure, left"),)
        np.testing.assert_allclose(recording.read(), DIGITAL * [1e-6, 2e-6, 5e-7] + 0.25, 1e-12)
        assert_agrees_with_pynwb(path, "eeg", recording)


def test_timestamps_give_the_rate_the_start_and_the_gaps(path):
    write_nwb(path, DIGITAL, timestamps=10 + np.r_[:100, 150:350] / 100)
    with open_recording(path) as recording:
        assert (recording.rate, recording.gaps) == (100, ((100, 150),))
        assert recording.labels[0].onset == pytest.approx(1)
        np.testing.assert_array_equal(recording.read(150), DIGITAL[100:])


def test_one_of_several_series_is_chosen_by_any_part_of_its_path(path):
    write_nwb(path, DIGITAL, rate=100.0)
    with h5py.File(path, "a") as file:
        file.copy("acquisition/eeg", "processing/filtered/lfp")
        file["processing/filtered/lfp/data"].attrs["conversion"] = 2.0
    with pytest.raises(InputError, match=r"acquisition/eeg \(300, 3\), processing/filtered/lfp"):
        open_recording(path)
    for name in ("lfp", "filtered", "/processing/filtered/lfp/data"):
        with open_recording(path, dataset=name) as recording:
            np.testing.assert_array_equal(recording.read(), 2.0 * DIGITAL)


def test_a_real_series_reads_as_pynwb_reads_it(shared):
    path, name = shared / "formats/hdf5/datatypes.nwb", "test_volt_s_rate_sine"
    with open_recording(path, dataset=name) as recording:
        assert_agrees_with_pynwb(path, name, recording)
