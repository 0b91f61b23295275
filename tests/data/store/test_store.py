from contextlib import closing
from datetime import datetime, timedelta, timezone
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from mogpcpd import InputError
from mogpcpd.data import Label, convert, open_recording
from mogpcpd.data.arrays import ArrayRecording, distinct
from mogpcpd.data.calendars import timestamp_of
from mogpcpd.data.opening import open_source
from tests.data.recordings import integers, noise, write_edf, write_eeg

STORED = Path(__file__).parents[2] / "stored"
WORDS = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=8)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "store.h5"


def write_night(folder):
    """Simulated, with two rates, a gap and a label. tests/stored/store-1.h5 is its store."""
    signals = [("Fz", np.arange(32)), ("Resp", -np.arange(8)), ("Cz", np.arange(32) ** 2)]
    texts = {1: b"+1.5\x154\x14simulated\x14\0"}
    return write_edf(folder / "night.edf", signals, stamps=[0, 1, 4, 5], texts=texts)


def assert_same_channels(source, store):
    with closing(open_source(source)) as first, closing(open_source(store)) as second:
        assert (first.channels, first.usual) == (second.channels, second.usual)
    for position in range(len(first.channels)):
        with open_recording(source, position) as old, open_recording(store, position) as new:
            np.testing.assert_array_equal(new.read(), old.read())
            for name in ("units", "rate", "start_time", "gaps", "labels"):
                assert getattr(new, name) == getattr(old, name), name


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_any_recording_comes_back_from_its_store(tmp_path_factory, data):
    dtype = data.draw(st.sampled_from(["?", "i1", "<i2", ">u2", "<i4", "<i8", "<f2", ">f4", "<f8"]))
    shape = data.draw(st.tuples(st.integers(1, 70), st.integers(1, 4)))
    values = data.draw(arrays.arrays(dtype, shape))
    values[0, 0] = 1
    names, units = (data.draw(st.lists(WORDS, min_size=shape[1], max_size=shape[1])) for _ in "ab")
    original = ArrayRecording(values, distinct(names))
    original.units = tuple(units)
    original.rate = data.draw(st.none() | st.floats(1e-6, 1e6))
    zones = st.sampled_from([None, timezone(timedelta(hours=5.5))])
    original.start_time = data.draw(st.none() | st.datetimes(timezones=zones))
    label = st.builds(Label, st.floats(-1e9, 1e9), st.floats(0, 1e9), WORDS)
    original.labels = tuple(data.draw(st.lists(label, max_size=3)))

    path = tmp_path_factory.getbasetemp() / "round-trip.h5"
    convert(original, path, overwrite=True)
    with open_recording(path) as copy:
        np.testing.assert_array_equal(copy.read(), original.read())
        for name in ("channels", "units", "rate", "start_time", "labels"):
            assert getattr(copy, name) == getattr(original, name), name


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(low=st.floats(-9e4, 9e4), high=st.floats(-9e4, 9e4), bdf=st.booleans())
def test_integers_under_any_scale_come_back_bit_for_bit(tmp_path_factory, low, high, bdf):
    folder = tmp_path_factory.getbasetemp()
    limits = {"physical_min": f"{low:f}"[:8], "physical_max": f"{high:f}"[:8]}
    signals = [("Cz", integers(400, bits=24 if bdf else 16))]
    source = write_edf(folder / "scaled.edf", signals, bdf=bdf, **limits)
    convert(source, folder / "scaled.h5", overwrite=True)
    assert_same_channels(source, folder / "scaled.h5")


def test_every_channel_is_kept_at_its_own_rate(tmp_path, path):
    steps = []
    convert(write_night(tmp_path), path, progress=lambda *step: steps.append(step))
    assert_same_channels(tmp_path / "night.edf", path)
    assert steps == [(48, 60), (60, 60)]


def test_the_store_of_version_1_still_opens(tmp_path):
    assert_same_channels(write_night(tmp_path), STORED / "store-1.h5")
    with open_recording(STORED / "store-1-live.h5") as live:
        assert (live.channels, live.rate, live.units) == (("x", "y"), 50, ("g", "g"))
        assert live.read().tolist() == [[0, 1], [2, 3], [4, 5]]


def test_the_store_of_version_2_keeps_its_dates():
    with open_recording(STORED / "store-2.h5") as months:
        assert months.read()[:, 0].tolist() == [3, 1, 4, 1, 5, 9, 2, 6]
        assert f"{timestamp_of(months, 2):%Y-%m-%d}" == "2024-03-31"


def test_real_files_lose_nothing(shared, path):
    for name in ("edfPlusD.edf", "bdfPlusC.bdf", "short_psg.edf", "test_utf8.edf"):
        convert(shared / "formats/edf" / name, path, overwrite=True)
        assert_same_channels(shared / "formats/edf" / name, path)


def test_plain_h5py_reads_a_store_as_the_manual_says(tmp_path, path):
    source, samples = write_eeg(tmp_path / "a.edf", ["Fz", "Cz"])
    convert(source, path)
    with h5py.File(path) as file:
        assert (file["samples"].dtype, file["samples"].compression) == (np.int16, "gzip")
        values = file["samples"][()] * file["scale"][()] + file["offset"][()]
    np.testing.assert_array_equal(values, samples)


@pytest.mark.parametrize(
    ("values", "share"),
    [
        (np.round(noise(20_000, 3), 2), 0.35),
        (np.cumsum(integers(40_000, 3, bits=4), 0, "i2"), 0.55),
    ],
    ids=["few digits", "smooth integers"],
)
def test_each_kind_of_number_is_packed_in_the_way_that_suits_it(path, values, share):
    convert(values, path)
    with h5py.File(path) as file:
        assert file["samples"].id.get_storage_size() < share * values.nbytes


def test_a_long_gap_takes_no_room(tmp_path, path):
    convert(write_eeg(tmp_path / "a.edf", ["Cz"], stamps=[0, 1, 2, 500_000])[0], path)
    assert path.stat().st_size < 30_000
    with open_recording(path) as recording:
        assert np.isnan(recording.read(2_000_000, 2_000_100)).all()


def test_a_cut_keeps_all_rates_gaps_and_labels_in_step(tmp_path, path):
    source = write_night(tmp_path)
    convert(source, path, start=1, stop=5)
    for name, rate in (("Fz", 8), ("Resp", 2)):
        with open_recording(path, name) as cut:
            expected = open_recording(source, name).read(rate, 5 * rate)
            np.testing.assert_array_equal(cut.read(), expected)
            assert cut.gaps == ((rate, 3 * rate),)
            assert cut.labels == (Label(0.5, 3.5, "simulated"),)
            assert cut.start_time == datetime(2021, 3, 2, 4, 5, 7)


@pytest.mark.parametrize(
    ("options", "channels"),
    [
        ({"exclude": "Fz"}, ("Resp", "Cz")),
        ({"exclude": ["Fz", "Cz"]}, ("Resp",)),
        ({"channels": iter(["Cz", "Fz"])}, ("Cz", "Fz")),
        ({"montage": "bipolar"}, ("Fz-Cz",)),
    ],
)
def test_a_choice_narrows_what_is_kept(tmp_path, path, options, channels):
    convert(write_night(tmp_path), path, **options)
    assert open_source(path).channels == channels


@pytest.mark.parametrize("span", [(6, None), (3, 2), (-1, 2), (np.nan, None), (2.2, 3.5)])
def test_a_cut_with_nothing_in_it_is_refused(tmp_path, path, span):
    with pytest.raises(InputError, match=r"no samples between|is missing"):
        convert(write_night(tmp_path), path, start=span[0], stop=span[1])
    assert not path.exists()


def test_nothing_is_replaced_without_a_request_and_never_the_source(tmp_path, path):
    convert(noise(9), path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="already exists"):
        convert(noise(5), path)
    with pytest.raises(InputError, match="source itself"):
        convert(path, path, overwrite=True)
    assert path.read_bytes() == before
    with pytest.raises(InputError, match=r"End it in \.h5"):
        convert(path, write_night(tmp_path), overwrite=True)


@pytest.mark.parametrize("suffix", [".bin", ".data", ".cwa", ".set", ".con"])
def test_a_store_may_have_another_formats_ending_but_replaces_no_such_file(tmp_path, suffix):
    path = tmp_path / f"walk{suffix}"
    convert(noise(9), path)
    convert(noise(5), path, overwrite=True)
    with open_recording(path) as store:
        assert store.n_samples == 5
    path.write_bytes(b"a device's own")
    with pytest.raises(InputError, match=r"End it in \.h5"):
        convert(noise(5), path, overwrite=True)
    assert path.read_bytes() == b"a device's own"


def test_an_interrupted_conversion_leaves_the_old_file_and_no_other(path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        convert(noise(9), path, overwrite=True, progress=interrupt)
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


def test_a_newer_store_asks_for_an_upgrade(path):
    convert(noise(9), path)
    with h5py.File(path, "a") as file:
        file.attrs["version"] = 3
    with pytest.raises(InputError, match=r"version 3.*Upgrade"):
        open_recording(path)


def test_a_damaged_chunk_is_not_read_as_samples(path):
    convert(noise(3000, 2), path)
    with h5py.File(path) as file:
        middle = file["samples"].id.get_chunk_info(0).byte_offset + 1000
    content = bytearray(path.read_bytes())
    content[middle] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        open_recording(path)
