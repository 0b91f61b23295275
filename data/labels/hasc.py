"""HASC .label files: `start,end,activity;tag` on the signal's clock."""

import re
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from mogpcpd.data.recording import Label

from .cells import as_cell, format_number, from_cell, one_line, parse_time
from .columns import Column, find_columns
from .delimited import read_time
from .label_file import LabelFile
from .rows import content_lines, split_rows

_START, _END = Column(0, "start", 1.0), Column(1, "end", 1.0)


def is_hasc(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".label" or "#targetfile:" in text[:1000]


def find_signal(path: Path, text: str) -> Path | None:
    """The recording that lies beside the label file."""
    names = [f"{path.stem}-acc.csv", f"{path.stem}.csv"]
    if target := re.search(r'#targetfile:([^\r\n"]*[^\s",;])', text):
        names.insert(0, PureWindowsPath(target[1].strip()).name)
    beside = (path.parent / name for name in names)
    return next((signal for signal in beside if signal != path and signal.is_file()), None)


def read_hasc(path: Path, text: str, clock_start: float) -> LabelFile:
    """The labels, moved so that `clock_start` is zero. A row with no end is an instant."""
    lines = content_lines(text)
    delimiter = _delimiter(lines)
    labels: list[Label] = []
    for row in split_rows(path, lines, delimiter):
        is_heading = len(row.cells) == 1 or "onset" in find_columns(row.cells)
        if not labels and is_heading and parse_time(row.cells[0]) is None:
            continue
        start, end = read_time(row, _START), read_time(row, _END)
        if start is None:
            raise row.error("the start is empty. Write start,end,activity.")
        if end is not None and end < start:
            raise row.error("the label ends before it starts. Write start,end,activity.")
        if delimiter == "," and len(row.cells) > 3 and parse_time(row.cells[2]) is not None:
            raise row.error("there are more than two numbers. Write times with decimal points.")
        duration = 0.0 if end is None else round(end - start, 6)
        name = from_cell(delimiter.join(row.cells[2:]))
        labels.append(Label(round(start - clock_start, 6), duration, name))
    return LabelFile(labels=tuple(labels), kind="activities")


def _delimiter(lines: list[str]) -> str:
    # Semicolons also part the tags, so only what follows the first number tells.
    for mark in "\t;,|":
        starts = re.compile(rf'[ "]*[+-]?\d[\d.,eE+-]*[ "]*{re.escape(mark)}')
        if any(starts.match(line) for line in lines):
            return mark
    return " "


def format_hasc(labels: Iterable[Label], *, clock_start: float, signal: Path | None) -> str:
    lines = [f"#targetfile:{one_line(signal.name)}"] if signal else []
    for label in labels:
        start = clock_start + label.onset
        end = format_number(start + label.duration) if label.duration else ""
        lines.append(f"{format_number(start)},{end},{as_cell(label.text).replace(',', ' ')}")
    return "".join(f"{line}\n" for line in lines)
