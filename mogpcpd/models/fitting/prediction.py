"""A segment's posterior, each point from a bounded number of the samples nearest to it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from mogpcpd.models.covariances import beside, covariance_matrix, variances
from mogpcpd.models.gaussian import MOST_COUPLED
from mogpcpd.models.recognition import is_stationary

from .fit import Fitted
from .kernels import Rescaled
from .stretch import Stretch

# What a point is predicted from: at most this many samples, and this many values.
MOST_ROWS, MOST_VALUES = 512, 1536
# Beyond `MOST_COUPLED` channels each is predicted from this many of its own samples alone.
OWN_ROWS = 96
JITTER = 1e-10


class Weights(NamedTuple):
    """A prediction as a linear map: [group, value, target], and its variance [group, target]."""

    of_values: np.ndarray
    variance: np.ndarray


def predict(stretch: Stretch, fitted: Fitted, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of a new observation, each [point, channel]."""
    n_channels = len(fitted.mean)
    apart = n_channels > MOST_COUPLED
    size = OWN_ROWS if apart else min(MOST_ROWS, MOST_VALUES // n_channels)
    kernel = fitted.kernel
    stationary = is_stationary(kernel.kernel if isinstance(kernel, Rescaled) else kernel)
    mean, variance = np.empty((2, len(points), n_channels))
    last_layout = None
    for chosen, inputs, samples in _neighbourhoods(stretch, points, size):
        origin = inputs[0] if stationary else 0
        inputs, targets, present = inputs - origin, points[chosen] - origin, np.isfinite(samples)
        # Along a regular clock one layout follows another, and their weights are the same.
        layout = inputs, targets, present
        if last_layout is None or not _same(layout, last_layout):
            weights, last_layout = _weights(kernel, *layout, apart=apart), layout
        values = _grouped(np.where(present, samples - fitted.mean, 0), apart)
        shifts = (np.nan_to_num(values)[:, None] @ weights.of_values)[:, 0]
        mean[chosen] = fitted.mean + _ungrouped(shifts, n_channels, apart)
        variance[chosen] = _ungrouped(weights.variance, n_channels, apart)
    return mean, np.where(np.isnan(mean), np.nan, variance)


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
            first = int(
                np.clip(tiles[members[0]] * half - half // 2, stretch.start, stretch.stop - size)
            )
            rows, samples = np.arange(first, first + size), stretch.read(first, first + size)
        else:
            rows, samples = map(np.concatenate, stretch.excerpt(8, size // 8 + 1))
        for begin in range(0, len(members), size):
            yield members[begin : begin + size], stretch.points(rows), samples


def _weights(
    kernel: Any, inputs: np.ndarray, targets: np.ndarray, present: np.ndarray, *, apart: bool
) -> Weights:
    if apart:
        known, cross = (_own_covariances(kernel, inputs, x) for x in (None, beside(targets)))
    else:
        known, cross = (
            covariance_matrix(kernel, inputs, x).numpy()[None] for x in (None, beside(targets))
        )
    prior = _grouped(variances(kernel, targets).numpy().reshape(len(targets), -1), apart)
    weights = Weights(np.zeros_like(cross), prior.copy())
    for group, seen in enumerate(_grouped(present, apart)):
        deviation = np.sqrt(known[group].diagonal())
        kept = np.flatnonzero(seen & (deviation > 0))
        if not len(kept):
            continue
        deviation = deviation[kept, None]
        correlation = known[group][np.ix_(kept, kept)] / deviation / deviation.T
        factor = cholesky(correlation + JITTER * np.eye(len(kept)), lower=True)
        reach = solve_triangular(factor, cross[group][kept] / deviation, lower=True)
        weights.of_values[group, kept] = solve_triangular(factor.T, reach) / deviation
        weights.variance[group] = np.maximum(prior[group] - (reach**2).sum(0), 0)
    return weights


def _own_covariances(kernel: Any, inputs: np.ndarray, others: np.ndarray | None) -> np.ndarray:
    return kernel(inputs, others, full_cov=True, full_output_cov=False).numpy()


def _grouped(values: np.ndarray, apart: bool) -> np.ndarray:
    """[row, channel] -> [group, value]: one group, or one for each channel."""
    return values.T if apart else values.reshape(1, -1)


def _ungrouped(values: np.ndarray, n_channels: int, apart: bool) -> np.ndarray:
    return values.T if apart else values.reshape(-1, n_channels)


def _same(layout: tuple[np.ndarray, ...], other: tuple[np.ndarray, ...]) -> bool:
    tolerance = 1e-9 * np.ptp(layout[0], axis=0)
    return (
        layout[1].shape == other[1].shape
        and np.array_equal(layout[2], other[2])
        and all((np.abs(layout[i] - other[i]) <= tolerance).all() for i in (0, 1))
    )
