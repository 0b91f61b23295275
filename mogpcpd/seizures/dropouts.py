"""Samples that hold a number and no signal: lost packets that were written as zeros, and rails."""

import numpy as np
from scipy.ndimage import binary_opening

SHORTEST_RUN = 4
"""Samples. Whole numbers round 0 make shorter runs by chance."""
OFF_SCALE = 0.4
"""The share of a second that lies on its highest and lowest value. The real clipped seizures that
we have stay under this in nine seconds of ten."""
_LOOKS = 32
"""About this many samples of a second are looked at for rails."""


def zero_runs(seconds: np.ndarray) -> np.ndarray | None:
    """Which of the samples [second, sample, channel] stand for lost ones, or None if none does.

    They are runs of zeros that every channel has at once, and zeros far off a channel's level.
    """
    zero = seconds == 0
    if not zero.any():
        return None
    # A channel that is 0 throughout a second is flat, which is dealt with elsewhere.
    flat = zero.all(1, keepdims=True)
    rows = np.flatnonzero((zero.any(1) & ~flat[:, 0]).any(1))
    zero, own, flat = zero[rows], seconds[rows], flat[rows]
    lowest = np.fmin.reduce(np.where(zero, np.inf, own), 1, keepdims=True)
    highest = np.fmax.reduce(np.where(zero, -np.inf, own), 1, keepdims=True)
    far = (np.maximum(lowest, -highest) > highest - lowest) & (highest > lowest)
    together = zero.all(2, keepdims=True) & ((~flat).sum(2, keepdims=True) > 1)
    together = binary_opening(together, np.ones((1, SHORTEST_RUN, 1), bool))
    lost = np.zeros(seconds.shape, bool)
    lost[rows] = zero & (far | together) & ~flat
    return lost if lost.any() else None


def off_scale(seconds: np.ndarray) -> np.ndarray:
    """Which seconds of each channel, [second, channel], lie mostly on one rail or both."""
    # With time first, the reductions run over long rows.
    looks = seconds[:, :: max(seconds.shape[1] // _LOOKS, 1)].swapaxes(0, 1).copy()
    on_rails = (looks == looks.max(0)) | (looks == looks.min(0))
    return on_rails.sum(0, np.uint8) > OFF_SCALE * len(looks)
