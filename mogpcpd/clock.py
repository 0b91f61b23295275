"""The one clock of a result: between samples, its times, dates and the kernel's inputs."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from .data import calendars
from .data.errors import InputError
from .data.recording import Recording
from .samples import as_dates

SAME_MONTH = 0.15
"""Months differ in length, so a date this near to a monthly row is that row."""


@dataclass(frozen=True, eq=False)
class Clock:
    """A *time* counts from the first sample: in the inputs' unit if they are one rising column,
    and otherwise in seconds, or in samples where there is no rate."""

    recording: Recording
    inputs: np.ndarray | None = None
    first_date: datetime | None = None
    """If the inputs were dates, which they hold as seconds since 1970."""

    @cached_property
    def times(self) -> np.ndarray | None:
        """Of every sample and of the end, where the inputs are the clock."""
        inputs = self.inputs
        if inputs is None or inputs.shape[1] != 1 or (np.diff(inputs[:, 0]) < 0).any():
            return None
        times = inputs[:, 0] - inputs[0, 0]
        return np.append(times, times[-1] + (np.median(np.diff(times)) if len(times) > 1 else 1))

    @property
    def is_dated(self) -> bool:
        return self.timestamp_of(0) is not None

    def time_of(self, sample: int) -> float:
        if self.times is None:
            return calendars.time_of(self.recording, sample)
        return float(self.times[sample])

    def timestamp_of(self, sample: int) -> datetime | None:
        if not self.first_date or self.times is None:
            return calendars.timestamp_of(self.recording, sample)
        zone, elapsed = self.first_date.tzinfo, timedelta(seconds=self.times[sample])
        if zone is None:
            return self.first_date + elapsed
        return (self.first_date.astimezone(UTC) + elapsed).astimezone(zone)

    def span(self, start: Any, stop: Any, within: tuple[int, int]) -> tuple[int, int]:
        """The samples from one time or date up to another. None leaves that end of `within`."""
        ends = [
            own if at is None else self._first_from(at)
            for at, own in zip((start, stop), within, strict=True)
        ]
        first, last = max(ends[0], within[0]), min(ends[1], within[1])
        if first >= last:
            begin, end = map(self.time_of, within)
            raise InputError(
                f"No sample lies between start and stop: the result runs from {begin:g} to "
                f"{end:g}. Choose a part of that."
            )
        return first, last

    def points(self, given: Any) -> np.ndarray:
        """The kernel's inputs [point, dimension] at times, dates or given inputs."""
        if (dates := as_dates(given)) is not None:
            return self._at_dates(dates)[:, None]
        width = 1 if self.inputs is None else self.inputs.shape[1]
        wanted = "times or dates" if self.inputs is None else f"inputs [point, {width}]"
        try:
            table = np.asarray(given, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"Give {wanted} ({error}).") from error
        if table.ndim < 2:
            table = table.reshape((-1, 1) if width == 1 else (1, -1))
        if table.shape[1:] != (width,) or not np.isfinite(table).all():
            raise InputError(f"Give finite {wanted}. These have the shape {np.shape(given)}.")
        if self.inputs is not None or not self.recording._anchors:
            return table
        return np.array(
            [[calendars.even_time(self.recording, time)] for time in table[:, 0]]
        ).reshape(-1, 1)

    def place_of(self, moment: Any) -> float:
        """A time or a date on the inputs' clock, or else on one where rows lie evenly."""
        if (dates := as_dates(moment)) is not None and len(dates) == 1:
            return float(
                self._at_dates(dates)[0] - (0 if self.inputs is None else self.inputs[0, 0])
            )
        if isinstance(moment, bool) or not isinstance(moment, Real) or not math.isfinite(moment):
            raise InputError(f"start and stop are times or dates, and {moment!r} is neither.")
        time = float(moment)
        return calendars.even_time(self.recording, time) if self.times is None else time

    def _first_from(self, moment: Any) -> int:
        """The first sample at or after a time or a date."""
        if self.times is not None:
            return int(np.searchsorted(self.times, self.place_of(moment)))
        return math.ceil(self.place_of(moment) * (self.recording.rate or 1) - 1e-6)

    def _at_dates(self, dates: Any) -> np.ndarray:
        """The inputs or even times at pandas' dates, or at its lengths of time from the start."""
        recording, first = self.recording, self.timestamp_of(0)
        if dates.hasnans:
            raise InputError("One of the dates is missing (NaT). Give times or dates that exist.")
        if dates.dtype.kind == "m" and (recording.rate or self.first_date):
            seconds = np.asarray(dates.total_seconds())
        elif dates.dtype.kind == "M" and first and (self.inputs is None or self.times is not None):
            seconds = np.array([_since(first, date) for date in dates])
        else:
            wanted = (
                "inputs"
                if self.inputs is not None
                else "seconds"
                if recording.rate
                else "sample numbers"
            )
            raise InputError(f"This recording has no calendar. Give {wanted} in place of dates.")
        if self.inputs is not None and self.first_date:
            return self.inputs[0, 0] + seconds
        samples = np.array([self._sample_on_clock(own) for own in seconds])
        if self.inputs is None:
            return samples / (recording.rate or 1)
        if len(samples) and not 0 <= samples.min() <= samples.max() <= len(self.inputs) - 1:
            raise InputError("The inputs are not known beyond the recording's dates. Give inputs.")
        return np.interp(samples, np.arange(len(self.inputs)), self.inputs[:, 0])

    def _sample_on_clock(self, seconds: float) -> float:
        recording = self.recording
        sample, last = calendars.sample_on_clock(recording, seconds), recording.n_samples - 1
        if recording.rate:
            return sample
        # With no rate the rows are months or years apart, and go on so after the last.
        if sample > last > 0:
            end = calendars.clock_seconds(recording, last)
            months = max(round(end / last / calendars.MONTH), 1)
            sample = last + (seconds - end) / (months * calendars.MONTH)
        return round(sample) if abs(sample - round(sample)) < SAME_MONTH else sample


def _since(first: datetime, date: Any) -> float:
    """A date with no zone is read in the recording's."""
    moment = date.to_pydatetime(warn=False)
    return calendars.seconds_since(
        first, moment if moment.tzinfo else moment.replace(tzinfo=first.tzinfo)
    )
