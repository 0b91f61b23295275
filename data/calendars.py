"""From a sample to its date, and back.

A recording's `_anchors` are pairs (sample, seconds after the first stamp), from each of which its
clock runs on evenly. Most recordings have none. They keep dates true where rows are months or
weekdays, where summer time begins or ends, and where a clock is set back.
"""

import math
from bisect import bisect_right
from datetime import UTC, datetime, timedelta

from .recording import Recording

HOUR, DAY, MONTH = 3600.0, 86_400.0, 2_629_746.0
EPOCH = datetime(1970, 1, 1)
UNDATED = ((0, math.nan),)
"""The anchors of rows whose clock was set aside, so that no later date is known."""


def is_daily(rate: float | None) -> bool:
    """Whether rows are about a day apart or more. Months have no rate."""
    return (rate or 0) * DAY < 1.1


def is_dated(recording: Recording) -> bool:
    return timestamp_of(recording, 0) is not None


def timestamp_of(recording: Recording, sample: float) -> datetime | None:
    """The date and time of a sample, in the zone of the recording's start, or None."""
    start, seconds = recording.start_time, clock_seconds(recording, sample)
    if start is None or math.isnan(seconds):
        return None
    try:
        if start.tzinfo is None:
            return start + timedelta(seconds=seconds)
        # Within a named zone, Python would add to the wall clock and not to the time that passed.
        return (start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(start.tzinfo)
    except OverflowError:
        return None


def seconds_since(origin: datetime, moment: datetime) -> float:
    """Unless both have a zone, they are taken to be read from one wall clock."""
    if moment.tzinfo and origin.tzinfo:
        return (moment.astimezone(UTC) - origin.astimezone(UTC)).total_seconds()
    return (moment.replace(tzinfo=None) - origin.replace(tzinfo=None)).total_seconds()


def clock_seconds(recording: Recording, sample: float) -> float:
    """How far the source's own clock has moved from the first sample to this one, or NaN."""
    at = bisect_right(recording._anchors, sample, key=lambda anchor: anchor[0])
    first, seconds, step = _stretch(recording, at)
    return seconds + (sample - first) * step


def sample_on_clock(recording: Recording, seconds: float) -> float:
    """The inverse of `clock_seconds`. Of an hour that the clock shows twice, it gives the first."""
    anchors = recording._anchors
    if _follows_dates(recording):
        at = bisect_right(anchors, seconds, key=lambda anchor: anchor[1])
    else:
        rate = recording.rate or 1.0
        ends = (_stretch(recording, at) for at in range(len(anchors)))
        within = (
            seconds < begin + (following - first) / rate
            for (first, begin, _), (following, _) in zip(ends, anchors, strict=True)
        )
        at = next((at for at, inside in enumerate(within) if inside), len(anchors))
    first, begin, step = _stretch(recording, at)
    sample = first + (seconds - begin) / step
    return max(sample, first) if at else sample


def time_of(recording: Recording, sample: float) -> float:
    """A sample's time in results: seconds from the first, or its number where there is no rate."""
    if recording.rate and _follows_dates(recording):
        return clock_seconds(recording, sample)
    return sample / (recording.rate or 1.0)


def sample_at(recording: Recording, time: float) -> float:
    """The inverse of `time_of`."""
    if recording.rate and _follows_dates(recording):
        return sample_on_clock(recording, time)
    return time * (recording.rate or 1.0)


def even_time(recording: Recording, time: float) -> float:
    """A time of the results, on the even clock on which sample `i` lies at `i / rate`."""
    if recording.rate and _follows_dates(recording):
        return sample_on_clock(recording, time) / recording.rate
    return time


def time_on_clock(recording: Recording, seconds: float) -> float:
    """The time in results at which the source's own clock has moved this far."""
    if not _is_anchored(recording):
        return seconds
    return round(time_of(recording, sample_on_clock(recording, seconds)), 6)


def _is_anchored(recording: Recording) -> bool:
    """Whether it has anchors, other than UNDATED."""
    return bool(recording._anchors) and not math.isnan(recording._anchors[0][1])


def _follows_dates(recording: Recording) -> bool:
    """Whether the rows are days or longer apart, and each has its own date."""
    return _is_anchored(recording) and is_daily(recording.rate)


def _stretch(recording: Recording, at: int) -> tuple[int, float, float]:
    """The sample, seconds and seconds a sample from which the clock runs on after `at` anchors."""
    anchors = recording._anchors
    first, seconds = anchors[at - 1] if at else (0, 0.0)
    step = 1 / recording.rate if recording.rate else MONTH if anchors else math.nan
    if _follows_dates(recording) and len(anchors) > 1:
        near = min(max(at, 1), len(anchors) - 1)
        (early, begin), (late, end) = anchors[near - 1], anchors[near]
        # Past the last row, weekdays go on at their rate: the last step may have been a weekend.
        if at < len(anchors) or not recording.rate:
            step = (end - begin) / (late - early) or step
    return first, seconds, step
