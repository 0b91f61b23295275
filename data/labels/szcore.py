"""What SzCORE's table tells beside its events, and whether its rows are whole."""

from dataclasses import replace

from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.formats.text.dates import find_stamps
from mogpcpd.data.recording import Label
from mogpcpd.data.spans import merge

from .cells import is_empty, parse_time
from .columns import Column
from .label_file import LabelFile
from .rows import Row

_ROUNDING = 0.021
"""Its times have two decimals, and an end is the sum of two."""


def is_szcore(columns: dict[str, Column]) -> bool:
    named = "text" in columns and columns["text"].name == "eventtype"
    return named and "recording_duration" in columns


def check_rows(rows: list[Row], columns: dict[str, Column]) -> None:
    """Every row repeats the recording's length, so one that was cut within that cell shows."""
    first, last = (rows[at].cell(columns["recording_duration"].position) for at in (0, -1))
    if first.startswith(last) and parse_time(last) != parse_time(first):
        raise rows[-1].error(
            f"the recordingDuration is {last!r}, and {first!r} above, so the file is cut short. "
            "Copy or write it again."
        )


def with_recording(
    file: LabelFile, labels: list[Label], rows: list[Row], columns: dict[str, Column]
) -> LabelFile:
    """With the recording's start, and the time that the `labels` of all the rows cover."""
    if rows and "recording_start" in columns:
        file = _dated(file, rows[0].cell(columns["recording_start"].position))
    # A table that lists no background speaks for the whole recording.
    if any(label.text == "bckg" and label.duration for label in labels):
        spans = merge(((x.onset, x.onset + x.duration) for x in labels), _ROUNDING)
        file = replace(file, watched=tuple(spans))
    return file


def _dated(file: LabelFile, cell: str) -> LabelFile:
    """A spreadsheet saves dates in its own way, which may leave the day and the month in doubt."""
    if is_empty(cell):
        return file
    stamps = find_stamps([cell])
    if (
        stamps
        and stamps.has_date
        and not stamps.in_doubt
        and (start := as_date(stamps.parse(cell)))
    ):
        return replace(file, start_time=stamps.as_written(start))
    note = f"The dateTime {cell!r} is no clear date, and is not used. Write it as 2024-05-14 09:30."
    return replace(file, notes=(*file.notes, note))
