"""The regular grid that a clock's opening stamps imply."""

from dataclasses import dataclass, replace

import numpy as np

from mogpcpd.data.calendars import DAY, MONTH
from mogpcpd.data.errors import InputError

from .bunches import LEAST_TICKS, dates_packets, find_ticks

OPENING_ROWS = 512
# Stamps that tick once a minute on a fast signal need this many rows to show their rate.
MAX_OPENING_ROWS = 65_536
# In samples. A wider tolerance saves few rows: past it, what is lost is drift, not jitter.
TOLERANCE = 2.0
# A step of two periods is a lost row, but phones also deliver a row up to 0.8 periods late.
LEAST_GAP = 0.85
# In seconds. A radio link may be this late without having lost a row.
ROUGH_TOLERANCE = 0.25
# Rough stamps are read until they show the rate this precisely, or for this many seconds.
ROUGH_PRECISION, ROUGH_OPENING = 5e-4, 15.0
_STANDS_STILL = "The clock does not advance. Sort the rows by time, or give the rate."


@dataclass(frozen=True)
class Grid:
    """Sample `i` lies at `origin + i / rate` on the clock. Other fields count samples."""

    rate: float
    origin: float
    # A step longer than one sample by more than this is a gap.
    slack: float = LEAST_GAP
    # How far a row may lie from its stamp.
    tolerance: float = TOLERANCE
    # Whether the stamps date the rows only roughly. Then no row is dropped or repeated.
    rough: bool = False
    # Whether more stamps would give no better rate.
    sure: bool = True
    # Whether a clock that turns back or leaps is stepped over, and not refused.
    forgiving: bool = False
    # Whether the stamps are local times with no zone, which summer time moves by an hour.
    local: bool = False
    # Calendar months from one sample to the next, or 0.
    months: int = 0
    # Where daily rows skip the same days of every week, the days that remain. Else 0.
    weekdays: int = 0

    @property
    def sample_rate(self) -> float | None:
        """The rate to report. Months have no length in seconds, so they have none."""
        return None if self.months else self.rate * ((self.weekdays or 7) / 7)


def rough_grid(rate: float, origin: float, scatter: float = 0.0) -> Grid:
    """The grid for stamps that are `scatter` samples early or late."""
    tolerance = max(TOLERANCE, ROUGH_TOLERANCE * rate, 3 * scatter)
    return Grid(rate, origin, tolerance=tolerance, rough=True)


def fit_grid(times: np.ndarray, *, rate: float | None = None) -> Grid:
    """The grid for a clock that opens with `times` [row], in seconds, NaN where unstamped.

    Later stamps than the opening ones are ignored. A given `rate` replaces the measured one.
    """
    size = OPENING_ROWS
    while size < min(len(times), MAX_OPENING_ROWS):
        if shows_rate(times[:size]) and (grid := _fit(times[:size], rate)).sure:
            return grid
        size *= 2
    return _fit(times[:size], rate)


def shows_rate(times: np.ndarray) -> bool:
    """Whether the stamps have advanced often enough to measure the rate."""
    steps = np.diff(np.maximum.accumulate(times[np.isfinite(times)]))
    return np.count_nonzero(steps) >= LEAST_TICKS and not 0 < len(find_ticks(steps)) < LEAST_TICKS


def _fit(times: np.ndarray, rate: float | None) -> Grid:
    rows = np.flatnonzero(np.isfinite(times))
    stamps = times[rows]
    if len(rows) < 2 or stamps.max() <= stamps[0]:
        raise InputError(_STANDS_STILL)
    if np.mean(np.diff(stamps) < 0) > 0.25:
        # Rows out of order are not bunches. Placing them finds the first, and names it.
        stamps = np.maximum.accumulate(stamps)
    origin, steps = float(stamps[0]), np.diff(stamps)
    ticks = find_ticks(steps)
    if len(ticks) == 1:
        raise InputError("The clock ticks only once, which shows no rate. Give the rate.")
    stamps = stamps - origin
    if len(ticks):
        grid = _fit_rough(rows, stamps, ticks, ticks - 1, rate)
    elif dates_packets(steps):
        each = np.arange(len(rows))
        grid = _fit_rough(rows, stamps, each, each, rate)
    else:
        # A clock that is set back says nothing of the rate there.
        stamps[1:] += np.cumsum(np.where(steps < 0, np.median(steps) - steps, 0))
        grid = _fit_fine(rows, stamps, rate)
    return replace(grid, origin=origin + grid.origin, forgiving=rate is not None)


def _fit_fine(rows: np.ndarray, stamps: np.ndarray, rate: float | None) -> Grid:
    """The grid for stamps that each date their own row."""
    steps = np.diff(stamps) / np.diff(rows)
    multiples = steps / _usual_step(steps[steps > 0])
    jitter = float(np.quantile(np.abs(multiples - np.maximum(np.rint(multiples), 1)), 0.9))
    gaps = multiples > 1 + max(LEAST_GAP, 5 * jitter)
    if gaps.mean() > 0.05 and _only_rounded(rows, stamps, multiples):
        gaps[:], jitter = False, 0.3
    period, scatter, run = _regress(rows, stamps, gaps)
    if months := 0 if rate else _months(period, scatter):
        return Grid(1 / (months * MONTH), -rows[0] * period, tolerance=0.5, months=months)
    chosen = rate or _roundest(1 / period, max(2 * scatter / run, 1e-9))
    # One sample of a slow log is a whole minute or day: each row keeps to its own.
    exact = chosen <= 1 and scatter < 0.05
    return Grid(
        rate=chosen,
        origin=-float(rows[0] / chosen),
        slack=max(LEAST_GAP, 5 * jitter),
        tolerance=0.5 if exact else max(TOLERANCE, 4 * min(scatter, jitter)),
        weekdays=0 if rate else _weekdays(stamps, period),
    )


def _fit_rough(
    rows: np.ndarray, stamps: np.ndarray, firsts: np.ndarray, lasts: np.ndarray, rate: float | None
) -> Grid:
    """The grid for bunches of rows, of which these are the first and the last.

    The last row of a burst is the one that waited least for its stamp, so those give the rate.
    """
    pauses, sizes = np.diff(stamps[lasts]), np.diff(rows[lasts])
    usual = np.abs(pauses) <= max(4 * np.median(np.abs(pauses)), ROUGH_TOLERANCE)
    errors = np.abs(pauses - sizes * pauses[usual].sum() / sizes[usual].sum())
    breaks = errors > max(5 * np.median(errors), ROUGH_TOLERANCE / 2)
    period, scatter, run = _regress(rows[lasts], stamps[lasts], breaks)
    if period <= 0:
        raise InputError(_STANDS_STILL)
    precision = max(2 * scatter / run, 1e-9)
    # A device's rate is a whole number of hertz far more often than its period is round.
    whole = round(1 / period)
    measured = whole if abs(whole * period - 1) <= precision else _roundest(1 / period, precision)
    chosen = rate or float(measured)
    lags = np.diff(stamps[firsts] / period - rows[firsts])[~breaks]
    # The first stamp's tick may have begun before the recording did.
    origin = float(stamps[firsts[0]] - rows[firsts[0]] / chosen)
    # The first row of a burst has waited for all the others, so unlike sizes scatter its stamp.
    scatter = max(float(np.quantile(np.abs(lags), 0.75)), float(np.ptp(sizes[usual])) / 2)
    grid = rough_grid(chosen, origin, scatter)
    sure = bool(rate) or precision <= ROUGH_PRECISION or run * period >= ROUGH_OPENING
    return replace(grid, sure=sure)


def _regress(rows: np.ndarray, stamps: np.ndarray, gaps: np.ndarray) -> tuple[float, float, float]:
    """The period, the stamps' scatter about it in samples, and the rows in the longest run."""
    run = np.concatenate([[0], np.cumsum(gaps)])
    # One slope for all runs, each with its own offset: a gap need not be whole periods.
    sizes = np.bincount(run)
    across = rows - (np.bincount(run, rows) / sizes)[run]
    along = stamps - (np.bincount(run, stamps) / sizes)[run]
    period = float(across @ along / (across @ across))
    scatter = float(np.std(along / period - across)) if period else 0.0
    return period, scatter, float(np.ptp(across))


def _weekdays(stamps: np.ndarray, period: float) -> int:
    """The days of the week that have rows, if three weeks of daily rows all lack the others."""
    days = np.rint(stamps / DAY)
    count = len(np.unique(days % 7))
    return count if abs(period / DAY - 1) < 0.01 and days[-1] >= 20 and count < 7 else 0


def _usual_step(steps: np.ndarray) -> float:
    """The median, or the least step where all are multiples of it: then many rows are lost."""
    multiples = steps / steps.min()
    whole = np.rint(multiples)
    if np.abs(multiples - whole).max() < 0.05 and np.mean(whole == 1) >= 0.2:
        return float(steps.min())
    return float(np.quantile(steps, 0.5, method="lower"))


def _only_rounded(rows: np.ndarray, stamps: np.ndarray, multiples: np.ndarray) -> bool:
    """Whether double steps come of rounding, as 800 Hz stamped in milliseconds, not of loss."""
    if len(rows) < 16 or multiples.max() > 2.05:
        return False
    slope = np.polyfit(rows, stamps, 1)[0]
    resolution = stamps[-1] / multiples.sum()
    return bool(resolution < 1 and np.ptp(stamps - slope * rows) < 1.05 * resolution)


def _months(period: float, scatter: float) -> int:
    """The whole months in a period, or 0. Steps of exactly 28 or 30 days are not months."""
    months = round(period / MONTH)
    near = months and abs(period - months * MONTH) < 1.7 * 86_400
    return months if near and (scatter > 1e-6 or months >= 12) else 0


def _roundest(rate: float, precision: float) -> float:
    """The rate or period with the fewest digits that the measurement allows."""
    for digits in range(12):
        for candidate in (float(f"{rate:.{digits}e}"), 1 / float(f"{1 / rate:.{digits}e}")):
            if abs(candidate / rate - 1) <= precision:
                return candidate
    return rate
