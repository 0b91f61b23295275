"""The regular grid that a clock's opening stamps imply."""

from dataclasses import dataclass

import numpy as np

from mogpcpd.data.errors import InputError

OPENING_ROWS = 512
# Stamps that tick once a minute on a fast signal need this many rows to show their rate.
MAX_OPENING_ROWS = 65_536
LEAST_TICKS = 6
# In samples. A wider tolerance saves few rows: past it, what is lost is drift, not jitter.
TOLERANCE = 2.0
# A step of two periods is a lost row, but phones also deliver a row up to 0.8 periods late.
LEAST_GAP = 0.85
# In seconds.
LONGEST_PACKET = 2.0
MONTH = 2_629_746.0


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
    # Whether the stamps are times of day, which fall back an hour when summer time ends.
    local: bool = False
    # Calendar months from one sample to the next, or 0.
    months: int = 0

    @property
    def sample_rate(self) -> float | None:
        """The rate to report. Months have no length in seconds, so they have none."""
        return None if self.months else self.rate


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
    if bunched := len(ticks) > 0:
        if len(ticks) == 1:
            raise InputError("The clock ticks only once, which shows no rate. Give the rate.")
        rows, stamps = rows[ticks], stamps[ticks]
    period, jitter, scatter, run = _measure(rows, stamps, bunched=bunched)
    months = 0 if rate or bunched else _months(period, scatter)
    if months:
        return Grid(1 / (months * MONTH), origin - rows[0] * period, tolerance=0.5, months=months)
    chosen = rate or _roundest(1 / period, max(2 * scatter / run, 1e-9))
    stride = float(np.median(np.diff(rows))) if bunched else 1.0
    # One sample of a slow log is a whole minute or day: each row keeps to its own.
    exact = chosen <= 1 and scatter < 0.05 and not bunched
    return Grid(
        rate=chosen,
        # The first stamp's tick may have begun before the recording did.
        origin=origin + float(stamps[0] - rows[0] / chosen),
        stride=stride,
        slack=max(LEAST_GAP, stride / 2, 5 * jitter * stride),
        tolerance=0.5 if exact else max(TOLERANCE, 4 * min(scatter, jitter * stride)),
        forgiving=rate is not None,
    )


def shows_rate(times: np.ndarray) -> bool:
    """Whether the stamps have advanced often enough to measure the rate."""
    steps = np.diff(np.maximum.accumulate(times[np.isfinite(times)]))
    return np.count_nonzero(steps) >= LEAST_TICKS and not 0 < len(_ticks(steps)) < LEAST_TICKS


def _ticks(steps: np.ndarray) -> np.ndarray:
    """The first row of each bunch, where stamps are coarse or rows come in packets; else none."""
    usual = np.median(steps)
    if usual == 0:
        # The third longest, since the longest may be gaps.
        long = np.sort(steps[steps > 0])[-3:][0]
        return np.flatnonzero(steps > long / 8) + 1
    ticks = np.flatnonzero(steps > 8 * usual)
    within = np.delete(steps, ticks)
    # Evenly spaced rows between pauses are true samples between gaps.
    uneven = np.median(np.abs(within - usual)) > 0.1 * usual
    if len(ticks) >= LEAST_TICKS and uneven and within.sum() < np.median(steps[ticks]) * len(ticks):
        return ticks + 1
    # Rows stamped as a packet is unpacked are even, but take next to no time.
    pauses = steps[ticks]
    if len(ticks) > 1 and np.median(pauses) < LONGEST_PACKET and within.sum() < pauses.sum() / 10:
        return ticks + 1
    return ticks[:0]


def _measure(
    rows: np.ndarray, stamps: np.ndarray, *, bunched: bool
) -> tuple[float, float, float, float]:
    """The period, the steps' relative jitter, the scatter in samples, and the rows in a run."""
    steps = np.diff(stamps) / (1 if bunched else np.diff(rows))
    multiples = steps / _usual_step(steps[steps > 0])
    jitter = float(np.quantile(np.abs(multiples - np.maximum(np.rint(multiples), 1)), 0.9))
    gaps = multiples > 1 + max(LEAST_GAP, 5 * jitter)
    if not bunched and gaps.mean() > 0.05 and _only_rounded(rows, stamps, multiples):
        gaps[:], jitter = False, 0.3
    run = np.concatenate([[0], np.cumsum(gaps)])
    # One slope for all runs, each with its own offset: a gap need not be whole periods.
    sizes = np.bincount(run)
    across = rows - (np.bincount(run, rows) / sizes)[run]
    along = stamps - (np.bincount(run, stamps) / sizes)[run]
    period = float(across @ along / (across @ across))
    scatter = float(np.std(along / period - across))
    return period, jitter, scatter, float(np.ptp(across))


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
