"""The clock on the wall, which summer time sets forward and back, and its hours and days."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from mogpcpd.data.calendars import DAY, EPOCH, HOUR, time_of, timestamp_of
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording

PERIODS = {"hour": HOUR, "day": DAY}


class Stretch(NamedTuple):
    """A part of one hour or day in which the clock is not set. Times are those of the results."""

    period: int
    """The number of the hour or day."""
    start: float
    end: float
    origin: float
    """The time at which the period began, or would have with the clock set as it is here."""


@dataclass(frozen=True)
class WallClock:
    """With no date, it shows midnight at the first sample."""

    start: datetime | None = None
    """Of the first sample."""
    settings: tuple[tuple[float, float], ...] = ((-math.inf, 0.0),)
    """Pairs (time, shift). From that time on, the clock shows time + shift, counted from 1970."""

    @classmethod
    def starting(cls, start: datetime | None, length: float, zone: tzinfo | None = None) -> Self:
        """For `length` seconds, in `zone` or else in the start's. A start with none is local."""
        if start is None:
            return cls()
        if zone:
            start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
        return cls._through([(0.0, start), *_zone_changes(start, length)])

    @classmethod
    def of(cls, recording: Recording, zone: tzinfo | None = None) -> Self:
        """Without a `zone`, it is set wherever the recording's own stamps are."""
        start = timestamp_of(recording, 0)
        if zone or not (start and recording._anchors):
            return cls.starting(start, time_of(recording, recording.n_samples), zone)
        samples = [0, *(sample for sample, _ in recording._anchors)]
        stamps = ((time_of(recording, at), timestamp_of(recording, at)) for at in samples)
        return cls._through([(time, stamp) for time, stamp in stamps if stamp])

    @classmethod
    def stamped(
        cls, stamps: Sequence[tuple[float, datetime]], end: float, zone: tzinfo | None
    ) -> Self:
        """From some times with their dates, such as a table's rows, up to the time `end`."""
        own = cls._through(stamps)
        return cls.starting(own.start, end, zone) if zone else own

    @classmethod
    def _through(cls, stamps: Sequence[tuple[float, datetime]]) -> Self:
        settings: list[tuple[float, float]] = []
        for time, stamp in stamps:
            shift = (stamp.replace(tzinfo=None) - EPOCH).total_seconds() - time
            # Less is the rounding of a stamp.
            if not settings or abs(shift - settings[-1][1]) > 1:
                settings.append((time if settings else -math.inf, shift))
        time, stamp = stamps[0]
        return cls(stamp - timedelta(seconds=time), tuple(settings))

    def stretches(self, by: str, first: float, last: float) -> Iterator[Stretch]:
        """Those of the hours or days that the times from `first` to `last` reach, in order."""
        size = PERIODS[by]
        for (begins, shift), (ends, _) in pairwise([*self.settings, (math.inf, 0.0)]):
            if ends <= first or (begins >= last and begins > first):
                continue
            # Rounded to the microsecond, so that an end at midnight opens no other day.
            low, high = (round(at + shift, 6) for at in (max(first, begins), min(last, ends)))
            lowest = int(low // size)
            for period in range(lowest, max(math.ceil(high / size), lowest + 1)):
                origin = period * size - shift
                yield Stretch(period, max(origin, begins), min(origin + size, ends), origin)


def name_period(by: str, period: int, *, dated: bool) -> str:
    if not dated:
        return f"{by} {period + 1}"
    moment = EPOCH + timedelta(seconds=period * PERIODS[by])
    return f"{moment:%Y-%m-%d %H:%M}" if by == "hour" else f"{moment:%Y-%m-%d}"


def find_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (OSError, ValueError, ZoneInfoNotFoundError) as error:
        raise InputError(
            f"There is no time zone {name!r}. Give a name such as Europe/London or "
            "America/New_York."
        ) from error


def _zone_changes(start: datetime, length: float) -> Iterator[tuple[float, datetime]]:
    """The times at which the start's zone sets its clocks, and what they then show."""
    if start.tzinfo is None or start.tzinfo.utcoffset(None) is not None:
        return
    whole = start.astimezone(UTC).replace(microsecond=0)

    def shown(second: int) -> datetime:
        return (whole + timedelta(seconds=second)).astimezone(start.tzinfo)

    for day in range(0, math.ceil(length) + 1, int(DAY)):
        seconds, before = range(day, day + int(DAY) + 1), shown(day).utcoffset()
        if shown(seconds[-1]).utcoffset() != before:
            at = day + bisect_left(seconds, True, key=lambda x: shown(x).utcoffset() != before)
            yield at - start.microsecond / 1e6, shown(at)
