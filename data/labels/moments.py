"""Labels that are dated by a clock or a calendar, and not from the first sample."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from mogpcpd.data.calendars import DAY, EPOCH, clock_seconds, seconds_since, time_of, time_on_clock
from mogpcpd.data.clocks.column import epoch_scale
from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.formats.text.dates import Stamps, find_stamps, split_stamp
from mogpcpd.data.recording import Label, Recording

from .cells import is_empty, parse_time
from .label_file import LabelFile
from .rows import Row

Opener = Callable[[], Recording | None]
"""Gives the recording. Only labels that need its clock ask, since opening it takes time."""
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d([.,]\d+)?)?( ?[AP]M)?", re.I)


class Moments:
    """Reads the cells of a table's onsets and ends as times of the recording, if they are dated.

    "09:05:00" may be a time of day or the time elapsed. It is a time of day if more of the onsets
    then lie within the recording.
    """

    def __init__(self, onsets: Sequence[str], opener: Opener) -> None:
        self._opener, self._previous = opener, 0.0
        self.notes: tuple[str, ...] = ()
        cells = [cell for cell in onsets if not is_empty(cell)]
        stamps = find_stamps(cells) if cells and parse_time(cells[-1]) is None else None
        self._dates = stamps if stamps and stamps.has_date else None
        if self._dates and self._dates.in_doubt:
            self._dates = self._likelier_order(cells)
        self._of_day = bool(cells) and all(map(_TIME_OF_DAY.fullmatch, cells)) and self._fit(cells)
        self._previous = 0.0

    def read(self, row: Row, cell: str, *, is_end: bool = False) -> float | None:
        """The cell's time, or None if it is not dated. An end is read right after its onset."""
        if self._of_day and _TIME_OF_DAY.fullmatch(cell):
            return self._on_day(cell, is_end=is_end)
        stamps = self._dates
        if not stamps and re.match(r"\d{4}-\d\d-\d\d[ T]\d", cell):
            stamps = find_stamps([cell])
        if not stamps or is_empty(cell) or parse_time(cell) is not None:
            return None
        moment = as_date(stamps.parse(cell))
        if not (moment := moment and stamps.as_written(moment)):
            raise row.error(f"{cell!r} is not a date. Write it as 2024-05-14 09:30, or in seconds.")
        # MNE's CSV counts from 1970 when the recording has no date.
        if moment.year == 1970 and stamps.has_time:
            return seconds_since(EPOCH, moment)
        recording = self._opener()
        if not (recording and recording.start_time):
            raise row.error(
                f"{cell!r} is a date. Give a recording that states when it starts (--recording), "
                "or write seconds from the first sample."
            )
        return time_on_clock(recording, seconds_since(recording.start_time, moment))

    def _likelier_order(self, cells: list[str]) -> Stamps | None:
        """Day first or month first, whichever puts the first date nearer to the recording."""
        recording = self._opener()
        if not (recording and recording.start_time):
            return find_stamps(cells, day_first=True)
        start = seconds_since(EPOCH, recording.start_time)
        middle = start + clock_seconds(recording, recording.n_samples / 2)
        readings = [
            found for first in (True, False) if (found := find_stamps(cells, day_first=first))
        ]
        best = min(readings, key=lambda found: abs((found.parse(cells[0]) or 0) - middle))
        self.notes += (
            f"The labels' dates were read with the {'day' if best.day_first else 'month'} first, "
            "which puts them nearer to the recording. If that is wrong, write them as 2024-05-14.",
        )
        return best

    def _fit(self, cells: list[str]) -> bool:
        """Whether the cells are better read as times of day."""
        recording = self._opener()
        if recording is None or _start_of_day(recording) is None:
            return False
        length = time_of(recording, recording.n_samples)
        on_clock = [self._on_day(cell) for cell in cells]
        elapsed = [parse_time(cell) for cell in cells]
        of_day, passed = (
            sum(time is not None and 0 <= time <= length for time in times)
            for times in (on_clock, elapsed)
        )
        if of_day > passed:
            self.notes += (
                "The labels' times were read as times of day, on the recording's clock.",
            )
        elif of_day == passed > 0 and on_clock != elapsed:
            self.notes += (
                f"The labels' times, such as {cells[0]}, were read as time elapsed. If they are "
                "times of day, write the date before each.",
            )
        return of_day > passed

    def _on_day(self, cell: str, *, is_end: bool = False) -> float:
        """The first time that the clock shows this: after the onset, or after the last label."""
        recording = self._opener()
        assert recording
        length = clock_seconds(recording, recording.n_samples)
        seconds = ((split_stamp(cell)[1] or 0.0) - (_start_of_day(recording) or 0.0)) % DAY
        if is_end:
            self._previous = seconds + DAY * math.ceil((self._previous - seconds) / DAY)
            return time_on_clock(recording, self._previous)
        if seconds > (DAY + length) / 2:
            # It is nearer before the recording than after it.
            seconds -= DAY
        while seconds < self._previous and seconds + DAY <= length:
            seconds += DAY
        self._previous = seconds
        return time_on_clock(recording, seconds)


def from_origin(file: LabelFile, origin: datetime, opener: Opener) -> LabelFile:
    """The labels of a file that counts from its own `origin`, on the recording's time."""
    recording = opener() if file.labels else None
    if not (recording and recording.start_time):
        return file
    shift = seconds_since(recording.start_time, origin)
    return _moved(file, recording, shift, f"The labels count from {origin:%Y-%m-%d %H:%M:%S}")


def from_1970(file: LabelFile, opener: Opener) -> LabelFile:
    """Labels that are as large as seconds since 1970, on the time of a recording of that date."""
    if not (file.labels and all(epoch_scale(label.onset) == 1 for label in file.labels)):
        return file
    recording = opener()
    if not (recording and recording.start_time) or time_of(recording, recording.n_samples) > 1e9:
        return file
    shift = seconds_since(recording.start_time, EPOCH.replace(tzinfo=UTC))
    return _moved(file, recording, shift, "The labels count from 1970")


def on_clock(label: Label, recording: Recording, shift: float = 0.0) -> Label:
    """A label in seconds of the source's own clock, plus `shift`, at its time in results."""
    onset, end = (
        time_on_clock(recording, shift + time)
        for time in (label.onset, label.onset + label.duration)
    )
    return Label(round(onset, 6), round(max(end - onset, 0.0), 6), label.text)


def _moved(file: LabelFile, recording: Recording, shift: float, why: str) -> LabelFile:
    if not shift:
        return file
    labels = tuple(on_clock(label, recording, shift) for label in file.labels)
    length = time_of(recording, recording.n_samples)
    if not any(label.onset <= length and label.onset + label.duration >= 0 for label in labels):
        # Making a recording anonymous changes its date, and often not that of its labels.
        note = f"{why}, which puts none of them in the recording. They were not moved."
        return replace(file, notes=(*file.notes, note))
    note = f"{why}, and were moved by {shift:,.10g} s to the recording's first sample."
    return replace(file, labels=labels, span=None, notes=(*file.notes, note))


def _start_of_day(recording: Recording) -> float | None:
    """The seconds from midnight to the first sample, where the recording has a clock."""
    if recording.rate is None:
        return None
    if start := recording.start_time:
        return seconds_since(EPOCH, start) % DAY
    first = recording.clock_start
    return first if first and 0 < first < DAY else None
