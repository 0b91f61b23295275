"""A segment's posterior, each point from a bounded number of the samples nearest to it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from mogpcpd.kernels import LMC
from mogpcpd.models.given.covariances import beside, covariance_matrix, variances
from mogpcpd.models.given.precision import double_precision
from mogpcpd.models.given.terms import is_stationary

from .kernels import Rescaled
from .stretch import Fitted, Stretch

# What a point is predicted from: at most this many samples, and this many values.
MOST_ROWS, MOST_VALUES = 512, 1536
MOST_CHANNELS = 24
JITTER = 1e-10


class Weights(NamedTuple):
    """A prediction as a linear map [value, target], and its variance [target]."""

    of_values: np.ndarray
    variance: np.ndarray


@double_precision()
def predict(stretch: Stretch, fitted: Fitted, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of a new observation, each [point, channel].

    Many channels are predicted in groups of neighbours, each group from its own samples.
    """
    n_channels = len(fitted.mean)
    groups = np.array_split(np.arange(n_channels), math.ceil(n_channels / MOST_CHANNELS))
    kernels = (
        [_of_channels(fitted.kernel, own) for own in groups] if groups[1:] else [fitted.kernel]
    )
    parts = (
        _predict_group(stretch, kernel, fitted.mean[own], own, points)
        for kernel, own in zip(kernels, groups, strict=True)
    )
    mean, variance = map(np.hstack, zip(*parts, strict=True))
    return mean, np.where(np.isnan(mean), np.nan, variance)


def _predict_group(
    stretch: Stretch, kernel: Any, prior: np.ndarray, channels: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    size = min(MOST_ROWS, MOST_VALUES // len(channels))
    stationary = is_stationary(kernel.kernel if isinstance(kernel, Rescaled) else kernel)
    mean, variance = np.empty((2, len(points), len(channels)))
    last_layout = None
    for chosen, inputs, samples in _neighbourhoods(stretch, points, size):
        origin, samples = inputs[0] if stationary else 0, samples[:, channels]
        # Along a regular clock one layout follows another, and their weights are the same.
        layout = inputs - origin, points[chosen] - origin, np.isfinite(samples)
        if last_layout is None or not _same(layout, last_layout):
            weights, last_layout = _weights(kernel, *layout), layout
        shifts = np.nan_to_num(samples - prior).ravel() @ weights.of_values
        mean[chosen] = prior + shifts.reshape(-1, len(channels))
        variance[chosen] = weights.variance.reshape(-1, len(channels))
    return mean, variance


def _of_channels(kernel: LMC, channels: np.ndarray) -> LMC:
    noise = None if kernel.noise is None else kernel.noise.numpy()[channels]
    return LMC(kernel.kernels, mixing=[w.numpy()[channels] for w in kernel.mixing], noise=noise)


def _neighbourhoods(
    stretch: Stretch, points: np.ndarray, size: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Some of the points' numbers, and the inputs and samples to predict them from."""
    half = size // 2
    local = stretch.has_clock and stretch.stop - stretch.start > size
    tiles = stretch.nearest_rows(points[:, 0]) // half if local else np.zeros(len(points), int)
    order = np.argsort(tiles, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
        if not len(members):
            return
        if local:
            first = int(tiles[members[0]]) * half - half // 2
            first = min(max(first, stretch.start), stretch.stop - size)
            rows, samples = np.arange(first, first + size), stretch.read(first, first + size)
        else:
            rows, samples = map(np.concatenate, stretch.excerpt(8, size // 8 + 1))
        for begin in range(0, len(members), size):
            yield members[begin : begin + size], stretch.points(rows), samples


def _weights(kernel: Any, inputs: np.ndarray, targets: np.ndarray, present: np.ndarray) -> Weights:
    known, cross = (covariance_matrix(kernel, inputs, x).numpy() for x in (None, beside(targets)))
    prior, of_values = variances(kernel, targets).numpy(), np.zeros_like(cross)
    kept = np.flatnonzero(present.ravel() & (known.diagonal() > 0))
    if not len(kept):
        return Weights(of_values, prior)
    deviation = np.sqrt(known.diagonal()[kept, None])
    correlation = known[np.ix_(kept, kept)] / deviation / deviation.T
    factor = cholesky(correlation + JITTER * np.eye(len(kept)), lower=True)
    reach = solve_triangular(factor, cross[kept] / deviation, lower=True)
    of_values[kept] = solve_triangular(factor.T, reach) / deviation
    return Weights(of_values, np.maximum(prior - (reach**2).sum(0), 0))


def _same(layout: tuple[np.ndarray, ...], other: tuple[np.ndarray, ...]) -> bool:
    tolerance = 1e-9 * np.ptp(layout[0], axis=0)
    return (
        layout[1].shape == other[1].shape
        and np.array_equal(layout[2], other[2])
        and all((np.abs(layout[i] - other[i]) <= tolerance).all() for i in (0, 1))
    )
