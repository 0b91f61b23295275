"""The network's input: each channel at one rate, without its slow drift, and free of its unit."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import i0

RATE = 64
LOW_PASS, HIGH_PASS = 26.0, 1.5
"""Hz. The high-pass is of first order, so a discharge at 0.5 Hz still shows."""
SCALING = 8
"""A second is divided by the typical level of this many, which end with itself."""
_MEMORY = 28
"""The samples at `RATE` after which the high-pass has forgotten all but a hundredth."""
_PIECES = 4
"""Most of the filter's matrix is 0. Cut into this many pieces, half of it is never multiplied."""


def filtered(seconds: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Samples [second, sample, channel] as traces [second, RATE, channel].

    `before` is the second that leads up to the first, [sample, channel]. A second of a channel
    is missing as a whole or not at all.
    """
    block, matrix = seconds.shape[1], filter_matrix(seconds.shape[1])
    traces = np.empty((len(seconds), RATE, seconds.shape[2]))
    for rows, first, last in _pieces(block):
        np.matmul(
            matrix[rows, max(first, block) : last],
            seconds[:, max(first - block, 0) : last - block],
            traces[:, rows],
        )
        if first < block:
            past = np.empty_like(traces[:, rows])
            weights = matrix[rows, first:block]
            np.matmul(weights, before[first:], past[0])
            np.matmul(weights, seconds[:-1, first:], past[1:])
            if (lost := np.isnan(past[:, :1])).any():
                # After a missing second, the signal is taken to have stood at its next value.
                past = np.where(lost, weights.sum(1)[:, None] * seconds[:, :1], past)
            traces[:, rows] += past
    return traces


def log_levels(traces: np.ndarray) -> np.ndarray:
    """The log of each second's mean size, [second, channel]. NaN where it is missing or flat."""
    levels = np.einsum("stc->sc", np.abs(traces)) / RATE
    return np.log(np.where(levels > 0, levels, np.nan))


def scaled(traces: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The traces in units of their recent level, as [second, channel, RATE]. 0 where missing.

    The log `levels` begin `SCALING - 1` seconds before the traces.
    """
    seen = np.isfinite(levels)
    total, count = (
        sum(values[back : back + len(traces)] for back in range(SCALING))
        for values in (np.where(seen, levels, 0), seen)
    )
    gains = np.exp(-total / np.maximum(count, 1))
    units = np.empty((*gains.shape, RATE), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        np.multiply(traces.swapaxes(1, 2), gains[..., None], out=units, casting="same_kind")
    units[~seen[SCALING - 1 :]] = 0
    return units


@cache
def filter_matrix(block: int) -> np.ndarray:
    """[RATE, 2 * block]: a second's trace, from its samples and those of the second before."""
    cutoff = min(LOW_PASS, 0.4 * block)
    reach = 1.6 / cutoff
    # Each value is centred `reach` back, so that it needs no later sample.
    centres = np.arange(1 - _MEMORY, RATE + 1) / RATE - reach
    apart = (centres[:, None] - (np.arange(-block, block) + 1) / block) / reach
    kaiser = i0(6 * np.sqrt(np.maximum(1 - apart**2, 0))) * (np.abs(apart) < 1)
    smooth = np.sinc(2 * cutoff * reach * apart) * kaiser
    smooth /= smooth.sum(1, keepdims=True)
    decay = np.exp(2 * np.pi * HIGH_PASS / RATE * np.arange(-_MEMORY, 0))
    drift = sliding_window_view(smooth[:-1], _MEMORY, 0) @ (decay / decay.sum())
    return smooth[_MEMORY:] - drift


@cache
def _pieces(block: int) -> list[tuple[slice, int, int]]:
    """Runs of the matrix's rows, each with the first and one past the last column that it uses."""
    size, pieces = RATE // _PIECES, []
    for start in range(0, RATE, size):
        used = np.flatnonzero(filter_matrix(block)[start : start + size].any(0))
        pieces.append((slice(start, start + size), int(used[0]), int(used[-1]) + 1))
    return pieces
