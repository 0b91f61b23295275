import pickle
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.formats.hdf5 import chunks as hdf5_chunks
from tests.data.recordings import integers, noise, write_hdf5

VALUES = noise(200, 3)
NAMES = ("left", "middle", "Rücken")
BYTES = np.array([name.encode() for name in NAMES])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plain.h5"


def opened(path, **options):
    with open_recording(path, **options) as recording:
        return recording, recording.read()


@pytest.mark.parametrize("values", [VALUES, VALUES.T], ids=["time first", "channel first"])
@pytest.mark.parametrize(
    ("datasets", "attributes"),
    [
        ({}, {"deep/eeg": {"channels": list(NAMES), "fs": 50, "units": "uV"}}),
        ({}, {"/": {"n_channels": 3, "channels": 3, "ch_names": BYTES, "Sampling Rate": "50"}}),
        ({}, {"deep": {"columns": ", ".join(NAMES), "sample_rate_hz": np.float32([50])}}),
        ({}, {"deep": {"channel_names": '["left", "middle", "R\\u00fccken"]', "sfreq": 50}}),
        ({"deep/srate": [[50.0]], "labels": BYTES, "note": "simulated"}, {}),
    ],
)
def test_names_and_rate_are_found_where_programs_put_them(path, values, datasets, attributes):
    recording, samples = opened(write_hdf5(path, {"deep/eeg": values, **datasets}, attributes))
    assert (recording.channels, recording.rate) == (NAMES, 50)
    assert bool(recording.notes) == (values is not VALUES)
    np.testing.assert_array_equal(samples, VALUES)


def test_names_tell_the_orientation_of_a_short_recording(path):
    write_hdf5(path, {"a": VALUES[:2]}, {"a": {"channels": BYTES, "units": ["g", "g", "m"]}})
    recording, samples = opened(path)
    assert (samples.shape, recording.units) == ((2, 3), ("g", "g", "m"))


def test_a_label_for_each_sample_is_no_list_of_channels(path):
    write_hdf5(path, {"a": VALUES, "labels": np.repeat([b"walk", b"sit"], 100)})
    np.testing.assert_array_equal(opened(path)[1], VALUES)


def test_of_several_datasets_one_must_be_chosen(path):
    write_hdf5(path, {"night/eeg": VALUES, "day/eeg": VALUES[:50], "day/pulse": VALUES[:9, 0]})
    with pytest.raises(InputError, match=r"3 datasets.*day/eeg \(50, 3\), day/pulse \(9,\), night"):
        open_recording(path)
    with pytest.raises(InputError, match="holds 2 datasets"):
        open_recording(path, dataset="eeg")
    with pytest.raises(InputError, match=r"no dataset 'ecg'.*night/eeg"):
        open_recording(path, dataset="ecg")
    lengths = {"night": 200, "/day/eeg": 50, "pulse": 9}
    assert {name: len(opened(path, dataset=name)[1]) for name in lengths} == lengths


@pytest.mark.parametrize("group", ["", "wrist/"])
def test_a_group_with_a_dataset_for_each_channel_is_one_recording(path, group):
    columns = dict(zip("xyz", VALUES.T, strict=True)) | {"time": np.arange(200) / 50}
    write_hdf5(path, {group + name: values for name, values in columns.items()})
    name = group.strip("/") or "/"
    with pytest.raises(InputError, match=f"as channels, give its name: {name}$"):
        open_recording(path)
    recording, samples = opened(path, dataset=name)
    assert (recording.channels, recording.rate) == (("x", "y", "z"), 50)
    np.testing.assert_array_equal(samples, VALUES)


@pytest.mark.parametrize(
    ("name", "stamps", "unit"),
    [
        ("t", np.arange(200) / 50, None),
        ("seconds", np.arange(200)[None] / 50, None),
        ("time_ms", np.arange(200) * 20, None),
        ("time", np.arange(200) * 20, "milliseconds since 2021-03-02"),
        ("timestamps", 1_614_657_906 * 10**9 + np.arange(200) * 20_000_000, None),
    ],
)
def test_a_clock_beside_the_samples_gives_the_rate_in_any_unit(path, name, stamps, unit):
    attributes = {"/": {"unit": "g"}, name: {"units": unit} if unit else {}}
    recording, samples = opened(write_hdf5(path, {"a": VALUES, name: stamps}, attributes))
    assert (recording.rate, recording.units) == (50, ("g",) * 3)
    np.testing.assert_array_equal(samples, VALUES)
    if name == "timestamps":
        assert recording.start_time == datetime(2021, 3, 2, 4, 5, 6, tzinfo=UTC)


def test_a_stated_rate_does_not_hide_a_gap_in_the_clock(path):
    datasets = {"a": VALUES, "time": np.r_[:100, 150:250] / 50}
    write_hdf5(path, datasets, {"a": {"rate": 50, "start_time": "2021-03-02 04:05:06"}})
    recording, _ = opened(path)
    assert (recording.gaps, recording.start_time) == (((100, 150),), datetime(2021, 3, 2, 4, 5, 6))


def test_a_column_named_as_a_clock_is_no_channel(path):
    table = np.column_stack([np.arange(200) / 50, VALUES])
    recording, samples = opened(write_hdf5(path, {"a": table}, {"a": {"columns": "time,x,y,z"}}))
    assert recording.rate == 50
    np.testing.assert_array_equal(samples, VALUES)


@pytest.mark.parametrize(
    "attributes",
    [{"frequency": 10, "sampling_rate": 50}, {"fs": [50, 50, 50]}, {"rate": "50 Hz", "sr": "none"}],
)
def test_the_rate_is_the_attribute_that_most_surely_gives_it(path, attributes):
    assert opened(write_hdf5(path, {"a": VALUES}, {"a": attributes}))[0].rate == 50


def test_a_frame_of_pandas_keeps_its_order_of_columns_and_its_dates(path):
    # The layout of `DataFrame.to_hdf`, which would need PyTables.
    datasets = {
        "df/axis0": np.array([b"x", b"count", b"y"]),
        "df/axis1": 1_614_657_906_000_000 + 20_000 * np.arange(200),
        "df/block0_items": np.array([b"x", b"y"]),
        "df/block0_values": VALUES[:, :2],
        "df/block1_items": np.array([b"count"]),
        "df/block1_values": integers(200, 1),
    }
    attributes = {
        "df": {"pandas_type": "frame", "nblocks": 2},
        "df/axis1": {"kind": "datetime64[us]"},
    }
    recording, samples = opened(write_hdf5(path, datasets, attributes))
    assert (recording.channels, recording.rate) == (("x", "count", "y"), 50)
    assert recording.start_time == datetime(2021, 3, 2, 4, 5, 6, tzinfo=UTC)
    np.testing.assert_array_equal(samples[:, ::2], VALUES[:, :2])


def test_an_appendable_frame_of_pandas_gives_its_names_without_unpickling(path):
    table = np.zeros(200, [("index", "i8"), ("values_block_0", "f8", 2), ("when", "i8")])
    table["index"], table["values_block_0"] = np.arange(200), VALUES[:, :2]
    table["when"] = 20 * np.arange(200)
    own = {"values_block_0_kind": pickle.dumps(["x", "y"], 0), "when_dtype": "timedelta64[ms]"}
    datasets = {"df/table": table, "df/_i_table/index/sorted": np.arange(9)}
    write_hdf5(path, datasets, {"df": {"pandas_type": "frame_table"}, "df/table": own})
    recording, samples = opened(path)
    assert (recording.channels, recording.rate) == (("x", "y"), 50)
    np.testing.assert_array_equal(samples, VALUES[:, :2])


def test_a_link_leads_into_its_own_file_and_odd_neighbours_do_no_harm(path):
    write_hdf5(path.with_name("raw.h5"), {"b": VALUES})
    with h5py.File(path, "w") as file:
        file["a"], file["b"] = h5py.ExternalLink("raw.h5", "b"), -VALUES
        file["time"], file[b"caf\xe9"] = h5py.SoftLink("/nowhere"), 1
    np.testing.assert_array_equal(opened(path, dataset="a")[1], VALUES)
    np.testing.assert_array_equal(opened(path)[1], -VALUES)


def test_packed_values_are_scaled_and_their_fill_is_missing(path):
    packing = {"scale_factor": 0.5, "add_offset": 10, "_FillValue": np.int16([-999])}
    write_hdf5(path, {"a": np.int16([2, -999, 4])}, {"a": packing})
    np.testing.assert_array_equal(opened(path)[1][:, 0], [11, np.nan, 12])


def test_a_matlab_file_is_read_behind_its_header(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_dataset("data", data=VALUES.T, compression="gzip")
        file["fs"], file["name"] = [[50.0]], np.uint16([[104], [105]])
        file["name"].attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    recording, samples = opened(tmp_path / "a.mat")
    assert recording.rate == 50
    np.testing.assert_array_equal(samples, VALUES)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    dtype=st.sampled_from(["i1", "<i2", ">i2", "<u4", "<f2", ">f4", "<f8", "<i8"]),
    chunks=st.tuples(st.integers(1, 40), st.integers(1, 5)),
    layout=st.sampled_from(["flat", "time first", "channel first"]),
    shuffle=st.booleans(),
    span=st.tuples(st.integers(0, 39), st.integers(1, 40)),
)
def test_inflated_chunks_equal_what_hdf5_reads(dtype, chunks, layout, shuffle, span):
    values, axis = integers(40, 5).astype(dtype), int(layout == "channel first")
    if layout == "flat":
        values, chunks = values[:, 0], chunks[:1]
    start, stop = span[0], min(sum(span), 40)
    with h5py.File("memory", "w", driver="core", backing_store=False) as file:
        stored, chunks = (values.T, chunks[::-1]) if axis else (values, chunks)
        dataset = file.create_dataset(
            "a", None, None, stored, chunks=chunks, shuffle=shuffle, compression=4
        )
        file.flush()
        rows = hdf5_chunks.Rows(dataset, axis)
        expected = rows._plain(start, stop)
        # Falling back on HDF5 would pass too.
        rows._plain = None
        np.testing.assert_array_equal(np.concatenate(rows.pieces(start, stop)), expected)


def test_chunks_that_are_unwritten_or_unfiltered_are_left_to_hdf5(path):
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("a", (12,), "i2", chunks=(4,), compression=4, fillvalue=7)
        dataset[:4] = 1
        dataset.id.write_direct_chunk((8,), np.int16([2] * 4).tobytes(), filter_mask=1)
    assert opened(path)[1][:, 0].tolist() == [1] * 4 + [7] * 4 + [2] * 4


@pytest.mark.parametrize(
    ("values", "dataset", "message"),
    [
        (noise(4, 5, 6), None, "no numeric dataset"),
        (noise(4, 5, 6), "a", r"shape \(4, 5, 6\)"),
        (1.5, "a", r"shape \(\)"),
        (np.array([b"a", b"b"]), "a", "holds text"),
        (noise(9) * 1j, "a", "complex"),
        (np.empty((0, 3)), None, "no samples"),
        (np.full((9, 2), np.nan), None, "every sample of ch0, ch1 is missing"),
    ],
)
def test_a_dataset_that_is_no_recording_is_named(path, values, dataset, message):
    with pytest.raises(InputError, match=message):
        open_recording(write_hdf5(path, {"a": values}), dataset=dataset)


@pytest.mark.parametrize(
    ("shape", "message"), [((10**13, 2), "claims 10,000,000,000,000"), ((10**6, 10**5), "4,096")]
)
def test_an_absurd_size_is_refused_unread(path, shape, message):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", shape, "f4", chunks=(100, 2))
    with pytest.raises(InputError, match=message):
        open_recording(path)


def test_a_filter_that_is_not_installed_is_named(path):
    with h5py.File(path, "w") as file:
        options = {"chunks": (4,), "compression": 511, "allow_unknown_filter": True}
        file.create_dataset("a", (4,), "i2", **options).id.write_direct_chunk((0,), b"packed")
    with pytest.raises(InputError, match="compression filter"):
        open_recording(path)


def test_a_result_is_not_taken_for_a_recording(path):
    write_hdf5(path, {"changes": VALUES}, {"/": {"format": "mogpcpd-result"}})
    with pytest.raises(InputError, match="result, not a recording"):
        open_recording(path)
