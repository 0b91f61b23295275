"""When an accelerometer was not worn, and its ENMO while it was."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mogpcpd.data.recording import Recording

from .gravity import find_gravity
from .minutes import UNITS, Minutes

STILLNESS = {60: 0.025, 90: 0.06}
"""For this many minutes, no axis moves by this many g.

A sleeper may lie for an hour within about 30 mg, but not for much longer. So a longer stillness
may have the drift of a sensor that cools, or the flicker of a coarse one.
"""
WINDOW = min(STILLNESS)


def can_judge_wear(recording: Recording, span: tuple[int, int], preset: str | None) -> bool:
    long = recording.rate is not None and span[1] - span[0] >= 60 * WINDOW * recording.rate
    return preset == "motion" and long


def non_wear(minutes: Minutes) -> np.ndarray | None:
    """Whether each minute lies in a long stillness. None for under an hour, or without gravity.

    A minute with no sample counts as still: a device that sleeps while it rests records none.
    """
    gravity = find_gravity(minutes)
    if gravity is None or len(minutes.mean) < WINDOW:
        return None
    off = np.zeros(len(minutes.mean), bool)
    for window, limit in STILLNESS.items():
        if window > len(off):
            continue
        low, high, variance = (
            extreme.reduce(sliding_window_view(values, window, axis=0), axis=2)
            for extreme, values in (
                (np.fmin, minutes.low),
                (np.fmax, minutes.high),
                (np.fmax, minutes.variance),
            )
        )
        # Steady steps may leave the mean of each second alone, and show only in the variance.
        moved = np.fmax(high - low, np.sqrt(variance)) >= limit * gravity.size
        off |= np.convolve(~moved.any(axis=1), np.ones(window, int)) > 0
    return off


def spans_off(minutes: Minutes, off: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """The runs of non-wear in samples [run, 2]. An end moves to a cut within a minute of it.

    The minute in which a device is laid down is not still, and its remainder would be a bout.
    """
    ends = minutes.edges[np.flatnonzero(np.diff(off, prepend=False, append=False))]
    nearest = cuts[np.searchsorted((cuts[:-1] + cuts[1:]) / 2, ends)]
    near = np.abs(nearest - ends) < minutes.edges[1] - minutes.edges[0]
    return np.where(near, nearest, ends).reshape(-1, 2)


def wear_columns(minutes: Minutes, spans: np.ndarray) -> dict[str, np.ndarray]:
    """Of spans of samples [span, 2] that follow each other: `non_wear`, `worn` and `enmo_mg`.

    `worn` is the share that is neither non-wear nor a gap, and the mean ENMO is of that time.
    A column that these samples cannot give is left out.
    """
    off, gravity, seconds = non_wear(minutes), find_gravity(minutes), minutes.seconds
    resting = np.empty((0, 2)) if off is None else spans_off(minutes, off, np.unique(spans))
    columns = {} if off is None else {"non_wear": _shares(resting, spans)}
    each = np.column_stack([seconds.first, seconds.first + seconds.size])
    worn = _shares(resting, each) < 0.5
    columns["worn"] = np.minimum(_shares(each[worn], spans), 1 - _shares(resting, spans))
    if gravity and gravity.unit:
        excess = seconds.excess[:, list(UNITS).index(gravity.unit)] / gravity.size
        total, count = (_sums(each[worn], own[worn], spans) for own in (excess, seconds.count))
        columns["enmo_mg"] = 1000 * total / np.where(columns["worn"] > 0, count, np.nan)
    return columns


def _shares(parts: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """How much of each span the parts cover."""
    covered = _sums(parts, np.diff(parts)[:, 0], spans)
    return (covered / np.maximum(np.diff(spans)[:, 0], 1)).round(9)


def _sums(parts: np.ndarray, amounts: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """The amount within each span, where each is spread evenly over its part [part, 2]."""
    if not len(parts):
        return np.zeros(len(spans))
    totals = np.repeat(np.r_[0, np.cumsum(amounts)], 2)[1:-1]
    return np.diff(np.interp(spans, parts.ravel(), totals))[:, 0]
