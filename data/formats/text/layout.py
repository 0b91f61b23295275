"""All that is decided of a table, from its opening lines alone."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from mogpcpd.data import column_names
from mogpcpd.data.arrays import distinct
from mogpcpd.data.clocks.column import Clock
from mogpcpd.data.columns.layout import choose_columns
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.bids import Sidecar
from mogpcpd.data.limits import check_size

from . import preamble
from .cells import compact_stamps
from .dates import IN_DOUBT, Stamps, find_stamps
from .fields import split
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
    keeps_dates: bool
    notes: tuple[str, ...]
    # Whether more opening rows would change nothing that matters.
    settled: bool


def make_layout(
    lines: Sequence[str],
    table: Table,
    *,
    rate: float | None,
    keep: Collection[str],
    spare: bool,
    sidecar: Sidecar | None,
) -> Layout:
    """With `spare`, even a nameless empty column at the end is read, in case values come."""
    header = _with_sidecar(find_header(lines, table), table, sidecar)
    table, remarks = _without_remarks(table, header)
    columns = _with_stated_names(list(_find_columns(table, header, spare)), header, table)
    values = np.array([column.parse_rows(table.rows) for column in columns], dtype=float).T
    stamps = {i: c.kind for i, c in enumerate(columns) if isinstance(c.kind, Stamps)}
    start, stated = _stated(header, table)
    stated = (sidecar and sidecar.rate) or stated
    choice = choose_columns(
        [column.name for column in columns],
        values,
        units=[column.unit for column in columns],
        dated=[i for i, kind in stamps.items() if kind.has_date],
        elapsed=[i for i, kind in stamps.items() if not kind.has_date],
        zoned=[i for i, kind in stamps.items() if kind.zone],
        rate=rate,
        stated=stated,
        stated_count=preamble.stated_count(header.preamble),
        keep=[tidy(name) for name in keep],
        titles=[column.title for column in columns],
        text=_text_columns(table, header, columns),
    )
    channels = [columns[i] for i in choice.channels]
    check_size("The table", 0, len(channels))
    clock = columns[choice.clock.column] if choice.clock else None
    notes = [*choice.notes, *_notes(table, header, channels)]
    stated = None if choice.clock or rate else stated
    if stated:
        where = "in its sidecar" if sidecar and sidecar.rate else "above the table"
        notes.append(f"The rate, {stated:g} Hz, is the one stated {where}.")
    if choice.start_time and choice.date_column is not None:
        start = choice.start_time
        if calendar := stamps.get(choice.date_column):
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
            skip_empty=remarks and bool(choice.clock) and (choice.rate or 0) > 1,
            last_decimals=_fixed_decimals([cells[-1] for cells in table.rows]),
        ),
        clock=choice.clock,
        channels=channel_names(channels, keep),
        units=tuple(column.unit for column in channels),
        rate=choice.rate or stated,
        start_time=start,
        clock_start=choice.clock_start,
        keeps_dates=choice.keeps_dates,
        notes=tuple(notes),
        settled=choice.settled,
    )


def _with_sidecar(header: Header, table: Table, sidecar: Sidecar | None) -> Header:
    if not (sidecar and sidecar.names) or any(header.names):
        return header
    if len(sidecar.names) != len(table.kinds):
        raise InputError(
            f"It has {len(table.kinds)} columns, but {sidecar.path.name} lists "
            f"{len(sidecar.names)}. Mend that file, or move it away."
        )
    return replace(header, names=sidecar.names, units=sidecar.units)


def _without_remarks(table: Table, header: Header) -> tuple[Table, bool]:
    """The table less its rows of a time and a remark alone, and whether it may have such rows.

    They would each take a sample. A sign of them is a named column of text that is seldom filled.
    """
    texts = (i for i, name in enumerate(header.names) if name and not any(table.kinds[i : i + 1]))
    filled = (sum(not is_missing("".join(row[i : i + 1])) for row in table.rows) for i in texts)
    if not any(2 * count < len(table.rows) for count in filled):
        return table, False
    numbers = [i for i, kind in enumerate(table.kinds) if isinstance(kind, Numbers)]
    signals = [i for i in numbers if not column_names.is_clock(header.names[i])]
    rows = [row for row in table.rows if not all(is_missing(row[i]) for i in signals)]
    timed = any(map(column_names.is_clock, header.names))
    return (replace(table, rows=rows), True) if timed and len(rows) > 1 else (table, False)


def _stated(header: Header, table: Table) -> tuple[datetime | None, float | None]:
    """The start and the rate that the lines above the table give."""
    above = [split(line, table.separator) for line in header.preamble[-2:] if line.strip()]
    return preamble.stated_in_rows([*above, table.rows[0]]) or (
        preamble.stated_start(header.preamble),
        preamble.stated_rate(header.preamble),
    )


def _text_columns(table: Table, header: Header, columns: list[Column]) -> dict[str, list[str]]:
    used = {cell for column in columns for cell in column.cells} | table.empty
    return {
        header.names[i] or f"column {i + 1}": [row[i] for row in table.rows]
        for i in range(len(table.kinds))
        if i not in used
    }


def _find_columns(table: Table, header: Header, spare: bool) -> Iterator[Column]:
    """The columns of numbers and of times. A date and a time that follows it are one column."""
    kinds, joined = list(table.kinds), set(header.nominal)
    day_first = preamble.stated_day_first(header.preamble)
    numbers = [kind for kind in kinds if isinstance(kind, Numbers)]
    unseen = Numbers(min(kind.decimal for kind in numbers), plain=False, grouped=numbers[0].grouped)
    for i, (kind, name) in enumerate(zip(kinds, header.names, strict=False)):
        if i in table.empty - header.nominal and not column_names.mentions(
            name, column_names.LABEL
        ):
            # A separator at either end of every line is only a habit.
            edge = not (any(kinds[:i]) and any(kinds[i:]))
            if name or spare or not edge:
                yield Column((i,), unseen, name, header.units[i], lax=True)
        if kind is None or i in joined:
            continue
        column = Column((i,), kind, name, header.units[i] or getattr(kind, "unit", ""))
        cells = [cell for row in table.rows if not is_missing(cell := row[i])]
        if isinstance(kind, Numbers):
            kind = compact_stamps(name, cells, first=i == 0) or kind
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
    numbers = [i for i, c in enumerate(columns) if isinstance(c.kind, Numbers) and not c.lax]
    if not any(header.names):
        names, units = (
            preamble.stated_for_each(header.preamble, table.separator, key, len(numbers))
            for key in (r"(sensor|channel|signal)( type| name)?", r"units?")
        )
        for i, name, unit in zip(numbers, names, units, strict=True):
            columns[i] = replace(columns[i], name=name, unit=unit or columns[i].unit)
    return columns


def channel_names(channels: Sequence[Column], keep: Collection[str]) -> tuple[str, ...]:
    wanted = {name.casefold() for name in keep}
    return distinct([c.title if c.name or c.title in wanted else "" for c in channels])


def _fixed_decimals(cells: list[str]) -> int:
    """The decimals that every one of many cells has, or 0."""
    counts = {len(found[1]) if (found := re.search(r"[.,](\d+)$", c)) else 0 for c in cells[:-1]}
    return counts.pop() if len(counts) == 1 and len(cells) > 16 else 0


def _notes(table: Table, header: Header, channels: list[Column]) -> Iterator[str]:
    if any(line.strip() for line in header.preamble):
        yield f"The table starts at line {len(header.preamble) + 1:,}."
    for column in channels:
        if column.cells[0] in table.doubtful and isinstance(column.kind, Numbers):
            part = "decimals" if column.kind.decimal == "," else "thousands"
            yield f"The commas in {column.title} were taken to mark {part}."
