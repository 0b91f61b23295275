"""Choose a table's clock and channels from its names and opening rows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from mogpcpd.data import column_names as naming
from mogpcpd.data.clocks.column import UNITS, Clock, agrees, direction, has_settled, read_clock
from mogpcpd.data.clocks.grid import OPENING_ROWS, Grid, fit_grid
from mogpcpd.data.errors import InputError, listing

from .axes import TELLING_ROWS, find_axes
from .side import LABEL, refuse_mixed_series, side_columns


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
    # False where a given rate overrules the clock, so that the rows' dates are no longer known.
    keeps_dates: bool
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
    zoned: Collection[int] = (),
    rate: float | None = None,
    stated: float | None = None,
    stated_count: int | None = None,
    keep: Collection[str] = (),
    titles: Sequence[str] = (),
    text: Mapping[str, Sequence[str]] | None = None,
) -> Choice:
    """Choose from the opening `values` [row, column] of the columns that hold numbers or times.

    A name is "" where the column has none; `titles` are what notes and `keep` call the columns.
    Columns in `dated` hold seconds since 1970, and those in `elapsed` seconds since any moment.
    Those in `zoned` gave their time zone.
    `rate` is the user's and `stated` the source's own. `stated_count` is its number of channels.
    `text` has the cells of the other columns.
    """
    # The largest float is some programs' mark for no value, and would overflow the tests below.
    values = np.where(np.abs(values) < 1e100, values, np.nan)
    titles = titles or [name or f"column {i + 1}" for i, name in enumerate(names)]
    units = units or [naming.unit_in(name) for name in names]
    numbers = [i for i in range(len(names)) if i not in dated and i not in elapsed]
    if not numbers:
        raise InputError("The table has no column of numbers. Check that it is the right one.")
    stamped, counters, doubt = find_axes(names, units, values, numbers)
    # A column that is empty so far has no say in what the others are.
    filled = [i for i in numbers if np.isfinite(values[:, i]).any()]
    if filled and set(filled) <= {*stamped, *counters} and not _awaits(names, numbers, filled):
        stamped = [i for i in stamped if i != filled[-1]]
        counters.pop(filled[-1], None)
    signals = [i for i in numbers if i not in stamped and i not in counters]
    fast = len(set(signals) & set(filled)) >= 3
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
    reasons = {other.column: "a clock" for other in clocks if other is not best}
    reasons |= counters | side_columns(names, values, signals, best.column if best else 0)
    if stated_count and not any(names):
        beyond = [i for i in signals if i not in reasons][stated_count:]
        reasons |= dict.fromkeys(beyond, f"past the {stated_count} channels stated")
    clock, notes = None, []
    if best:
        stamps = values[:, best.column]
        clock, note = _use(_at_stated(best, stamps, stated), stamps, titles[best.column], rate)
        notes.append(note)
        doubt = not has_settled(best, stamps, named=bool(names[best.column]))
        doubt |= bool(clock and clock.grid and not clock.grid.sure and not stated)
    if clock and clock.grid:
        labels = {
            titles[i]: [f"{v:.15g}" for v in values[:OPENING_ROWS, i]]
            for i in reasons
            if reasons[i] == LABEL
        }
        refuse_mixed_series(values[:, clock.column], {**labels, **(text or {})})
        local = clock.column not in (*numbers, *zoned) or bool(clock.offset)
        clock = replace(clock, grid=replace(clock.grid, local=local))
    for i in signals:
        if naming.is_clock(names[i]) and i in filled and not direction(values[:, i]):
            notes.append(f"{titles[i]} does not rise, so it is a channel and not the clock.")
    if not (best or names[0]) and 0 in signals and len(signals) > 1 and _climbs(values[:, 0]):
        notes.append(
            f"The values in {titles[0]} rise, but not as a clock's do, so they are a channel. "
            'If they are times, name the column "time".'
        )
    wanted = {name.strip().casefold() for name in keep}
    channels = [i for i in signals if i not in reasons]
    channels += [i for i in numbers if i not in channels and titles[i].casefold() in wanted]
    if left := [f"{titles[i]} ({why})" for i, why in sorted(reasons.items()) if i not in channels]:
        notes.append(f"Columns left out, unless named in --channels: {listing(left, 12)}.")
    if text:
        notes.append(f"Columns of text left out: {listing(text, 12)}.")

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
        keeps_dates=bool(clock or not (best and best.grid)),
        notes=tuple(notes),
        settled=not doubt,
    )


def as_date(seconds: float | None) -> datetime | None:
    """The moment so many seconds after 1970 began, if the calendar has it."""
    if seconds is None or not -6e10 < seconds < 2.5e11:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def _awaits(names: Sequence[str], numbers: list[int], filled: list[int]) -> bool:
    """Whether a named column has yet to show its first value."""
    return any(names[i] for i in numbers if i not in filled)


def _climbs(column: np.ndarray) -> bool:
    return len(column) > TELLING_ROWS and column[-1] > column[0] and all(np.diff(column) >= 0)


def _merit(clock: Clock, stamps: np.ndarray) -> tuple[bool, bool, bool, int, bool, bool]:
    """An ordered clock is best, then the finest, then one whose unit is sure."""
    known = stamps[np.isfinite(stamps)]
    order, ticks = direction(stamps), len(np.unique(known))
    wraps = ticks > 1 and bool((order * np.diff(known) < -np.ptp(known) / 2).any())
    return order != 0, not wraps, clock.grid is not None, ticks, not clock.guessed, clock.scale == 1


def _at_stated(clock: Clock, stamps: np.ndarray, stated: float | None) -> Clock:
    """Stamps that come in bunches show their rate only roughly, so the device's word is better."""
    if not (stated and clock.grid and clock.grid.rough and agrees(stated, clock.grid.rate)):
        return clock
    return replace(clock, grid=replace(_refit(clock, stamps, stated), forgiving=False))


def _refit(clock: Clock, stamps: np.ndarray, rate: float) -> Grid:
    return fit_grid(clock.seconds(stamps[::-1] if clock.descending else stamps), rate=rate)


def _start(clock: Clock, values: np.ndarray) -> float | None:
    stamps = values[:, clock.column]
    if clock.grid and direction(stamps):
        return float(clock.grid.origin)
    return float(clock.seconds(stamps[0])) if np.isfinite(stamps[0]) else None


def _use(
    clock: Clock, stamps: np.ndarray, title: str, rate: float | None
) -> tuple[Clock | None, str]:
    """The clock if it is to place the rows, and a sentence that says what was done."""
    grid, title = clock.grid, f"column {title}" if title.isdecimal() else title
    if rate and not (grid and direction(stamps) and agrees(rate, grid.rate)):
        shown = f", which shows {grid.rate:.6g} Hz," if grid and direction(stamps) else ""
        return None, f"The clock in {title}{shown} is ignored: rows follow at {rate:g} Hz."
    if grid is None:
        return None, f"The clock in {title} advances too little to show a rate."
    if rate:
        clock = replace(clock, grid=_refit(clock, stamps, rate))
        return clock, f"The clock in {title} places the rows, at the given {rate:g} Hz."
    if grid.months:
        step = {1: "month", 3: "quarter", 12: "year"}.get(grid.months, f"{grid.months} months")
        return clock, f"The dates in {title} give one sample every {step}; times count samples."
    if grid.weekdays:
        return clock, (
            f"The dates in {title} fall on {grid.weekdays} days of the week, and each row is one "
            f"sample. To read the other days as gaps, give --rate {grid.rate!r}."
        )
    period = timedelta(seconds=min(round(1 / grid.rate, 3), 1e13))
    pace = f"{grid.rate:.6g} Hz" if grid.rate >= 1 else f"one sample every {period}"
    note = f"The clock is {title}: {pace.removesuffix(', 0:00:00')}."
    if clock.guessed:
        unit = UNITS.get(clock.scale, "a spreadsheet's days")
        note += f" It names no unit, and was taken as {unit}; if not, give --rate."
    return clock, note
