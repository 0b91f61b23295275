"""A list of times with no header."""

import re
from dataclasses import replace
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label

from .cells import UNITS, from_cell, parse_time
from .columns import Column
from .delimited import read_moment, refuse_signal
from .label_file import LabelFile
from .moments import Moments, Opener
from .rows import content_lines, likely_delimiter, split_rows

_TIME = Column(0, "time", 1.0)
_SPACE_BEFORE_UNIT = re.compile(rf"(?i)(?<=\d) +(?=({'|'.join(UNITS)})([\s,;]|$))")


def read_times(path: Path, text: str, opener: Opener) -> LabelFile:
    """One time a line, with or without a name after it, or all the times on one line."""
    lines = content_lines(text)
    # A title or a column's name may stand above the times.
    first = next(
        (n for n, line in enumerate(lines) if re.match(r"""[\s"',;]*[+-]?\.?\d""", line)), None
    )
    if first is None:
        if any(line.strip() for line in lines):
            raise InputError(
                f"{path} holds no labels that mogpcpd knows. Give one time in seconds a line, "
                "or a table whose header names onset and duration."
            )
        return LabelFile(labels=())
    # A unit belongs to its number, and is no name.
    lines = [_SPACE_BEFORE_UNIT.sub("", line) for line in lines]
    # So does a time of day to its date.
    lines = [re.sub(r"^(\s*\d{4}-\d\d-\d\d) (?=\d\d:)", r"\1T", line) for line in lines]
    rows = split_rows(path, lines, likely_delimiter(lines[first:]), skip=first)
    if len(rows) == 1 and len(rows[0].cells) > 2 and all(map(_is_time, rows[0].cells)):
        rows = [replace(rows[0], cells=[cell]) for cell in rows[0].cells]
    labels, moments = [], Moments([row.cell(0) for row in rows], opener)
    for row in rows:
        time = read_moment(row, _TIME, moments)
        if time is None:
            raise row.error("the first cell is not a time. Fill it in or delete the row.")
        labels.append(Label(time, 0.0, from_cell(" ".join(row.cells[1:]))))
    if doubtful := [row for row in rows if _is_time(row.cell(1))]:
        refuse_signal(path, [Label(label.onset, 0.0, "") for label in labels])
        raise doubtful[0].error(
            "the second number may be an end, a duration or the decimals of the first. Add a first "
            'line that names the columns, such as "start,end,label", "onset,duration" or "time".'
        )
    return LabelFile(labels=tuple(labels), notes=moments.notes)


def _is_time(cell: str) -> bool:
    return parse_time(cell) is not None
