"""Choose a table's clock and channels from its names and opening rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from . import column_names as naming
from .clock_column import (
    UNITS,
    Clock,
    agrees,
    direction,
    has_settled,
    is_even,
    looks_like_clock,
    read_clock,
)
from .errors import InputError
from .grid import OPENING_ROWS, fit_grid
from .side_columns import is_counter, side_columns


@dataclass(frozen=True)
class Choice:
    """The parts that a table's columns play. Columns are given by position."""

    channels: tuple[int, ...]
    # The clock that places the rows, with its grid; None if they follow one another.
    clock: Clock | None
    rate: float | None
    # The first row's date, in UTC, and the column that gave it.
    start_time: datetime | None
    date_column: int | None
    # The first row's stamp in seconds.
    clock_start: float | None
    notes: tuple[str, ...]
    # Whether more opening rows would change nothing that matters.
    settled: bool


def choose_columns(
    names: Sequence[str],
    values: np.ndarray,
    *,
    units: Sequence[str] = (),
    dated: Collection[int] = (),
    elapsed: Collection[int] = (),
    rate: float | None = None,
    keep: Collection[str] = (),
    titles: Sequence[str] = (),
) -> Choice:
    """Choose from the opening `values` [row, column] of the columns that hold numbers or times.

    A name is "" where the column has none; `titles` are what notes and `keep` call the columns.
    Columns in `dated` hold seconds since 1970, and those in `elapsed` seconds since any moment.
    """
    titles = titles or [name or f"column {i + 1}" for i, name in enumerate(names)]
    units = units or [naming.unit_in(name) for name in names]
    numbers = [i for i in range(len(names)) if i not in dated and i not in elapsed]
    if not numbers:
        raise InputError("The table has no column of numbers. Check that it is the right one.")
    stamped, counters, doubt = _find_clocks(names, values, numbers)
    signals = [i for i in numbers if i not in stamped and i not in counters]
    if not signals:
        signals = [numbers[-1]]
        stamped, counters = ([i for i in found if i != signals[0]] for found in (stamped, counters))
    fast = len(signals) >= 3
    clocks = [
        read_clock(
            Clock(i, absolute=i in dated),
            values[:, i],
            name="" if i in elapsed else names[i],
            unit="s" if i in elapsed else units[i],
            rate=rate,
            fast=fast,
        )
        for i in sorted([*dated, *elapsed, *stamped])
    ]
    best = max(clocks, key=lambda clock: _merit(clock, values[:, clock.column]), default=None)
    clock, notes = None, []
    if best:
        clock, note = _use(best, values[:, best.column], titles[best.column], rate)
        notes.append(note)
        doubt = not has_settled(best, values[:, best.column], named=bool(names[best.column]))

    reasons = {other.column: "a clock" for other in clocks if other is not best}
    reasons |= dict.fromkeys(counters, "a row counter") | side_columns(names, values, signals)
    wanted = {name.strip().casefold() for name in keep}
    channels = [i for i in signals if i not in reasons]
    channels += [i for i in numbers if i not in channels and titles[i].casefold() in wanted]
    if left := [f"{titles[i]} ({why})" for i, why in sorted(reasons.items()) if i not in channels]:
        notes.append(f"Columns left out, unless named as channels: {', '.join(left)}.")

    calendar = max(
        (other for other in clocks if other.absolute),
        key=lambda other: (other.column in dated and other is best, other is best),
        default=None,
    )
    start = as_date(_start(calendar, values)) if calendar else None
    if start and calendar and calendar.offset:
        # A spreadsheet's day numbers are local time, where seconds since 1970 are UTC.
        start = start.replace(tzinfo=None)
    return Choice(
        channels=tuple(channels),
        clock=clock,
        rate=clock.grid.sample_rate if clock and clock.grid else rate,
        start_time=start,
        date_column=calendar.column if calendar else None,
        clock_start=_start(best, values) if best else None,
        notes=tuple(notes),
        settled=not doubt,
    )


def as_date(seconds: float | None) -> datetime | None:
    """The moment so many seconds after 1970 began, if the calendar has it."""
    if seconds is None or not -6e10 < seconds < 2.5e11:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def _find_clocks(
    names: Sequence[str], values: np.ndarray, numbers: list[int]
) -> tuple[list[int], list[int], bool]:
    """The numeric clocks, the row counters, and whether more rows might reveal a clock."""
    clocks: list[int] = []
    counters: list[int] = []
    doubt = False
    for place, i in enumerate(numbers):
        name, column = names[i], values[:, i]
        leading = place == len(counters)
        if len(numbers) == 1 or not np.isfinite(column).any():
            continue
        if naming.is_clock(name):
            clocks.append(i)
        elif naming.may_be_clock(name) and (looks_like_clock(column) or _at_epoch(column)):
            clocks.append(i)
        elif is_counter(name, column, first=i == 0):
            counters.append(i)
        elif (leading or (not name and column[0] >= 1e9)) and direction(column) > 0:
            if (not name and looks_like_clock(column)) or _at_epoch(column, moving=bool(name)):
                clocks.append(i)
            elif name and i == 0 and len(column) >= 8 and is_even(column):
                counters.append(i)
            elif not name or naming.may_be_clock(name):
                doubt |= column[-1] > column[0] and len(column) < OPENING_ROWS
    return clocks, counters, doubt


def _at_epoch(column: np.ndarray, *, moving: bool = False) -> bool:
    """Whether the values could be whole dates that lie close together, in order."""
    near = any(1e9 <= column[0] * scale < 4.1e9 for scale in UNITS)
    if not (near and len(column) >= 8 and np.all(np.diff(column) >= 0)):
        return False
    return bool(np.ptp(column) < 1e-4 * column[0] and (not moving or looks_like_clock(column)))


def _merit(clock: Clock, stamps: np.ndarray) -> tuple[bool, bool, int, bool, bool]:
    """An ordered clock is best, then the finest, then one whose unit is sure."""
    ticks = len(np.unique(stamps[np.isfinite(stamps)]))
    ordered = direction(stamps) != 0
    return ordered, clock.grid is not None, ticks, not clock.guessed, clock.scale == 1


def _start(clock: Clock, values: np.ndarray) -> float | None:
    stamps = values[:, clock.column]
    if clock.grid and direction(stamps):
        return float(clock.grid.origin)
    return float(clock.seconds(stamps[0])) if np.isfinite(stamps[0]) else None


def _use(
    clock: Clock, stamps: np.ndarray, title: str, rate: float | None
) -> tuple[Clock | None, str]:
    """The clock if it is to place the rows, and a sentence that says what was done."""
    grid = clock.grid
    if rate and not (grid and direction(stamps) and agrees(rate, grid.rate)):
        shown = f", which shows {grid.rate:.6g} Hz," if grid and direction(stamps) else ""
        return None, f"The clock in {title}{shown} is ignored: rows follow at {rate:g} Hz."
    if grid is None:
        return None, f"The clock in {title} advances too little to show a rate."
    if rate:
        seconds = clock.seconds(stamps[::-1] if clock.descending else stamps)
        clock = replace(clock, grid=fit_grid(seconds, rate=rate))
        return clock, f"The clock in {title} places the rows, at the given {rate:g} Hz."
    if grid.months:
        step = {1: "month", 3: "quarter", 12: "year"}.get(grid.months, f"{grid.months} months")
        return clock, f"The dates in {title} give one sample every {step}; times count samples."
    period = timedelta(seconds=min(round(1 / grid.rate, 3), 1e13))
    pace = f"{grid.rate:.6g} Hz" if grid.rate >= 1 else f"one sample every {period}"
    note = f"The clock is {title}: {pace.removesuffix(', 0:00:00')}."
    if clock.guessed:
        note += f" It names no unit, and was taken as {UNITS[clock.scale]}; if not, give the rate."
    return clock, note
