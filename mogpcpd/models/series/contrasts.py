"""Decorrelating the channels, so that a step against the way they move together stands out."""

import numpy as np

from mogpcpd.engine.carry import Carry

MOST_CHANNELS = 32
"""Past this the matrix would cost more than all else in a row."""
MOVES = 256
"""The last differences, which give the covariance."""
EVERY = 16
"""Samples between two estimates of it."""
FAR, WHITE, POWER = 8, 1.4, 4
RIDGE = 0.005
"""Added to the correlations' eigenvalues, so that a copy of a channel stays finite."""


def n_contrasts(n_channels: int) -> int:
    return n_channels if 1 < n_channels <= MOST_CHANNELS else 0


def whitening(moves: np.ndarray, carry: Carry, block: int) -> np.ndarray:
    """For each row of differences [time, channel]: the newest estimate, [channel, 1 + contrast].

    The first column is each channel's variance, and the rest is the matrix that whitens.
    """
    size, n_channels = moves.shape
    if not n_contrasts(n_channels):
        return np.zeros((size // block, n_channels, 1))
    history = np.concatenate([carry.get("moves kept", np.full((MOVES, n_channels), np.nan)), moves])
    phase = int(carry.get("phase", 0))
    recent = np.lib.stride_tricks.sliding_window_view(history, MOVES, 0)[EVERY - phase :: EVERY]
    before = carry.get("whitening", np.zeros((n_channels, 1 + n_channels)))
    known = np.concatenate([before[None], _estimate(np.ascontiguousarray(recent))])
    carry["moves kept"], carry["whitening"] = history[-MOVES:], known[-1]
    carry["phase"] = np.array((phase + size) % EVERY)
    return known[(phase + np.arange(block, size + 1, block)) // EVERY]


def _estimate(moves: np.ndarray) -> np.ndarray:
    """From differences [estimate, channel, time], by the symmetric root of their correlations.

    That root (ZCA) makes contrast i what is left of channel i, given the others.
    """
    n_channels, seen, moves = moves.shape[1], np.isfinite(moves), np.nan_to_num(moves)
    counts = seen.any(1).sum(1)[:, None] + 1e-9
    covariances = moves @ moves.transpose(0, 2, 1) / (2 * counts[..., None])
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    inverse = np.where(variances > 0, variances, np.inf) ** -0.5
    values, vectors = np.linalg.eigh(covariances * inverse[:, None] * inverse[..., None])
    # Few differences make the least eigenvalues too small.
    values = np.maximum(values, 0) + RIDGE + n_channels / (2 * counts)
    values *= _distrust(moves)[:, None]
    roots = inverse[..., None] * (vectors / np.sqrt(values)[:, None] @ vectors.transpose(0, 2, 1))
    return np.concatenate([variances[..., None], roots], -1)


def _distrust(moves: np.ndarray) -> np.ndarray:
    """1 where the channels are white noise, and soon vast where they are smooth.

    The mean of a smooth channel wanders far more than its differences tell.
    """
    path = np.cumsum(moves, -1)
    far, near = (np.abs(part).sum(-1) for part in (path[..., FAR:] - path[..., :-FAR], moves))
    ratios = (far / np.where(near > 0, near, np.inf)) ** 2
    return np.maximum(ratios.mean(1) / WHITE, 1.0) ** POWER
