import io
import pickle
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data import open_recording
from mogpcpd.data.errors import InputError
from tests.data.recordings import noise

N = 700
VALUES = noise(N, 3).round(3)
FRAME = pd.DataFrame(VALUES, columns=["x", "y", "z"])
DATES = pd.date_range("2024-03-30", periods=N, freq="20ms")
SECONDS, START = np.arange(N) / 50, datetime(2024, 3, 30)
DAYS = pd.date_range("2024-03-30", periods=N)

# A table, and its rate and start.
FRAMES = {
    "plain": (FRAME, None, None),
    "filtered": (FRAME.set_index(np.arange(N) * 2), None, None),
    "dates as index": (FRAME.set_index(DATES), 50, START),
    "dates as column": (FRAME.assign(when=DATES), 50, START),
    "dates as text": (FRAME.assign(when=DATES.astype(str)), 50, START),
    "dates as integers": (FRAME.assign(date=DAYS.strftime("%Y%m%d").astype(int)), 1 / 86400, START),
    "zone": (
        FRAME.set_index(DATES.tz_localize("Asia/Tokyo")),
        50,
        pd.Timestamp(START, tz="Asia/Tokyo"),
    ),
    "durations": (FRAME.set_index(DATES - DATES[0]), 50, None),
    "months": (
        FRAME.set_index(pd.period_range("1990-01", periods=N, freq="M")),
        None,
        datetime(1990, 1, 1),
    ),
    "seconds as column": (FRAME.assign(time=SECONDS), 50, None),
    "seconds as index": (FRAME.set_index(SECONDS), 50, None),
    "two levels": (FRAME.set_index([np.ones(N, int), DATES]), 50, START),
    "newest first": (FRAME.set_index(DATES)[::-1], 50, START),
    "nullable": (FRAME.convert_dtypes(), None, None),
    "objects": (FRAME.astype(object), None, None),
    "decimal commas": (FRAME.map(lambda value: str(value).replace(".", ",")), None, None),
    "side columns": (
        FRAME.assign(
            site="a",
            on=True,
            kind=pd.Categorical([1] * N),
            spare=np.nan,
            norm=np.linalg.norm(VALUES, axis=1),
        ),
        None,
        None,
    ),
    "structured array": (FRAME.assign(t=DATES).to_records(index=False), 50, START),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_gives_its_signals_and_clock(name):
    frame, rate, start = FRAMES[name]
    recording = pickle.loads(pickle.dumps(open_recording(frame)))
    assert (recording.channels, recording.rate, recording.start_time) == (
        ("x", "y", "z"),
        rate,
        start,
    )
    assert_array_equal(recording.read(), VALUES)


@pytest.mark.parametrize("header", [True, False])
def test_a_frame_reads_as_its_file_does(tmp_path, header):
    frame = pd.concat([pd.Series(SECONDS + noise(N) / 500, name="time"), FRAME], axis=1)
    text = frame.drop(range(600, 640)).round(5).to_csv(index=False, header=header)
    (tmp_path / "table.csv").write_text(text)
    file = open_recording(tmp_path / "table.csv")
    loaded = open_recording(pd.read_csv(io.StringIO(text), header=0 if header else None))
    assert (loaded.rate, loaded.gaps) == (file.rate, file.gaps) == (50, ((600, 640),))
    assert_array_equal(loaded.read(), file.read())


def test_a_series_is_one_channel_and_its_holes_are_missing():
    recording = open_recording(pd.Series([1, None, 3], dtype="Int64", name="count"))
    assert recording.channels == ("count",)
    assert_array_equal(recording.read()[:, 0], [1, np.nan, 3])


def test_a_side_column_can_be_named():
    recording = open_recording(FRAME.assign(label=7), channels=["label"])
    assert recording.read(0, 1).tolist() == [[7]]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME[:0], "holds no samples"),
        (FRAME * np.nan, "every sample is missing"),
        (pd.DataFrame({"site": ["a", "b"]}), r"only text \(site\)"),
        (FRAME.T, "pass its transpose"),
        (FRAME * 1j, "complex numbers"),
        (FRAME.set_index(DATES).sample(frac=1, random_state=0), "Sort the rows by time"),
        (FRAME.assign(y=[*map(str, VALUES[1:, 1]), "oops"]), "Row 699 has 'oops' in y"),
        (FRAME.assign(t=DATES[: N // 2].repeat(2), site=["a", "b"] * (N // 2)), "several series"),
    ],
)
def test_a_frame_that_cannot_be_used_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        open_recording(frame)
