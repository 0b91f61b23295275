"""Tell a clock from a rising signal, and find the unit that it counts in."""

from dataclasses import dataclass, replace

import numpy as np

from mogpcpd.data import column_names
from mogpcpd.data.errors import InputError

from .grid import MAX_OPENING_ROWS, OPENING_ROWS, Grid, fit_grid, shows_rate

UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
# A count of seconds since 1970 is taken for a date in the years 2001 to 2099.
EPOCH_SPAN = (1e9, 4.1e9)
# Spreadsheets count days from 30 December 1899; these are the years 1927 to 2118.
SERIAL_SPAN = (10_000, 80_000)
SERIAL_ORIGIN = -25_569 * 86_400.0
# Under a name that does not say "date", such days must lie in 1990 to 2060, a round period apart.
LIKELY_SERIAL_SPAN = (32_874, 58_440)
ROUND_PERIODS = np.array([2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600])
# A given rate that is this near the clock's is the nominal rate of the same clock.
AGREEMENT = 0.1
ENOUGH_SECONDS = 5.0
ENOUGH_EVEN_ROWS = 100


@dataclass(frozen=True)
class Clock:
    """A column of stamps. It has no `grid` if its opening rows show no rate."""

    column: int
    scale: float = 1.0
    offset: float = 0.0
    # Whether its seconds count from 1970.
    absolute: bool = False
    # Whether the unit is a guess.
    guessed: bool = False
    descending: bool = False
    grid: Grid | None = None

    def seconds(self, stamps: np.ndarray) -> np.ndarray:
        return stamps * self.scale + self.offset


def direction(stamps: np.ndarray) -> int:
    """1 if the stamps nearly always rise or stay, -1 if they fall, else 0."""
    steps = np.diff(stamps[np.isfinite(stamps)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return 1 if falls <= rises / 4 else -1 if rises <= falls / 10 else 0


def is_even(stamps: np.ndarray) -> bool:
    """Whether the stamps rise by equal steps."""
    steps = np.diff(stamps)
    return len(steps) > 1 and steps[0] > 0 and bool(np.ptp(steps) < 1e-3 * steps[0])


def looks_like_clock(stamps: np.ndarray, *, likely: bool = True) -> bool:
    """Whether a column rises at a clock's steady pace. One that is `likely` may jitter more."""
    stamps = stamps[np.isfinite(stamps)]
    steps = np.diff(stamps)
    if is_even(stamps):
        return True
    if len(steps) < 8 or np.mean(steps < 0) > 0.05 or not shows_rate(stamps):
        return False
    if (scale := epoch_scale(stamps[0])) and np.median(steps) * scale < 86_401:
        return True
    if np.mean(steps == 0) > 0.25:
        ticks, sizes = np.unique(stamps), np.diff(np.flatnonzero(steps > 0))
        steady = is_even(ticks) or (likely and looks_like_clock(ticks))
        if steady and np.ptp(sizes) <= 1 + 0.1 * np.median(sizes):
            return True
    if np.median(steps) == 0:
        return False
    usual = np.median(steps)
    clipped = np.clip(steps / usual, 0, 2)
    if np.mean(np.abs(clipped - 1) < 1e-3) > 0.75:
        return True
    # Jitter differs from step to step, where the slope of a smooth signal does not.
    if np.std(np.diff(clipped)) < 0.6 * np.std(clipped):
        return False
    rows = np.arange(len(stamps))
    scatter = np.std(stamps - np.polyval(np.polyfit(rows, stamps - stamps[0], 1), rows))
    # A clock's errors cancel, where those of a running total add up.
    steady = np.mean(np.abs(clipped - 1) < (0.4 if likely else 0.03)) > 0.75
    return bool(steady or scatter < min(np.std(steps), usual))


def read_clock(
    clock: Clock, stamps: np.ndarray, *, name: str, unit: str, rate: float | None, fast: bool
) -> Clock:
    """The clock with its unit and grid. `fast` says that the table looks like a sensor's."""
    known = stamps[np.isfinite(stamps)]
    if direction(known) < 0:
        clock, stamps, known = replace(clock, descending=True), stamps[::-1], known[::-1]
    if not clock.absolute and len(known):
        clock = _with_unit(clock, known, name, unit, rate, fast)
    try:
        return replace(clock, grid=fit_grid(clock.seconds(stamps)))
    except InputError:
        return clock


def agrees(rate: float, measured: float) -> bool:
    return abs(measured / rate - 1) <= AGREEMENT


def has_settled(clock: Clock, stamps: np.ndarray, *, named: bool) -> bool:
    """Whether these rows show the clock well enough that a live stream need wait no longer."""
    if not shows_rate(stamps if not clock.descending else -stamps):
        return len(stamps) >= MAX_OPENING_ROWS
    span = np.nanmax(stamps) - np.nanmin(stamps)
    slow = span * clock.scale >= ENOUGH_SECONDS
    if is_even(stamps):
        return slow or len(stamps) >= ENOUGH_EVEN_ROWS
    return len(stamps) >= OPENING_ROWS or (slow and (named or clock.absolute))


def epoch_scale(stamp: float) -> float | None:
    return next((s for s in UNITS if EPOCH_SPAN[0] <= stamp * s < EPOCH_SPAN[1]), None)


def _with_unit(
    clock: Clock, stamps: np.ndarray, name: str, unit: str, rate: float | None, fast: bool
) -> Clock:
    first, steps = stamps[0], np.diff(stamps)
    if scale := column_names.seconds_in(name, unit):
        return replace(clock, scale=scale, absolute=scale == epoch_scale(first))
    step = float(np.median(steps) or np.mean(steps)) if len(steps) else 0.0
    if column_names.mentions(name, column_names.DATE) and SERIAL_SPAN[0] < first < SERIAL_SPAN[1]:
        return replace(clock, scale=86_400.0, offset=SERIAL_ORIGIN, absolute=True)
    for scale in UNITS:
        if rate and step > 0 and agrees(rate, 1 / (step * scale)):
            return replace(clock, scale=scale, absolute=scale == epoch_scale(first))
    if name and _counts_days(first, step):
        return replace(clock, scale=86_400.0, offset=SERIAL_ORIGIN, absolute=True, guessed=True)
    # A phone counts nanoseconds from its start, which can pass for a date in a coarser unit.
    uptime = fast and 1e5 < step < 1e9 and np.any(steps % 1000)
    if (scale := epoch_scale(first)) and not (uptime and step * scale > 2):
        return replace(clock, scale=scale, absolute=True)
    if step < 2:
        return replace(clock, guessed=step >= 1)
    uneven = np.mean(steps != step) > 0.05 and not np.any(steps % 1)
    if (step % 60 == 0 and step <= 7 * 86_400 and step % 1000) or not (fast or uneven):
        return replace(clock, guessed=True)
    return replace(clock, scale=1e-3 if step < 1500 else 1e-6 if step < 5e5 else 1e-9, guessed=True)


def _counts_days(first: float, step: float) -> bool:
    period = step * 86_400
    is_round = 0 < period < 1.5 or np.abs(period / ROUND_PERIODS - 1).min() < 1e-3
    return bool(LIKELY_SERIAL_SPAN[0] < first < LIKELY_SERIAL_SPAN[1] and is_round)
