"""Each sample has the date of the row that it came from."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data import convert, open_recording
from mogpcpd.data.calendars import sample_at, time_of, timestamp_of

from .recordings import noise


def local(zone, start, step, rows):
    return pd.date_range(start, periods=rows, freq=step, tz=zone).tz_localize(None)


DATES = {
    "days": pd.date_range("2023-01-01", periods=300),
    "days in a zone": pd.date_range("2023-01-01", periods=400, tz="Europe/Berlin"),
    "weekdays": pd.bdate_range("2022-01-05", periods=900),
    "trading days": pd.bdate_range("2022-01-03", periods=900).delete([5, 40, 41, 700]),
    "Sunday to Thursday": pd.bdate_range("2022-01-02", periods=90, freq="C", weekmask="1111001"),
    "weeks": pd.date_range("2022-01-02", periods=90, freq="W"),
    "months": pd.date_range("2010-01-01", periods=120, freq="MS"),
    "ends of months": pd.date_range("2010-01-31", periods=120, freq="ME"),
    "quarters": pd.date_range("1990-01-01", periods=60, freq="QS"),
    "years": pd.date_range("1900-01-01", periods=100, freq="YS"),
    "hours in a zone": pd.date_range("2024-03-25", periods=400, freq="h", tz="Europe/Berlin"),
    "a year of local hours": local("Europe/Berlin", "2024-01-01", "h", 8784),
    "spring in New York": local("America/New_York", "2024-03-09 20:00", "5min", 900),
    "spring in Sydney": local("Australia/Sydney", "2024-10-06 01:30", "10s", 900),
    "autumn in London": local("Europe/London", "2024-10-26 12:00", "min", 2000),
}


def table(dates):
    return pd.DataFrame({"date": dates, "sales": noise(len(dates)).round(3)})


def timestamps(recording):
    return [timestamp_of(recording, sample) for sample in range(recording.n_samples)]


@pytest.mark.parametrize("name", DATES)
@pytest.mark.parametrize("form", ["frame", "text", "store"])
def test_each_row_is_one_sample_with_its_own_date(tmp_path, name, form):
    source = rows = table(DATES[name])
    if form == "text":
        rows.to_csv(source := tmp_path / "a.csv", index=False)
    if form == "store":
        convert(rows, source := tmp_path / "a.h5")
    with open_recording(source) as recording:
        assert_array_equal(recording.read()[:, 0], rows["sales"])
    assert timestamps(recording) == list(DATES[name].to_pydatetime())
    samples = np.arange(0, len(rows) + 1, 7)
    assert [sample_at(recording, time_of(recording, at)) for at in samples] == pytest.approx(
        samples
    )


def test_the_times_of_weekdays_are_the_seconds_that_passed():
    recording = open_recording(table(dates := DATES["trading days"]))
    assert time_of(recording, 800) == (dates[800] - dates[0]).total_seconds()
    assert recording.rate * 7 * 86_400 == pytest.approx(5)


def test_the_rate_in_the_note_makes_weekends_gaps():
    rows = table(DATES["weekdays"])
    rate = float(open_recording(rows).notes[0].rpartition("--rate ")[2].rstrip("."))
    assert open_recording(rows, rate=rate).gaps[:2] == ((3, 5), (10, 12))


@pytest.mark.parametrize("name", ["weekdays", "months"])
def test_a_cut_of_a_store_keeps_its_dates(tmp_path, name):
    whole = open_recording(table(DATES[name]))
    convert(whole, tmp_path / "a.h5", start=time_of(whole, 13), stop=time_of(whole, 50))
    assert timestamps(open_recording(tmp_path / "a.h5")) == timestamps(whole)[13:50]


@pytest.mark.parametrize(
    "dates",
    [
        DATES["spring in New York"] + pd.Timedelta(days=60),
        DATES["spring in New York"].tz_localize("UTC"),
    ],
    ids=["in May", "in UTC"],
)
def test_a_missing_hour_that_is_not_summer_time_is_a_gap(dates):
    assert open_recording(table(dates)).gaps == ((72, 84),)


def test_a_rate_that_overrules_the_clock_leaves_no_dates(tmp_path):
    recording = open_recording(table(DATES["months"]), rate=12)
    convert(recording, tmp_path / "a.h5")
    assert recording.start_time == datetime(2010, 1, 1)
    assert timestamp_of(recording, 5) is timestamp_of(open_recording(tmp_path / "a.h5"), 5) is None
