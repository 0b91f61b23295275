"""A rhythm is a ridge in the spectrogram: a peak that stays at nearly the same frequency.

Muscle, movement and a loose electrode raise broad stretches of the spectrum, and make no ridge.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

LENGTH = 9
"""Frames in a ridge. It moves by at most one bin from each to the next."""
REGION = 21
"""Bins in a peak's part of the spectrum."""
RIDGE = 3
"""Decibels, as are the rest. The tallest ridge through noise seldom reaches it."""
MARGIN = 3
STEP_COST = 2
"""What a ridge pays to move a bin. A rhythm seldom has to, and a path through noise always."""
# No single frame makes or breaks a ridge.
LOWEST, TALLEST = -5, 15


def peak_heights(gain: np.ndarray, bins: slice, *, broad: bool, caution: float = 0) -> np.ndarray:
    """Decibels [frame, trace, bin] by which some bins stand out, given the gain of all.

    A peak must clear its two flanks, and by `MARGIN` both the background and the mean gain of
    its part of the spectrum. A broad one need only clear, by `MARGIN`, the background and both
    ends of the spectrum: the slow end is movement's, and the fast one is muscle's.
    """
    n_bins, margin = gain.shape[2], MARGIN + caution
    first, last, _ = bins.indices(n_bins)

    def ratio(decibels: np.ndarray) -> np.ndarray:
        return np.exp(decibels * np.float32(np.log(10) / 10))

    # A flank is two to four bins away: the taper spreads a pure tone over one bin each way.
    around = ratio(gain[..., np.clip(np.arange(first - 4, last + 4), 0, n_bins - 1)])
    threes = (around[..., :-2] + around[..., 1:-1] + around[..., 2:]) / 3
    flanks = 10 * np.log10(np.maximum(threes[..., :-6], threes[..., 6:]))
    region = uniform_filter1d(gain[..., : last + REGION // 2], REGION)[..., first:last]
    floor = np.maximum(flanks, region + margin)
    if broad:
        slow, fast = (ratio(end).mean(axis=2) for end in (gain[..., :4], gain[..., -n_bins // 6 :]))
        floor = np.minimum(floor, 10 * np.log10(np.maximum(slow, fast))[..., None] + margin)
    heights = gain[..., bins] - np.maximum(floor, margin)
    return np.minimum(np.fmax(heights, LOWEST), TALLEST)


def ridge_heights(heights: np.ndarray) -> np.ndarray:
    """The mean height [frames - LENGTH + 1, trace] of the tallest ridge from each frame on."""
    count = len(heights) - LENGTH + 1
    totals = heights[:count]
    for step in range(1, LENGTH):
        totals = _best_neighbour(totals) + heights[step : step + count]
    return totals.max(axis=2) / LENGTH


def tallest_ridge(heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The frames and bins of the tallest ridge through one trace's heights [LENGTH, bin].

    Its ends are left off where it runs through noise, below `RIDGE`.
    """
    totals = [heights[0]]
    for row in heights[1:]:
        totals.append(_best_neighbour(totals[-1]) + row)
    backwards = [int(totals.pop().argmax())]
    for total in reversed(totals):
        near = np.arange(max(backwards[-1] - 1, 0), min(backwards[-1] + 2, len(total)))
        backwards.append(int(near[np.argmax(total[near] - STEP_COST * (near != backwards[-1]))]))
    frames, bins = np.arange(LENGTH), np.array(backwards[::-1])
    sums = np.cumsum(np.append(0, heights[frames, bins] - RIDGE))
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    part = slice(int(sums[:stop].argmin()), stop)
    return frames[part], bins[part]


def _best_neighbour(totals: np.ndarray) -> np.ndarray:
    best, moved = totals.copy(), totals - STEP_COST
    np.maximum(best[..., 1:], moved[..., :-1], out=best[..., 1:])
    np.maximum(best[..., :-1], moved[..., 1:], out=best[..., :-1])
    return best
