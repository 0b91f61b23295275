"""A summary's rows as text."""

import json
from collections.abc import Sequence
from typing import Any

from mogpcpd.data.labels.cells import as_cell, format_number, one_line
from mogpcpd.event import NOTICE

from .formats import delimit
from .rows import Row

VERSION = 1


def format_summary(rows: Sequence[Row], whole: Row, format: str) -> str:
    """As a "table", "csv", "tsv" or "json". A spreadsheet gets no total, which it would add in."""
    if format == "json":
        document = {"version": VERSION, "rows": rows, "all": whole, "notes": [NOTICE]}
        return json.dumps(document, indent=2) + "\n"
    columns = list(rows[0] if rows else whole)
    if format != "table":
        return delimit([columns, *([_cell(row[name]) for name in columns] for row in rows)], format)
    shown = [*rows, {columns[0]: "all"} | whole] if len(rows) > 1 else rows
    lines = [columns, *([_readable(name, row.get(name, "")) for name in columns] for row in shown)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = [str.rjust if name in whole and name != "reviewed" else str.ljust for name in columns]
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
    return f"{value:.2f}" if column == "minutes_per_hour" else f"{value:.0f}"
