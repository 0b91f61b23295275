"""A summary's rows as text."""

import json
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from mogpcpd.daily.columns import BOUTS, FIGURES, MINUTES, activities_in
from mogpcpd.data.labels.cells import as_cell, format_number, one_line
from mogpcpd.event import NOTICE

from .formats import delimit
from .rows import Row

VERSION = 1
_DECIMALS = {"minutes_per_hour": 2} | dict.fromkeys(FIGURES, 1)


def format_summary(rows: Sequence[Row], whole: Row, format: str) -> str:
    """As a "table", "csv", "tsv" or "json". A spreadsheet gets no total, which it would add in."""
    if format == "json":
        return _json(rows=rows, all=whole, notes=[NOTICE])
    columns = list(rows[0] if rows else whole)
    if format != "table":
        return _sheet(columns, rows, format)
    shown = [*rows, {columns[0]: "all"} | whole] if len(rows) > 1 else rows
    lines = [[_readable(name, row.get(name, "")) for name in columns] for row in shown]
    return _aligned([columns, *lines], [name in whole and name != "reviewed" for name in columns])


def format_days(rows: Sequence[Row], notes: Sequence[str], format: str) -> str:
    """A summary of motion. To be read by eye, an activity's minutes and bouts share a column."""
    if format == "json":
        return _json(rows=rows, notes=notes)
    if format != "table":
        return _sheet(list(rows[0]), rows, format)
    common = [name for name in rows[0] if not name.startswith((MINUTES, BOUTS))]
    tables = []
    # Recordings with regimes of their own have a heading each.
    for names, own in groupby(rows, activities_in):
        lines = [[name.removesuffix("_minutes") for name in common] + list(map(one_line, names))]
        lines += [
            [_readable(name, row[name]) for name in common]
            + [f"{row[MINUTES + name]:.1f} ({row[BOUTS + name]})" for name in names]
            for row in own
        ]
        texts = [isinstance(rows[0][name], str) for name in common] + [False] * len(names)
        tables.append(_aligned(lines, [not text for text in texts]))
    return "\n".join([*tables, "Times are in minutes, with the number of bouts in brackets.\n"])


def _json(**parts: Any) -> str:
    return json.dumps({"version": VERSION, **parts}, indent=2) + "\n"


def _sheet(columns: Sequence[str], rows: Sequence[Row], format: str) -> str:
    lines = [columns, *([row[name] for name in columns] for row in rows)]
    return delimit(([_cell(value) for value in line] for line in lines), format)


def _aligned(lines: Sequence[Sequence[str]], to_the_right: Sequence[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = [str.rjust if right else str.ljust for right in to_the_right]
    return "".join(
        "  ".join(
            side(cell, width) for side, cell, width in zip(sides, line, widths, strict=True)
        ).rstrip()
        + "\n"
        for line in lines
    )


def _cell(value: Any) -> str:
    if value is None:
        return "n/a"
    return as_cell(value) if isinstance(value, str) else format_number(value)


def _readable(column: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return "-" if value is None else one_line(value)
    return f"{value:.{_DECIMALS.get(column, 0)}f}"
