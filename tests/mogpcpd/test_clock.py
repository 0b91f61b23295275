"""Changes, tables, plots and predictions on one clock."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import mogpcpd
from mogpcpd import InputError

STEP = np.random.default_rng(0).normal(np.repeat([0.0, 9], 150))
# The second half is ten times as sparse.
TIMES = 1000 + np.cumsum(np.repeat([1.0, 10], 150))


def hourly(**zone):
    dates = pd.date_range("2024-03-25", periods=200, freq="h", **zone)
    return pd.DataFrame({"level": np.sin(np.arange(200) / 5) + STEP[:200] % 0.1}, dates)


@pytest.mark.parametrize("zone", [{}, {"tz": "Europe/Berlin"}], ids=["naive", "into summer time"])
def test_dates_in_any_form_give_what_seconds_give(zone):
    table = hourly(**zone)
    result = mogpcpd.detect(table, false_alarm_interval=1e15)
    dates = pd.date_range(table.index[-2], periods=4, freq="h")
    expected = result.predict(3600 * np.arange(198, 202))
    assert np.ptp(expected.variance) > 0
    forms = [dates, pd.Series(dates), list(dates), dates.to_pydatetime(), dates - table.index[0]]
    for form in [*forms, dates.tz_localize(None).values, dates.strftime("%Y-%m-%d %H:%M")]:
        np.testing.assert_allclose(result.predict(form), expected)
    np.testing.assert_allclose(result.segments[-1].predict(dates[0]).mean, expected.mean[:1])
    assert len(result.impute(table.index[10], table.index[15]).mean) == 5


def test_months_go_on_as_months_past_the_end():
    months = pd.date_range("2000-01-01", periods=86, freq="MS")
    result = mogpcpd.detect(pd.DataFrame({"sales": np.cumsum(STEP[:62])}, months[:62]))
    np.testing.assert_allclose(result.predict(months[55:]), result.predict(np.arange(55, 86)))


@pytest.mark.parametrize(
    ("source", "points", "message"),
    [
        (STEP, [datetime(2024, 1, 1)], "no calendar. Give sample numbers"),
        (hourly(), pd.to_datetime(["2024-03-25", None]), "missing"),
        (hourly(), ["2024-13-45"], "Cannot read these dates"),
    ],
)
def test_a_date_that_cannot_be_placed_is_refused(source, points, message):
    with pytest.raises(InputError, match=message):
        mogpcpd.detect(source).predict(points)


def test_with_inputs_changes_tables_and_the_plot_agree():
    result = mogpcpd.detect(STEP, inputs=TIMES, kernel="dirac")
    (change,) = result.changes
    assert (change.index, change.time) == (150, 159)
    assert result.change_table()["time"].tolist() == [159]
    assert result.segment_table()[["start", "end"]].to_numpy().tolist() == [[0, 159], [159, 1659]]
    axes = result.plot().axes[0]
    times, heights = axes.lines[0].get_data()
    assert times[np.abs(np.diff(heights)).argmax() + 1] == 159
    assert axes.collections[0].get_segments()[0][0, 0] == 159
    assert axes.get_xlim() == (0, 1659)
    assert result.predict([1001 + 158, 1001 + 159]).mean[:, 0] == pytest.approx([0, 9], abs=0.3)


def test_inputs_that_are_dates_count_in_seconds_and_date_the_changes(tmp_path):
    dates = pd.Timestamp("2024-05-01", tz="UTC") + pd.to_timedelta(TIMES, "min")
    result = mogpcpd.detect(STEP, inputs=dates, kernel="dirac")
    assert [(c.time, c.timestamp) for c in result.changes] == [(60 * 159, dates[150])]
    assert result.predict(dates[[149, 150]]).mean[:, 0] == pytest.approx([0, 9], abs=0.3)
    assert result.plot().axes[0].get_xlabel() == "date"
    result.save(tmp_path / "result.h5")
    loaded = mogpcpd.Result.load(tmp_path / "result.h5", source=STEP)
    assert loaded.segment_table().equals(result.segment_table())
    assert loaded.segment_table()["timestamp"].tolist() == list(dates[[0, 150]])
