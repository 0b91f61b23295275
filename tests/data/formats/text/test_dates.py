from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mogpcpd.data.calendars import timestamp_of
from mogpcpd.data.formats.text.dates import find_stamps

from .tables import VALUES, cells, noted, stamp, table

START = datetime(2024, 1, 14)


def dated(when, n=100, head="when"):
    return table(f"{head},value", lambda i: f"{when(i)},{cells(i, 1)}", n)


@pytest.mark.parametrize(
    "shape",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M:%S",
        '"%B %d, %Y %H:%M"',
        "%a %b %d %H:%M:%S %Y",
        "%Y-%m-%d %H:%M:%S CET",
        "%Y%m%d%H%M%S",
        "%Y%m%d%H%M",
        "%Y%m%d_%H%M%S",
        "%Y-%m-%d,%H:%M",
    ],
)
def test_a_way_to_write_dates_gives_the_rate_and_start(opened, shape):
    head = "date,time" if "d,%" in shape else "timestamp"
    recording = opened(dated(lambda i: stamp(3600 * i, shape), head=head))
    assert (recording.rate, recording.start_time) == (1 / 3600, START)
    assert_array_equal(recording.read(), VALUES[:100, :1])


def test_a_zone_is_kept_and_its_change_is_no_gap(opened):
    def when(i):
        zone = timezone(timedelta(hours=1 + (i >= 50)))
        return (START.replace(tzinfo=UTC) + timedelta(minutes=i)).astimezone(zone).isoformat()

    recording = opened(dated(when))
    assert (recording.start_time.isoformat(), recording.n_samples) == (
        "2024-01-14T01:00:00+01:00",
        100,
    )


def test_a_local_clock_may_fall_back_an_hour(opened):
    recording = opened(dated(lambda i: stamp(60 * (i - 60 * (i >= 180))), 300))
    assert_array_equal(recording.read(), VALUES[:300, :1])
    assert noted(recording, "set back an hour: 1")


def test_a_time_of_day_runs_on_past_midnight(opened):
    recording = opened(dated(lambda i: stamp(i - 60, "%H:%M:%S")))
    assert (recording.rate, recording.n_samples, recording.start_time) == (1, 100, None)


@pytest.mark.parametrize("shape", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_dates_in_doubt_give_no_start_but_true_times(opened, shape):
    recording = opened(dated(lambda i: stamp(60 * i, shape, datetime(2024, 3, 4, 20)), 2000))
    assert (recording.start_time, recording.n_samples, recording.gaps) == (None, 2000, ())
    assert noted(recording, "whether day or month is first")


@pytest.mark.parametrize(
    "when",
    [
        lambda i: f"{1990 + i // 12}-{i % 12 + 1:02}",
        lambda i: f"{i % 12 + 1}/1/{1990 + i // 12}",
        lambda i: date(1990 + (i + 1) // 12, (i + 1) % 12 + 1, 1) - timedelta(1),
        lambda i: f"{1990 + i // 4}Q{i % 4 + 1}",
        lambda i: f"{1990 + i}-01-01",
    ],
)
def test_months_quarters_and_years_are_one_sample_each(opened, when):
    recording = opened(dated(when, 300))
    assert (recording.rate, recording.start_time.year) == (None, 1990)
    assert_array_equal(recording.read(), VALUES[:300, :1])


def test_weekends_are_skipped_and_the_newest_row_may_come_first(opened):
    days = [day for i in range(140) if (day := date(2024, 1, 1) + timedelta(i)).weekday() < 5]
    recording = opened(dated(lambda i: days[-1 - i]))
    assert (recording.start_time, recording.gaps) == (datetime(2024, 1, 1), ())
    assert timestamp_of(recording, 5) == datetime(2024, 1, 8)
    assert_array_equal(recording.read()[:, 0], VALUES[99::-1, 0])


def test_a_named_zone_is_kept(opened):
    recording = opened(dated(lambda i: f"{stamp(i, '%Y-%m-%d %H:%M:%S')}+0000 [Europe/London]"))
    assert (recording.rate, str(recording.start_time.tzinfo)) == (1, "Europe/London")


@pytest.mark.parametrize(
    "shape",
    [
        "%Y-%m-%d %H:%M:%S.%f",
        "%Y-%m-%d %H:%M:%S:%f",
        "%m/%d/%Y %I:%M:%S %p",
        "%H:%M:%S,%f",
        "%Y-%m-%dT%H:%M:%S+05:30",
    ],
)
def test_aligned_stamps_parse_as_they_do_one_by_one(shape):
    seconds = np.cumsum(np.random.default_rng(0).exponential(20, 400)) - 4000
    texts = [stamp(second, shape) for second in seconds]
    stamps = find_stamps(texts)
    assert_allclose(stamps.parse_aligned(texts, np.nan), stamps.parse_all(texts), rtol=0, atol=1e-6)
    assert stamps.parse_aligned([*texts, texts[-1].replace(":", "x")], np.nan) is None
