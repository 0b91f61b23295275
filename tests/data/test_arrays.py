import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import open_recording

from .recordings import noise


def test_masked_infinite_and_absent_values_are_missing():
    for source in (
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        np.float32([1, -np.inf, 3]),
        [1, None, 3],
    ):
        np.testing.assert_array_equal(open_recording(source).read(), [[1], [np.nan], [3]])


def test_reading_leaves_the_callers_array_alone():
    values = np.array([[1.0], [np.inf]])
    open_recording(values).read()
    assert values[1, 0] == np.inf


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (noise(19, 1000), r"looks like \[channel, time\].*\.T"),
        (noise(1, 100), r"looks like \[channel, time\]"),
        (noise(4, 5, 6), r"shape \(4, 5, 6\)"),
        (np.empty((0, 3)), "no samples"),
        (np.empty((5, 0)), "no samples"),
        ([], "no samples"),
        (np.full((40, 2), np.nan), "every sample"),
        (noise(9) * 1j, "complex"),
        ([["a", "b"]], "text"),
        ([[1, 2], [3]], "rows of one length"),
        (None, "from a NoneType"),
        ({"x": [1, 2]}, "from a dict"),
        (np.broadcast_to(0.0, (10**4, 5000)), "limit is 4,096"),
    ],
)
def test_what_is_no_recording_is_named(source, message):
    with pytest.raises(InputError, match=message):
        open_recording(source)


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf, "fast", True])
def test_a_rate_must_be_a_positive_number(rate):
    with pytest.raises(InputError, match="samples a second"):
        open_recording(noise(9), rate=rate)


def test_seconds_are_not_taken_for_samples():
    with pytest.raises(InputError, match="must be whole"):
        open_recording(noise(9)).read(0.5, 2.5)


def test_an_unnamed_clock_is_kept_but_pointed_out(tmp_path):
    table = np.column_stack([np.arange(100) / 50, noise(100, 3)])
    np.save(tmp_path / "a.npy", table)
    recording = open_recording(tmp_path / "a.npy")
    np.testing.assert_array_equal(recording.read(), table)
    assert "rises like a clock" in recording.notes[0]
    assert open_recording(tmp_path / "a.npy", exclude=0).notes == ()
    assert open_recording(np.cumsum(noise(100, 2), axis=0)).notes == ()


def test_dates_in_a_structured_file_are_its_clock(tmp_path):
    table = np.zeros(100, [("when", "M8[ms]"), ("x", "f4"), ("who", "U3")])
    table["when"], table["x"] = (
        np.datetime64("2021-03-02") + np.arange(100) * np.timedelta64(20, "ms"),
        noise(100),
    )
    np.save(tmp_path / "a.npy", table)
    recording = open_recording(tmp_path / "a.npy")
    assert (recording.channels, recording.rate, recording.start_time.day) == (("x",), 50, 2)


def test_a_field_of_several_numbers_gives_a_channel_for_each(tmp_path):
    table = np.zeros(100, [("t", "m8[ms]"), ("acc", "f8", 3)])
    table["t"], table["acc"] = np.arange(100) * 20, noise(100, 3)
    np.save(tmp_path / "a.npy", table)
    recording = open_recording(tmp_path / "a.npy")
    assert (recording.channels, recording.rate) == (("acc[0]", "acc[1]", "acc[2]"), 50)
    np.testing.assert_array_equal(recording.read(), table["acc"])


def test_pickled_objects_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"a": 1}, None]))
    with pytest.raises(InputError, match="pickled"):
        open_recording(tmp_path / "a.npy")
