"""Running statistics of rows, which go on from one chunk to the next as if there were no cut."""

from collections.abc import Sequence

import numpy as np

Carry = dict[str, np.ndarray]
"""What a model keeps from one chunk's rows for the next."""
_WIDE = 256
"""From so many columns, a loop over the rows beats `accumulate`, which goes column by column."""


def accumulate(operation: np.ufunc, values: np.ndarray, carry: Carry, name: str) -> np.ndarray:
    """A running sum or maximum from 0, along the frames, that goes on from the last chunk's."""
    before = carry.get(name, np.zeros(values.shape[1:]))
    if before.size < _WIDE:
        running = operation.accumulate(np.concatenate([before[None], values]))[1:]
    else:
        running = np.empty(values.shape)
        for row, total in zip(values, running, strict=True):
            before = operation(before, row, out=total)
    carry[name] = running[-1]
    return running


def previous(values: np.ndarray, carry: Carry, name: str) -> np.ndarray:
    """For each frame of [frame, ...], the last value before it that was not missing."""
    joined = np.concatenate([carry.get(name, np.full(values.shape[1:], np.nan))[None], values])
    if np.isnan(joined).any():
        frames = np.arange(len(joined)).reshape(-1, *[1] * (joined.ndim - 1))
        latest = np.maximum.accumulate(np.where(np.isnan(joined), 0, frames))
        joined = np.take_along_axis(joined, latest, 0)
    carry[name] = joined[-1]
    return joined[:-1]


def lagged(values: np.ndarray, lags: Sequence[int], carry: Carry, name: str) -> np.ndarray:
    """[lag, time, channel]: the value that many before each, not counting those that are missing.

    NaN where the value itself is missing, or there were not so many.
    """
    (size, n_channels), depth = values.shape, max(lags)
    before, seen = carry.get(name, np.full((depth, n_channels), np.nan)), np.isfinite(values)
    if seen.all():
        joined = np.concatenate([before, values])
        carry[name] = joined[size:]
        return np.stack([joined[depth - lag : depth - lag + size] for lag in lags])
    packed = np.take_along_axis(values, np.argsort(~seen, 0, kind="stable"), 0)
    joined, counts = np.concatenate([before, packed]), np.cumsum(seen, 0)
    carry[name] = np.take_along_axis(joined, counts[-1] + np.arange(depth)[:, None], 0)
    places = counts + depth - 1 - np.reshape(lags, (-1, 1, 1))
    return np.where(seen, joined[places, np.arange(n_channels)], np.nan)
