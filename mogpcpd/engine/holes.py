"""Filling short runs of missing samples, so that a block with a few keeps its spectrum."""

import numpy as np

# Past either limit the channel's block is left out whole.
MOST_MISSING = 0.3
LONGEST_HOLE = 0.06
LARGEST = 1e100


def plausible(samples: np.ndarray) -> np.ndarray:
    """The samples, with NaN in place of a value whose square would overflow a sum."""
    return np.where(np.abs(samples) < LARGEST, samples, np.nan)


def bridge_holes(samples: np.ndarray, block: int) -> None:
    """Fill short holes in place, in samples [steps * block, channel], each from its own block.

    A hole gets what its neighbours in time predict, plus a likely error of that prediction.
    Zeros would add power at high frequencies and a straight line would remove it, and either
    would look like a change.
    """
    blocks = samples.reshape(-1, block, samples.shape[1]).transpose(0, 2, 1)
    blocks[np.isinf(blocks)] = np.nan
    share = np.isnan(blocks).mean(2)
    usable = share <= MOST_MISSING
    if not (holed := (usable & (share > 0)).any(1)).any():
        return
    runs = np.where(usable[holed, :, None], blocks[holed], 0.0)
    predicted, errors = _predict(runs)
    filled = np.isnan(runs)
    runs[filled] = (predicted + _likely_errors(errors))[filled]
    blocks[holed] = np.where(usable[holed, :, None], runs, blocks[holed])


def _predict(runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Predictions of the holes in runs [..., time], and the residuals of the samples present.

    The first are NaN in a long hole, and the second in and beside every hole.
    """
    size = runs.shape[-1]
    seen, places = np.isfinite(runs), np.arange(size)
    mean = np.nanmean(runs, -1, keepdims=True)
    centred = runs - mean
    before = np.maximum.accumulate(np.where(seen, places, -1), -1)
    after = np.minimum.accumulate(np.where(seen, places, size)[..., ::-1], -1)[..., ::-1]
    short = after - before - 1 <= max(LONGEST_HOLE * size, 3)
    before, after = np.where(before < 0, after, before), np.where(after == size, before, after)
    along = (places - before) / np.maximum(after - before, 1)
    line = (1 - along) * np.take_along_axis(centred, before, -1)
    line += along * np.take_along_axis(centred, after, -1)

    neighbours = np.full_like(runs, np.nan)
    neighbours[..., 1:-1] = (centred[..., :-2] + centred[..., 2:]) / 2
    neighbours[~seen] = np.nan
    energy = np.nansum(neighbours**2, -1, keepdims=True) + np.finfo(float).tiny
    slope = np.clip(np.nansum(centred * neighbours, -1, keepdims=True) / energy, -1, 1)
    return np.where(short, mean + slope * line, np.nan), centred - slope * neighbours


def _likely_errors(errors: np.ndarray) -> np.ndarray:
    """A random residual for each cell of [block, channel, time], given the other channels' own.

    Independent draws would weaken the channels' coherence.
    """
    n_channels, size = errors.shape[1:]
    known = np.isfinite(errors)
    counts = np.maximum(known.sum(-1, keepdims=True), 1)
    scales = np.sqrt(np.nansum(errors**2, -1, keepdims=True) / counts)
    units = np.where(known, errors, 0) / (scales + np.finfo(float).tiny)
    pairs = known.astype(float) @ known.transpose(0, 2, 1)
    # Correlations of unlike sets of rows need not be a covariance, and few rows overfit.
    values, vectors = np.linalg.eigh(units @ units.transpose(0, 2, 1) / np.maximum(pairs, 1))
    shrinkage = n_channels / (n_channels + size)
    values = ((1 - shrinkage) * np.maximum(values, 0) + shrinkage)[:, None]
    root, precision = (vectors * values**power @ vectors.transpose(0, 2, 1) for power in (0.5, -1))
    drawn = root @ np.random.default_rng(0).choice([-1.0, 1.0], (n_channels, size))
    pull = precision @ np.where(known, units - drawn, 0)
    return scales * (drawn - pull / np.diagonal(precision, axis1=1, axis2=2)[..., None])
