"""Decorrelating the channels, so that a step against the way they move together stands out."""

import numpy as np

from mogpcpd.engine.carry import Carry

MOST_CHANNELS = 32
"""Past this the matrix would cost more than all else in a row."""
MOVES = 256
"""The last differences, which give the covariance."""
EVERY = 16
"""Samples between two estimates of it."""
RIDGE = 0.005
"""Added to the correlations' eigenvalues, so that a copy of a channel stays finite."""


def n_contrasts(n_channels: int) -> int:
    return n_channels if 1 < n_channels <= MOST_CHANNELS else 0


def whitening(moves: np.ndarray, carry: Carry, block: int) -> np.ndarray:
    """For each row of differences [time, channel]: the matrix [channel, contrast] that whitens.

    It is the symmetric root (ZCA), so contrast i is what is left of channel i given the others.
    """
    size, n_channels = moves.shape
    if not n_contrasts(n_channels):
        return np.empty((size // block, 0))
    history = np.concatenate([carry.get("moves kept", np.full((MOVES, n_channels), np.nan)), moves])
    phase = int(carry.get("phase", 0))
    recent = np.lib.stride_tricks.sliding_window_view(history, MOVES, 0)[EVERY - phase :: EVERY]
    counts = np.isfinite(recent).any(1).sum(1)[:, None] + 1e-9
    recent = np.nan_to_num(recent)
    covariances = recent @ recent.transpose(0, 2, 1) / (2 * counts[..., None])
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    inverse = np.where(variances > 0, variances, np.inf) ** -0.5
    values, vectors = np.linalg.eigh(covariances * inverse[:, None] * inverse[..., None])
    # Few differences make the least eigenvalues too small.
    values = np.maximum(values, 0) + RIDGE + n_channels / (2 * counts)
    roots = inverse[..., None] * (vectors / np.sqrt(values)[:, None] @ vectors.transpose(0, 2, 1))
    known = np.concatenate([carry.get("whitening", np.zeros((n_channels,) * 2))[None], roots])
    carry["moves kept"], carry["whitening"] = history[-MOVES:], known[-1]
    carry["phase"] = np.array((phase + size) % EVERY)
    return known[(phase + np.arange(block, size + 1, block)) // EVERY]
