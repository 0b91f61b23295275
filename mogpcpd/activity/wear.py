"""When an accelerometer was not worn, by the rule of van Hees et al. (2013)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mogpcpd.data.recording import Recording

from .minutes import Minutes

# In minutes.
WINDOW, STEP = 60, 15
# In g, as GGIR sets them. An axis under both is still.
MOST_DEVIATION, MOST_RANGE = 0.013, 0.050
LEAST_STILL_AXES = 2
# One g in the units that devices write: g, m/s² and mg.
_GRAVITIES = np.array([1.0, 9.80665, 1000.0])


def can_judge_wear(recording: Recording, span: tuple[int, int], preset: str | None) -> bool:
    long = recording.rate is not None and span[1] - span[0] >= 60 * WINDOW * recording.rate
    return preset == "motion" and long


def non_wear(minutes: Minutes) -> np.ndarray | None:
    """Whether each minute lies in an hour of stillness. None unless there are three axes in g.

    An hour with no sample counts as still: a device that sleeps while it rests records none.
    """
    gravity = _gravity(minutes)
    if gravity is None or len(minutes.mean) < WINDOW:
        return None
    firsts = np.unique([*range(0, len(minutes.mean) - WINDOW, STEP), len(minutes.mean) - WINDOW])
    low, high, mean, variance = (
        np.ma.masked_invalid(sliding_window_view(values, WINDOW, axis=0)[firsts])
        for values in (minutes.low, minutes.high, minutes.mean, minutes.variance)
    )
    deviation = np.sqrt((variance.mean(axis=2) + mean.var(axis=2)).filled(0)) / gravity
    spread = (high.max(axis=2) - low.min(axis=2)).filled(0) / gravity
    still = ((deviation < MOST_DEVIATION) & (spread < MOST_RANGE)).sum(axis=1) >= LEAST_STILL_AXES
    off = np.zeros(len(minutes.mean), bool)
    off[firsts[still, None] + np.arange(WINDOW)] = True
    return off


def shares_off(minutes: Minutes, off: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """How much of each span of samples [span, 2] is non-wear, from 0 to 1."""
    total = np.interp(spans, minutes.edges, np.r_[0, np.cumsum(off * np.diff(minutes.edges))])
    return (np.diff(total) / np.maximum(np.diff(spans), 1))[:, 0].round(3)


def _gravity(minutes: Minutes) -> float | None:
    """The size of one g, told by the length of the mean acceleration. Units are seldom stated."""
    lengths = np.linalg.norm(minutes.mean, axis=1)
    if minutes.mean.shape[1] != 3 or np.isnan(lengths).all():
        return None
    # Turning shortens the mean, so the long ones are the true ones.
    fitting = _GRAVITIES[np.abs(np.nanquantile(lengths, 0.75) / _GRAVITIES - 1) < 0.3]
    return float(fitting[0]) if len(fitting) else None
