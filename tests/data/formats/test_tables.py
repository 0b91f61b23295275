"""MATLAB files, workbooks, Parquet, and the tables of polars and xarray."""

import gzip
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import polars
import pytest
import xarray
from numpy.testing import assert_array_equal
from scipy.io import savemat

from mogpcpd import InputError
from mogpcpd.data import limits, open_recording
from tests.data.recordings import noise

VALUES = noise(300, 3).round(3)
NAMES = ("flow", "heat", "level")
START = datetime(2024, 5, 14, 9)
TIMES = pd.date_range(START, periods=300, freq="s")
TABLE = pd.DataFrame({"time": TIMES} | dict(zip(NAMES, VALUES.T, strict=True)))
CUBE = xarray.DataArray(VALUES, {"time": TIMES, "channel": list(NAMES)}, ["time", "channel"])


def assert_is_the_table(recording):
    assert (recording.channels, recording.rate, recording.start_time) == (NAMES, 1, START)
    assert_array_equal(recording.read(), VALUES)


def matlab(folder, variables, **options):
    savemat(folder / "a.mat", variables, do_compression=True)
    return open_recording(folder / "a.mat", **options)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize(
    "source",
    [
        polars.from_pandas(TABLE),
        polars.from_pandas(TABLE).lazy(),
        CUBE,
        CUBE.T,
        CUBE.to_dataset("channel"),
        CUBE.T.to_dataset(name="plant"),
    ],
    ids=["polars", "lazy", "xarray", "transposed", "variables", "one variable"],
)
def test_a_table_of_another_library(source):
    assert_is_the_table(open_recording(source))


@pytest.mark.parametrize(
    "variables",
    [
        {"data": VALUES, "fs": 200.0, "channels": np.array(NAMES, object)},
        {"data": VALUES.T, "srate": 200, "ch_names": list(NAMES)},
        {"study": {"trial": VALUES.T, "fsample": 200.0, "label": np.array(NAMES, object)}},
        dict(zip(NAMES, VALUES.T, strict=True)) | {"t": np.arange(300) / 200},
    ],
    ids=["cell", "characters", "struct", "vectors"],
)
def test_a_matlab_file_gives_its_names_and_rate(tmp_path, variables):
    recording = matlab(tmp_path, variables)
    assert (recording.channels, recording.rate) == (NAMES, 200)
    assert recording.path == tmp_path / "a.mat"
    assert_array_equal(recording.read(), VALUES)


def test_of_several_matlab_variables_the_largest_is_a_stated_guess(tmp_path):
    variables = {"eeg": VALUES, "onsets": [3.0, 9.0]}
    assert "Read eeg. Use --dataset for onsets." in matlab(tmp_path, variables).notes
    assert matlab(tmp_path, variables, dataset="onsets").read().tolist() == [[3], [9]]
    with pytest.raises(InputError, match=r"--dataset: left \(300, 3\), right"):
        matlab(tmp_path, {"left": VALUES, "right": -VALUES})


def test_the_first_sheet_with_a_table_is_a_stated_guess(tmp_path):
    rows = [["Plant 7"], [], ["time", *NAMES], *TABLE.to_numpy().tolist()]
    path = workbook(tmp_path, About=[["Simulated"]], Log=rows, Spare=[["x"], [4.5], [2.5], [7.5]])
    assert_is_the_table(recording := open_recording(path))
    assert "Read the sheet Log. Use --dataset for About, Spare." in recording.notes
    assert open_recording(path, dataset="spare").read().tolist() == [[4.5], [2.5], [7.5]]
    with pytest.raises(InputError, match="Choose from: About, Log, Spare"):
        open_recording(path, dataset="other")


def test_a_sheet_with_a_date_and_a_time_in_two_columns(tmp_path):
    cells = zip(TIMES, VALUES.tolist(), strict=True)
    rows = [[at.date(), time(at.hour, at.minute, at.second), *row] for at, row in cells]
    assert_is_the_table(open_recording(workbook(tmp_path, Log=[["date", "time", *NAMES], *rows])))


def test_parquet_in_groups_with_an_index_and_a_column_that_fills_late(tmp_path):
    table = TABLE.set_index("time").assign(late=np.where(np.arange(300) < 200, np.nan, 0.5))
    table.to_parquet(tmp_path / "a.parquet", row_group_size=64)
    assert_is_the_table(open_recording(tmp_path / "a.parquet", exclude="late"))
    assert_array_equal(open_recording(tmp_path / "a.parquet", "late").read()[:, 0], table["late"])


def test_parquet_with_times_of_day_runs_on_past_midnight(tmp_path):
    clock = (TIMES - pd.Timedelta("9h 2min")).strftime("%H:%M:%S")
    TABLE.assign(time=clock).to_parquet(tmp_path / "a.parquet", row_group_size=50)
    recording = open_recording(tmp_path / "a.parquet")
    assert_array_equal(recording.read(200), VALUES[200:])
    assert_array_equal(recording.read(), VALUES)


@pytest.mark.parametrize("name", ["a.mat", "a.xlsx", "a.parquet"])
def test_a_cut_file_is_refused_by_name(tmp_path, name):
    savemat(tmp_path / "a.mat", {"data": VALUES})
    TABLE.to_excel(tmp_path / "a.xlsx")
    TABLE.to_parquet(tmp_path / "a.parquet")
    whole = (tmp_path / name).read_bytes()
    for size in (len(whole) - 9, len(whole) // 2, 150):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match=f"{name} is a cut or damaged"):
            open_recording(tmp_path / name)


@pytest.mark.parametrize("name", ["a.xlsx", "a.gt3x", "a.mat", "a.set", "a.csv.gz"])
def test_a_file_that_expands_too_far_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "HARMLESS_BYTES", 2**20)
    path, size = tmp_path / name, 2**22
    if name in ("a.mat", "a.set"):
        savemat(path, {"data": np.zeros(size // 8)}, appendmat=False, do_compression=True)
    elif name == "a.csv.gz":
        path.write_bytes(gzip.compress(b"0.5,0.5\n" * (size // 8)))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(
                "xl/workbook.xml" if name == "a.xlsx" else "info.txt", "Sample Rate: 30"
            )
            archive.writestr("log.bin", bytes(size))
    with pytest.raises(InputError, match=f"{name}.* expands to .* the limit is 200 times"):
        open_recording(path)


def test_a_byte_that_would_crash_scipy_gets_a_message(tmp_path):
    savemat(tmp_path / "a.mat", {"data": VALUES})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    # The type of the matrix's values, which SciPy looks up in a table without a check.
    content[content.index(b"data") + 4] = 14
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(InputError, match="is a cut or damaged MATLAB file"):
        open_recording(tmp_path / "a.mat")
