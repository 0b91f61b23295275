"""All that is decided of a table, from its opening lines alone."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from .. import column_names
from ..arrays import distinct, numbered
from ..clock_column import Clock
from ..columns import choose_columns
from ..errors import InputError
from ..limits import check_size
from . import preamble
from .dates import IN_DOUBT, Stamps, find_stamps
from .header import Header, find_header
from .lines import tidy
from .numbers import Numbers, is_missing
from .rows import Column, RowFormat
from .table import Table, is_total


@dataclass(frozen=True)
class Layout:
    format: RowFormat
    clock: Clock | None
    channels: tuple[str, ...]
    units: tuple[str, ...]
    rate: float | None
    start_time: datetime | None
    clock_start: float | None
    notes: tuple[str, ...]
    # Whether more opening rows would change nothing that matters.
    settled: bool


def make_layout(
    lines: Sequence[str], table: Table, *, rate: float | None, keep: Collection[str]
) -> Layout:
    header = find_header(lines, table)
    columns = _with_stated_names(list(_find_columns(table, header)), header, table)
    values = np.array([column.parse_rows(table.rows) for column in columns], dtype=float).T
    values[np.isinf(values)] = np.nan
    stamps = {i: c.kind for i, c in enumerate(columns) if isinstance(c.kind, Stamps)}
    choice = choose_columns(
        [column.name for column in columns],
        values,
        units=[column.unit for column in columns],
        dated=[i for i, kind in stamps.items() if kind.has_date],
        elapsed=[i for i, kind in stamps.items() if not kind.has_date],
        rate=rate,
        keep=[tidy(name) for name in keep],
        titles=[column.title for column in columns],
    )
    channels = [columns[i] for i in choice.channels]
    check_size("The table", 0, len(channels))
    clock = columns[choice.clock.column] if choice.clock else None
    if choice.clock:
        _refuse_mixed_series(table, header, values[:, choice.clock.column])
    notes = [*choice.notes, *_notes(table, header, columns, channels)]
    stated = None if choice.clock or rate else preamble.stated_rate(header.preamble)
    if stated:
        notes.append(f"The rate, {stated:g} Hz, is the one stated above the table.")

    start, calendar = choice.start_time, stamps.get(choice.date_column or 0)
    if choice.date_column is None:
        start = preamble.stated_start(header.preamble)
    elif start and calendar:
        start = calendar.as_written(start)
        notes += [IN_DOUBT] * calendar.in_doubt
    return Layout(
        format=RowFormat(
            separator=table.separator,
            width=len(table.kinds),
            most_cells=len(header.names),
            first_line=table.first_line,
            clock=clock,
            channels=tuple(channels),
            header_rows=header.rows,
            skip_totals=not any(map(is_total, table.rows[:2])),
            last_decimals=_fixed_decimals([cells[-1] for cells in table.rows]),
        ),
        clock=choice.clock,
        channels=_channel_names(channels, keep),
        units=tuple(column.unit for column in channels),
        rate=choice.rate or stated,
        start_time=start,
        clock_start=choice.clock_start,
        notes=tuple(notes),
        settled=choice.settled,
    )


def _find_columns(table: Table, header: Header) -> Iterator[Column]:
    """The columns of numbers and of times. A date and a time that follows it are one column."""
    kinds, joined = list(table.kinds), set()
    day_first = preamble.stated_day_first(header.preamble)
    for i, (kind, name) in enumerate(zip(kinds, header.names, strict=False)):
        if i in table.empty and name and not column_names.mentions(name, column_names.LABEL):
            marks = {other.decimal for other in kinds if isinstance(other, Numbers)}
            yield Column((i,), Numbers(min(marks), plain=False), name, header.units[i], lax=True)
        if kind is None or i in joined:
            continue
        column = Column((i,), kind, name, header.units[i] or getattr(kind, "unit", ""))
        cells = [cell for row in table.rows if not is_missing(cell := row[i])]
        compact = bool(re.fullmatch(r"(19|20)\d\d[01]\d([0-3]\d)?", cells[0]))
        if isinstance(kind, Numbers) and compact and column_names.is_only(name, column_names.DATE):
            kind = find_stamps(cells) or kind
        if isinstance(kind, Stamps):
            times = [j for j, k in enumerate(kinds) if isinstance(k, Stamps) and not k.has_date]
            if not kind.has_time and times and times[0] not in joined:
                joined.add(times[0])
                column = replace(column, cells=(i, times[0]), name=name or header.names[times[0]])
                cells = [cell for row in table.rows if not is_missing(cell := column.text(row))]
            column = replace(column, kind=find_stamps(cells, day_first=day_first) or kind)
        yield column


def _with_stated_names(columns: list[Column], header: Header, table: Table) -> list[Column]:
    """With no header, a device may describe each sensor in a paragraph above the table."""
    numbers = [i for i, column in enumerate(columns) if isinstance(column.kind, Numbers)]
    if not any(header.names):
        names, units = (
            preamble.stated_for_each(header.preamble, table.separator, key, len(numbers))
            for key in (r"(sensor|channel|signal)( type| name)?", r"units?")
        )
        for i, name, unit in zip(numbers, names, units, strict=True):
            columns[i] = replace(columns[i], name=name, unit=unit or columns[i].unit)
    return columns


def _channel_names(channels: list[Column], keep: Collection[str]) -> tuple[str, ...]:
    wanted = {name.casefold() for name in keep}
    return distinct(
        [
            column.title if column.name or column.title in wanted else fallback
            for column, fallback in zip(channels, numbered(len(channels)), strict=True)
        ]
    )


def _fixed_decimals(cells: list[str]) -> int:
    """The decimals that every one of many cells has, or 0."""
    counts = {len(found[1]) if (found := re.search(r"[.,](\d+)$", c)) else 0 for c in cells[:-1]}
    return counts.pop() if len(counts) == 1 and len(cells) > 16 else 0


def _refuse_mixed_series(table: Table, header: Header, stamps: np.ndarray) -> None:
    """Rows that share a stamp and take turns in a text column are several series, not one."""
    shared = np.diff(stamps) == 0
    if len(shared) < 5 or shared.mean() < 0.45:
        return
    for i in (i for i, kind in enumerate(table.kinds) if kind is None):
        cells = np.array([row[i][:64] for row in table.rows])
        if (cells[1:] != cells[:-1])[shared].all() and 2 * len(set(cells)) <= len(cells):
            raise InputError(
                f"From line {table.first_line:,}, rows with the same time differ in "
                f"{header.names[i] or f'column {i + 1}'} ({str(cells[0])!r}, {str(cells[1])!r}): "
                "they are several series. Give each series a column or a file of its own."
            )


def _notes(
    table: Table, header: Header, columns: list[Column], channels: list[Column]
) -> Iterator[str]:
    used = {cell for column in columns for cell in column.cells}
    unused = [i for i in range(len(table.kinds)) if i not in used and i not in table.empty]
    if text := [header.names[i] or f"column {i + 1}" for i in unused]:
        yield f"Columns of text left out: {', '.join(text)}."
    if any(line.strip() for line in header.preamble):
        yield f"The table starts at line {len(header.preamble) + 1:,}."
    for column in channels:
        if column.cells[0] in table.doubtful and isinstance(column.kind, Numbers):
            part = "decimals" if column.kind.decimal == "," else "thousands"
            yield f"The commas in {column.title} were taken to mark {part}."
