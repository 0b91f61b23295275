"""Label tables with a header: BIDS, SzCORE, MNE, our own CSV and TSV, and a user's sheet."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mogpcpd.data.calendars import DAY, time_of
from mogpcpd.data.clocks.column import SERIAL_ORIGIN
from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text.dates import is_stamp
from mogpcpd.data.recording import Label

from . import szcore
from .cells import from_cell, is_empty, parse_time
from .columns import Column, find_columns
from .label_file import LabelFile
from .moments import Moments, Opener
from .rows import Row, content_lines, split_line, split_rows

_TITLE_LINES = 20
_LEAST_SIGNAL_ROWS = 100


def read_table(path: Path, text: str, opener: Opener) -> LabelFile | None:
    """The labels under the first line that names an onset column, or None if no line does."""
    # MNE and NumPy write the header as a comment.
    lines = content_lines(re.sub(r'(?im)^("?)# *(?=onset"?[,;\t] *"?duration)', r"\1", text))
    for number, line in [(n, line) for n, line in enumerate(lines) if line.strip()][:_TITLE_LINES]:
        options = [(mark, cells, find_columns(cells)) for mark, cells in split_line(line)]
        delimiter, header, columns = max(options, key=lambda option: len(option[2]))
        # With spaces between cells, a title such as "Onset of seizures" would pass for a header.
        if "onset" in columns and (delimiter != " " or len(columns) > 1):
            rows = split_rows(path, lines, delimiter, skip=number + 1)
            rows = [row for row in rows if row.cells != header]
            if not text.endswith("\n"):
                _refuse_cut(rows, header, lines, delimiter, columns)
            # BIDS allows an event whose onset is unknown.
            known = [row for row in rows if row.cell(columns["onset"].position) != "n/a"]
            file = _read_rows(path, known, header, columns, opener)
            note = f"{path}: left out {len(rows) - len(known):,} of its rows, whose onset is n/a."
            return file if len(known) == len(rows) else replace(file, notes=(*file.notes, note))
        if "onset" in (columns := find_columns([line.strip(' "')])):
            rows = split_rows(path, lines, "\t", skip=number + 1)
            return _read_rows(path, rows, [line], columns, opener)
    return None


def _refuse_cut(
    rows: list[Row], header: list[str], lines: list[str], delimiter: str, columns: dict[str, Column]
) -> None:
    """Of a file with no line end at its end. Rows that were typed by hand may all be short."""
    if not rows or rows[-1].line != len(lines):
        return
    *others, last = rows
    is_regular = others and all(len(row.cells) == len(header) for row in others)
    is_short = len(last.cells) < len(header) and lines[-1].count(delimiter) < len(header) - 1
    if is_short and (is_regular or szcore.is_szcore(columns)):
        raise last.error(
            f"the last row has {len(last.cells)} of {len(header)} cells, so the file seems cut "
            "short. Copy it again, or complete the row."
        )
    if szcore.is_szcore(columns):
        szcore.check_rows(rows, columns)


def read_time(row: Row, column: Column) -> float | None:
    """The cell in seconds, or None if it is empty."""
    cell = row.cell(column.position)
    if is_empty(cell):
        return None
    grouped = re.fullmatch(r"([1-9]\d{0,2})([.,])(\d{3})", cell)
    if grouped and (
        not row.decimal_comma if grouped[2] == "," else column.position in row.comma_columns
    ):
        raise row.error(
            f"{cell!r} may be {grouped[1]}{grouped[3]} or {grouped[1]}.{grouped[3]}. "
            "Save the times with a decimal point and no thousands mark."
        )
    seconds = parse_time(cell, unit=column.unit)
    if seconds is None:
        raise row.error(f"the {column.name} {cell!r} is not a time. Write it in seconds.")
    return seconds


def _read_rows(
    path: Path,
    rows: list[Row],
    header: list[str],
    columns: dict[str, Column],
    opener: Opener,
) -> LabelFile:
    for row in rows:
        if len(row.cells) > len(header) and re.fullmatch(r"\d+", row.cells[1]):
            raise row.error(
                f"there are {len(row.cells)} cells under {len(header)} names. "
                "If the times have decimal commas, save them with points."
            )
    rows = _with_dates(rows, columns, opener)
    moments = Moments([row.cell(columns["onset"].position) for row in rows], opener)
    labels = [_read_label(row, columns, moments) for row in rows]
    if len(header) > 1 and not columns.keys() & {"duration", "end", "declared"}:
        refuse_signal(path, labels)
    file = replace(_classify(labels, rows, columns), notes=moments.notes)
    if "confidence" in columns:
        stated = [not is_empty(row.cell(columns["confidence"].position)) for row in rows]
        file = replace(file, by_detector=any(stated) or not file.labels)
    return szcore.with_recording(file, labels, rows, columns) if szcore.is_szcore(columns) else file


def _classify(labels: list[Label], rows: list[Row], columns: dict[str, Column]) -> LabelFile:
    """The labels as changes, activities, events or marks, by the columns that they came with."""
    span, declared = None, None
    if rows and "recording_duration" in columns:
        length = read_time(rows[0], columns["recording_duration"])
        span = (0.0, length) if length else None
    if "declared" in columns and "confidence" not in columns:
        times = [read_time(row, columns["declared"]) for row in rows]
        declared = tuple(np.nan if time is None else time for time in times)

    naming = columns["text"].name if "text" in columns else ""
    if declared is not None:
        return LabelFile(labels=tuple(labels), kind="changes", declared=declared, span=span)
    if naming in ("regime", "activity") and any(label.duration for label in labels):
        return LabelFile(labels=tuple(labels), kind="activities", span=span)
    if naming == "eventtype":
        # SzCORE's background spans mark nothing. Its instants are how we write changes.
        labels = [label for label in labels if label.text != "bckg" or not label.duration]
    elif "confidence" in columns and not naming and "duration" in columns:
        named = tuple(replace(label, text="sz") for label in labels)
        return LabelFile(labels=named, kind="events", span=span)
    if szcore.is_szcore(columns) and all(label.duration for label in labels):
        return LabelFile(labels=tuple(labels), kind="events", span=span)
    return LabelFile(labels=tuple(labels), span=span)


def _read_label(row: Row, columns: dict[str, Column], moments: Moments) -> Label:
    onset = read_moment(row, columns["onset"], moments)
    if onset is None:
        raise row.error(f"the {columns['onset'].name} is empty. Fill it in or delete the row.")
    duration = read_time(row, columns["duration"]) if "duration" in columns else None
    if duration is None and "end" in columns:
        end = read_moment(row, columns["end"], moments, is_end=True)
        duration = None if end is None else end - onset
        # A night in a diary has one date, and ends at an earlier hour than it began.
        if "date" in columns and duration is not None and -DAY < duration < 0:
            duration += DAY
    if duration is not None and duration < 0:
        raise row.error("the label ends before it starts. Correct its times.")
    text = row.cell(columns["text"].position) if "text" in columns else ""
    return Label(onset, duration or 0.0, "" if text.lower() == "n/a" else from_cell(text))


def read_moment(
    row: Row, column: Column, moments: Moments, *, is_end: bool = False
) -> float | None:
    time = moments.read(row, row.cell(column.position), is_end=is_end)
    return read_time(row, column) if time is None else time


def _with_dates(rows: list[Row], columns: dict[str, Column], opener: Opener) -> list[Row]:
    """The rows with the date, where it has a column of its own, put before each time of day.

    If none then lies in the recording, the date is only the session's, and the times are elapsed.
    """
    if "date" not in columns or columns["date"] == columns["onset"]:
        return rows
    joined = []
    for row in rows:
        cells, date = list(row.cells), row.cell(columns["date"].position)
        if re.fullmatch(r"\d{5}(\.0*)?", date):
            # A spreadsheet's number for the day.
            date = f"{as_date(SERIAL_ORIGIN + DAY * float(date)):%Y-%m-%d}"
        for at in (columns[role].position for role in ("onset", "end") if role in columns):
            if re.match(r"\d\d?:\d\d", row.cell(at)) and is_stamp(f"{date} {cells[at]}"):
                cells[at] = f"{date} {cells[at]}".strip()
        joined.append(replace(row, cells=cells))
    recording = opener() if joined != rows else None
    if not (recording and recording.start_time):
        return rows
    onsets = [row.cell(columns["onset"].position) for row in joined]
    times = map(Moments(onsets, opener).read, joined, onsets)
    length = time_of(recording, recording.n_samples)
    return joined if any(time is not None and 0 <= time <= length for time in times) else rows


def refuse_signal(path: Path, labels: list[Label]) -> None:
    """A signal's time column would otherwise read as thousands of instants."""
    if len(labels) < _LEAST_SIGNAL_ROWS:
        return
    steps = np.diff([label.onset for label in labels])
    step = np.median(steps)
    named = any(label.text and parse_time(label.text) is None for label in labels)
    if not named and np.mean(np.abs(steps - step) <= step / 2) > 0.8:
        raise InputError(
            f"{path} looks like a recording: it has {len(labels):,} evenly spaced rows. "
            "Give its label file."
        )
