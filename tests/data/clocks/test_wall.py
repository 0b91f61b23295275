from collections import Counter
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from mogpcpd.data.clocks.wall import WallClock, find_zone, name_period
from mogpcpd.data.errors import InputError

LENGTH = 3 * 86_400


def minutes_by(clock, by):
    minutes = Counter()
    for own in clock.stretches(by, 0, LENGTH):
        name = name_period(by, own.period, dated=True)
        minutes[name] += (min(own.end, LENGTH) - max(own.start, 0)) / 60
    return minutes


@pytest.mark.parametrize(("by", "shape"), [("day", "%Y-%m-%d"), ("hour", "%Y-%m-%d %H:00")])
@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("Europe/Berlin", "2024-03-30 09:17"),
        ("Europe/Berlin", "2024-10-26 09:17"),
        ("Asia/Kathmandu", "2024-10-26 00:00"),
        # These skip their midnight, go back over it, and move by half an hour.
        ("America/Santiago", "2024-09-07 09:17"),
        ("America/Santiago", "2024-04-05 09:17"),
        ("Australia/Lord_Howe", "2024-04-06 09:17"),
    ],
)
def test_periods_agree_with_asking_the_zone_every_minute(name, start, by, shape):
    zone, local = ZoneInfo(name), datetime.fromisoformat(start)
    first = local.replace(tzinfo=zone).astimezone(UTC)
    moments = [(first + timedelta(minutes=at)).astimezone(zone) for at in range(LENGTH // 60)]
    expected = Counter(f"{moment:{shape}}" for moment in moments)
    assert minutes_by(WallClock.starting(local, LENGTH, zone), by) == expected
    assert minutes_by(WallClock.starting(first, LENGTH, zone), by) == expected
    assert minutes_by(WallClock.starting(moments[0], LENGTH), by) == expected
    stamps = [(60.0 * at, moment.replace(tzinfo=None)) for at, moment in enumerate(moments)]
    assert minutes_by(WallClock.stamped(stamps, LENGTH, None), by) == expected


@pytest.mark.parametrize("name", ["Berlin", "", "Europe", "../x"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="Europe/London"):
        find_zone(name)
