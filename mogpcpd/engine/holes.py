"""Keeping a block's spectrum when a few of its samples are missing."""

import numpy as np

# Past either limit the channel's block is left out whole.
MOST_MISSING = 0.3
LONGEST_HOLE = 0.06


def bridge_holes(samples: np.ndarray, block: int) -> None:
    """Fill short holes in place, in samples [steps * block, channel], each from its own block.

    A hole gets what its neighbours predict, plus noise as large as that prediction's error.
    Zeros would add power at high frequencies and a straight line would remove it, and either
    would look like a change.
    """
    if np.isfinite(samples).all():
        return
    blocks = samples.reshape(-1, block, samples.shape[1])
    blocks[np.isinf(blocks)] = np.nan
    share = np.isnan(blocks).mean(1)
    step, channel = np.nonzero((share > 0) & (share <= MOST_MISSING))
    if len(step):
        noise = np.random.default_rng(0).choice([-1.0, 1.0], (samples.shape[1], block))
        blocks[step, :, channel] = _fill(blocks[step, :, channel], noise[channel])


def _fill(runs: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Both are [runs, block]."""
    size = runs.shape[1]
    seen, places = np.isfinite(runs), np.arange(size)
    mean = np.nanmean(runs, 1, keepdims=True)
    centred = runs - mean
    before = np.maximum.accumulate(np.where(seen, places, -1), 1)
    after = np.minimum.accumulate(np.where(seen, places, size)[:, ::-1], 1)[:, ::-1]
    short = after - before - 1 <= max(LONGEST_HOLE * size, 3)
    before, after = np.where(before < 0, after, before), np.where(after == size, before, after)
    along = (places - before) / np.maximum(after - before, 1)
    line = (1 - along) * np.take_along_axis(centred, before, 1)
    line += along * np.take_along_axis(centred, after, 1)

    middle, neighbours = centred[:, 1:-1], (centred[:, :-2] + centred[:, 2:]) / 2
    whole = np.isfinite(middle + neighbours)
    middle, neighbours = np.where(whole, middle, 0), np.where(whole, neighbours, 0)
    energy = np.maximum((neighbours**2).sum(1, keepdims=True), np.finfo(float).tiny)
    slope = np.clip((middle * neighbours).sum(1, keepdims=True) / energy, -1, 1)
    error = ((middle - slope * neighbours) ** 2).sum(1, keepdims=True)
    error /= np.maximum(whole.sum(1, keepdims=True), 1)
    return np.where(seen | ~short, runs, mean + slope * line + np.sqrt(error) * noise)
