"""The regular grid that a clock's opening stamps imply."""

from dataclasses import dataclass

import numpy as np

from .errors import InputError

OPENING_ROWS = 512
# Stamps that tick once a minute on a fast signal need this many rows to show their rate.
MAX_OPENING_ROWS = 65_536
LEAST_TICKS = 6
# In samples. A wider tolerance saves few rows: past it, what is lost is drift, not jitter.
TOLERANCE = 2.0
# A step of two periods is a lost row, but phones also deliver a row up to 0.8 periods late.
LEAST_GAP = 0.85


@dataclass(frozen=True)
class Grid:
    """Sample `i` lies at `origin + i / rate` on the clock. Other fields count samples."""

    rate: float
    origin: float
    # The usual step from one stamp to the next new one: over 1 where rows share a stamp.
    stride: float = 1.0
    # A step longer than the stride by more than this is a gap.
    slack: float = LEAST_GAP
    # How far a row may lie from its stamp.
    tolerance: float = TOLERANCE
    # Whether a clock that turns back or leaps is stepped over, and not refused.
    forgiving: bool = False


def fit_grid(times: np.ndarray, *, rate: float | None = None) -> Grid:
    """The grid for a clock that opens with `times` [row], in seconds, NaN where unstamped.

    Later stamps than the opening ones are ignored. A given `rate` replaces the measured one.
    """
    size = OPENING_ROWS
    while size < min(len(times), MAX_OPENING_ROWS) and not shows_rate(times[:size]):
        size *= 2
    rows = np.flatnonzero(np.isfinite(times[:size]))
    stamps = times[rows]
    if len(rows) < 2 or stamps.max() <= stamps[0]:
        raise InputError("The clock does not advance. Sort the rows by time, or give the rate.")
    origin = float(stamps[0])
    stamps = np.maximum.accumulate(stamps - origin)
    ticks = _ticks(np.diff(stamps))
    if len(ticks) >= 2:
        rows, stamps = rows[ticks], stamps[ticks]
    period, jitter, scatter, run = _measure(rows, stamps, bunched=len(ticks) >= 2)
    chosen = rate or _roundest(1 / period, max(2 * scatter / run, 1e-9))
    stride = max(float(np.median(np.diff(rows))), 1.0) if len(ticks) >= 2 else 1.0
    tolerance = max(TOLERANCE, 4 * min(scatter, jitter * stride))
    if chosen <= 1 and scatter < 0.05 and stride == 1:
        tolerance = 0.5  # One sample of a slow log is a whole minute or day.
    return Grid(
        rate=chosen,
        # The first stamp's tick may have begun before the recording did.
        origin=origin + float(stamps[0] - rows[0] / chosen),
        stride=stride,
        slack=max(LEAST_GAP, stride / 2, 5 * jitter * stride),
        tolerance=tolerance,
        forgiving=rate is not None,
    )


def shows_rate(times: np.ndarray) -> bool:
    """Whether the stamps have advanced often enough to measure the rate."""
    return np.count_nonzero(np.diff(times[np.isfinite(times)]) > 0) >= LEAST_TICKS


def _ticks(steps: np.ndarray) -> np.ndarray:
    """The first row of each bunch, where stamps are coarse or rows come in packets; else none."""
    usual = np.median(steps)
    if usual == 0:
        # The third longest, since the longest may be gaps.
        long = np.sort(steps[steps > 0])[-3:][0]
        ticks = np.flatnonzero(steps > 0)
        if np.median(steps[ticks]) * len(ticks) < long:
            ticks = np.flatnonzero(steps > long / 8)
        return ticks + 1
    ticks = np.flatnonzero(steps > 8 * usual)
    within = np.delete(steps, ticks)
    # Evenly spaced rows between pauses are true samples between gaps.
    uneven = np.median(np.abs(within - usual)) > 0.1 * usual
    if len(ticks) >= LEAST_TICKS and uneven and within.sum() < np.median(steps[ticks]) * len(ticks):
        return ticks + 1
    return ticks[:0]


def _measure(
    rows: np.ndarray, stamps: np.ndarray, *, bunched: bool
) -> tuple[float, float, float, float]:
    """The period, the steps' relative jitter, the scatter in samples, and the rows in a run."""
    steps = np.diff(stamps) / (1 if bunched else np.diff(rows))
    usual = np.quantile(steps[steps > 0], 0.5, method="lower")
    multiples = steps / usual
    jitter = float(np.quantile(np.abs(multiples - np.maximum(np.rint(multiples), 1)), 0.9))
    run = np.concatenate([[0], np.cumsum(multiples > 1 + max(LEAST_GAP, 5 * jitter))])
    # One slope for all runs, each with its own offset: a gap need not be whole periods.
    sizes = np.bincount(run)
    across = rows - (np.bincount(run, rows) / sizes)[run]
    along = stamps - (np.bincount(run, stamps) / sizes)[run]
    period = float(across @ along / (across @ across))
    scatter = float(np.std(along / period - across))
    return period, jitter, scatter, float(np.ptp(across))


def _roundest(rate: float, precision: float) -> float:
    """The rate or period with the fewest digits that the measurement allows."""
    for digits in range(12):
        for candidate in (float(f"{rate:.{digits}e}"), 1 / float(f"{1 / rate:.{digits}e}")):
            if abs(candidate / rate - 1) <= precision:
                return candidate
    return rate
