"""Whether some time zone sets its clocks by an hour between two local stamps."""

from datetime import timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from mogpcpd.data.calendars import DAY, EPOCH, HOUR

_YEARS = 130 * 365 * DAY


def skips_hour(before: float, after: float) -> bool:
    """Whether the hour between these stamps, in seconds since 1970, is one that a zone omits."""
    return any(
        _repeats(zone, (before + after) / 2) < 0 == _repeats(zone, before) == _repeats(zone, after)
        for zone in _zones(before)
    )


def repeats_hour(stamp: float) -> bool:
    """Whether some zone's clocks show this time twice."""
    return any(_repeats(zone, stamp) > 0 for zone in _zones(stamp))


def _repeats(zone: ZoneInfo, stamp: float) -> float:
    """The seconds by which the zone's clocks are set back over this time. Forward is negative."""
    moment = EPOCH + timedelta(seconds=stamp)
    first, second = (zone.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
    return ((first or timedelta()) - (second or timedelta())).total_seconds()


def _zones(stamp: float) -> list[ZoneInfo]:
    # Clocks are set at night, and most gaps in a log lie at other hours.
    at_night = (stamp + 3 * HOUR) % DAY < 7 * HOUR
    return _all_zones() if at_night and abs(stamp) < _YEARS else []


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]
