"""netCDF 4 and MATLAB 7.3, which are HDF5 with conventions of their own."""

from datetime import datetime

import h5py
import numpy as np
import pytest

from mogpcpd.data import open_recording
from tests.data.recordings import noise

NAMES = ("öl", "gas", "air")


def netcdf(folder, kind, fill, *, marked=True, **attributes):
    """Rows 3 and 4 hold -99.9, or its like, and the last two were never written."""
    with h5py.File(folder / "a.nc", "w") as file:
        if marked:
            file.attrs["_NCProperties"] = "version=2"
        signal = file.create_dataset("signal", (50, 2), kind, fillvalue=fill)
        signal[:48] = np.where(np.isin(np.arange(48), (3, 4))[:, None], -99.9, 9 * noise(48, 2))
        signal.attrs.update(attributes)
    return folder / "a.nc"


@pytest.mark.parametrize(
    ("kind", "fill", "attributes", "missing"),
    [
        ("i2", -32767, {"missing_value": [-99, 999], "scale_factor": 0.01}, [3, 4, 48, 49]),
        ("f4", 9.969209968386869e36, {"missing_value": -99.9}, [3, 4, 48, 49]),
        ("f8", 9.969209968386869e36, {}, [48, 49]),
        ("i4", -2147483647, {"missing_value": "none"}, [48, 49]),
        ("i2", -32767, {"_FillValue": -99}, [3, 4]),
        ("i2", -32767, {"marked": False}, []),
    ],
)
def test_netcdfs_missing_values(tmp_path, kind, fill, attributes, missing):
    with open_recording(netcdf(tmp_path, kind, fill, **attributes)) as recording:
        assert np.flatnonzero(np.isnan(recording.read()).all(axis=1)).tolist() == missing


def test_netcdfs_unit_of_time_gives_the_calendar(tmp_path):
    with h5py.File(netcdf(tmp_path, "f4", 0), "a") as file:
        file["time"] = 6 + np.arange(50) / 2
        file["time"].attrs["units"] = "hours since 2000-01-02 00:00:00"
    with open_recording(tmp_path / "a.nc") as recording:
        assert (recording.rate, recording.start_time) == (1 / 1800, datetime(2000, 1, 2, 6))


@pytest.mark.parametrize("cell", [True, False])
def test_matlabs_text_names_the_channels(tmp_path, cell):
    def put(name, value, kind):
        file[name] = value.T
        file[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[name].ref

    def characters(*rows):
        return np.array([list(map(ord, row)) for row in rows], np.uint16)

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        put("data", noise(50, 3), "double")
        if cell:
            links = [put(f"#refs#/{at}", characters(name), "char") for at, name in enumerate(NAMES)]
            put("channels", np.array([links], h5py.ref_dtype), "cell")
        else:
            put("channels", characters(*(name.ljust(3) for name in NAMES)), "char")
    with open_recording(tmp_path / "a.mat") as recording:
        assert recording.channels == NAMES
