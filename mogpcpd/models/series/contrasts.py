"""Decorrelating the channels, so that a step against the way they move together stands out."""

from dataclasses import dataclass, field

import numpy as np

from mogpcpd.engine.carry import Tail

MOST_CHANNELS = 32
"""Past this the matrix would cost more than all else in a row."""
MOVES = 256
"""How many of the last differences give the covariance."""
EVERY = 16
"""Samples between two estimates of it."""
SPAN, WHITE, POWER = 12, 1.2, 2.5
"""Where the Allan variance over `SPAN` samples is r > `WHITE` times that of white noise, the
contrasts' gains are divided by (r / `WHITE`) ** `POWER`. Longer means may wander more still."""
RIDGE = 0.005
"""Added to the correlations' eigenvalues, so that a copy of a channel stays finite."""


@dataclass
class ContrastCarry:
    last_moves: Tail = field(default_factory=Tail)
    estimate: np.ndarray | None = None
    since_estimate: int = 0
    """In samples."""


def n_contrasts(n_channels: int) -> int:
    return n_channels if 1 < n_channels <= MOST_CHANNELS else 0


def whitening(moves: np.ndarray, carry: ContrastCarry, block: int) -> np.ndarray:
    """For each row of differences [time, channel]: the newest estimate, [channel, 1 + contrast].

    The first column is each channel's variance, and the rest is the matrix that whitens.
    """
    size, n_channels = moves.shape
    if not n_contrasts(n_channels):
        return np.zeros((size // block, n_channels, 1))
    history, phase = carry.last_moves.joined(moves, MOVES), carry.since_estimate
    recent = np.lib.stride_tricks.sliding_window_view(history, MOVES, 0)[EVERY - phase :: EVERY]
    before = np.zeros((n_channels, 1 + n_channels)) if carry.estimate is None else carry.estimate
    known = np.concatenate([before[None], _estimate(np.ascontiguousarray(recent))])
    carry.estimate, carry.since_estimate = known[-1], (phase + size) % EVERY
    return known[(phase + np.arange(block, size + 1, block)) // EVERY]


def _estimate(moves: np.ndarray) -> np.ndarray:
    """The variances and the whitening matrix of each set of differences [estimate, channel, time].

    The symmetric root of the correlations (ZCA)
    makes contrast i what is left of channel i, given the others.
    """
    n_channels, seen, moves = moves.shape[1], np.isfinite(moves), np.nan_to_num(moves)
    counts = seen.any(1).sum(1)[:, None] + 1e-9
    covariances = moves @ moves.transpose(0, 2, 1) / (2 * counts[..., None])
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    inverse = np.where(variances > 0, variances, np.inf) ** -0.5
    values, vectors = np.linalg.eigh(covariances * inverse[:, None] * inverse[..., None])
    # Few differences make the least eigenvalues too small.
    values = np.maximum(values, 0) + RIDGE + n_channels / (2 * counts)
    roots = inverse[..., None] * (vectors / np.sqrt(values)[:, None] @ vectors.transpose(0, 2, 1))
    excess = _wander(roots.transpose(0, 2, 1) @ moves, seen.any(1))
    roots /= np.maximum(excess / WHITE, 1.0)[:, None, None] ** (POWER / 2)
    return np.concatenate([variances[..., None], roots], -1)


def _wander(moves: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The contrasts' Allan variance over that of white noise, and infinite until it is known.

    It is the median over time, which a step hardly moves.
    """
    sums = np.cumsum(np.cumsum(moves, -1), -1)
    steps = sums[..., 2 * SPAN :] - 2 * sums[..., SPAN:-SPAN] + sums[..., : -2 * SPAN]
    counted = seen[:, : -2 * SPAN] & seen[:, 2 * SPAN :]
    ranked = np.sort(np.where(counted, (steps * steps).mean(1) / SPAN, np.inf))
    median = ranked[np.arange(len(ranked)), counted.sum(1) // 2]
    white = (moves * moves).mean(1).sum(1) / np.maximum(seen.sum(1), 1)
    # The median of a mean of squared normals, by Wilson and Hilferty.
    return median / (white * (1 - 2 / (9 * moves.shape[1])) ** 3 + 1e-9)
