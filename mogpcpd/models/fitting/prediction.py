"""A segment's posterior for new observations."""

import math

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from mogpcpd.models.given.precision import double_precision

from .neighbours import MOST_VALUES, Neighbours, group_size, is_same
from .process import Process
from .stretch import Stretch

JITTER = 1e-10


@double_precision()
def predict(
    stretch: Stretch, process: Process, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance, each [point, channel].

    Many channels are predicted in groups of neighbours, each group from its own samples.
    """
    size = len(process.mean)
    groups = np.array_split(np.arange(size), math.ceil(size / group_size(process)))
    parts = (_predict_group(stretch, process, channels, points) for channels in groups)
    mean, variance = map(np.hstack, zip(*parts, strict=True))
    return mean, np.where(np.isnan(mean), np.nan, variance)


def _predict_group(
    stretch: Stretch, process: Process, channels: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    neighbours, prior = Neighbours.of(stretch, process, len(channels)), process.mean[channels]
    tiles = (stretch.nearest_rows(points) - stretch.start) // neighbours.tile
    order = np.argsort(tiles, kind="stable")
    mean, variance = np.empty((2, len(points), len(channels)))
    layout, pattern = None, np.empty(0)
    for members in (
        np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(points) else ()
    ):
        tile = int(tiles[members[0]])
        first = max(neighbours.middle(tile) - neighbours.reach, stretch.start)
        near = stretch.read(first, min(first + 2 * neighbours.reach, stretch.stop))[:, channels]
        rows = neighbours.rows(tile, np.isfinite(near).any(1), first)
        rows = rows if len(rows) else np.array([first])
        inputs, values = stretch.points(rows), near[rows - first] - prior
        origin, present = inputs[0] if process.is_stationary else 0, np.isfinite(values)
        for chosen in np.array_split(
            members, math.ceil(len(members) * len(channels) / MOST_VALUES)
        ):
            # Along a regular clock one layout follows another, and their weights are the same.
            own = np.vstack([inputs, points[chosen]]) - origin
            if not (is_same(layout, own) and np.array_equal(pattern, present)):
                known = process.matrix(channels, inputs)
                weights, explained = regression(
                    known, process.matrix(channels, inputs, points[chosen]), present.ravel()
                )
                left = process.variances(channels, points[chosen]) - explained.reshape(
                    len(chosen), -1
                )
                layout, pattern = own, present
            mean[chosen] = prior + (np.nan_to_num(values).ravel() @ weights).reshape(left.shape)
            variance[chosen] = np.maximum(left, 0)
    return mean, variance


def regression(
    known: np.ndarray, cross: np.ndarray, present: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights [value, target] of the values that are present, and the variance they explain."""
    weights, kept = np.zeros_like(cross), np.flatnonzero(present & (known.diagonal() > 0))
    if not len(kept):
        return weights, np.zeros(cross.shape[1])
    deviation = np.sqrt(known.diagonal()[kept, None])
    correlation = known[np.ix_(kept, kept)] / deviation / deviation.T
    factor = cholesky(correlation + JITTER * np.eye(len(kept)), lower=True)
    reach = solve_triangular(factor, cross[kept] / deviation, lower=True)
    weights[kept] = solve_triangular(factor.T, reach) / deviation
    return weights, (reach**2).sum(0)
