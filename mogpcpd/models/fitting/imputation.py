"""A segment's posterior for the values that it lacks."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from mogpcpd.models.given.precision import double_precision

from .neighbours import Neighbours, group_size, is_same
from .prediction import regression
from .process import Process
from .stretch import PIECES, Stretch

ROWS_A_PARAMETER = 10
"""With this many samples for each weight of a regression on the other channels, a segment's own
kernel counts as much as the whole recording's."""
JITTER = 1e-9


@double_precision()
def shrunk(stretch: Stretch, own: Process, whole: Process, lost: np.ndarray) -> Process:
    """The segment's process, drawn towards the recording's as far as it lacks some channels."""
    seen = np.isfinite(stretch.excerpt(PIECES, 256)[1])[..., lost].mean((0, 1))
    n_rows = (stretch.stop - stretch.start) * seen.min() * np.isfinite(own.mean[lost]).all()
    share = n_rows / (n_rows + ROWS_A_PARAMETER * len(own.mean) * (len(own.terms) + 1))
    # The scale is that of the moves from sample to sample, which a change of level leaves alone.
    inputs = stretch.points(np.minimum(stretch.start + np.arange(2), stretch.stop - 1))
    ours, theirs = (_move_variances(process, inputs) for process in (own, whole))
    both = np.isfinite(own.mean) & (ours > 0) & (theirs > 0)
    scale = np.median(ours[both] / theirs[both]) if both.any() else 1.0
    return own.blended(whole, share, (1 - share) * scale)


@double_precision()
def impute(
    stretch: Stretch, process: Process, first: int, mean: np.ndarray, variance: np.ndarray
) -> None:
    """Fill in place the NaN of `mean`, which holds the samples from `first` on."""
    missing = np.isnan(mean)
    for lost, channels in _groups(stretch, process, missing):
        neighbours, window = (
            Neighbours.of(stretch, process, len(channels)),
            Window(process, channels),
        )
        begin = max(first - neighbours.reach - neighbours.tile, stretch.start)
        end = min(first + len(mean) + neighbours.reach + neighbours.tile, stretch.stop)
        near = stretch.read(begin, end)[:, channels] - process.mean[channels]
        has_values, holed = (
            np.isfinite(near).any(1),
            first + np.flatnonzero(missing[:, lost].any(1)),
        )
        tiles = (holed - stretch.start) // neighbours.tile
        for wanted in np.split(holed, np.flatnonzero(np.diff(tiles)) + 1):
            tile = (wanted[0] - stretch.start) // neighbours.tile
            rows = np.union1d(neighbours.rows(tile, has_values, begin), wanted)
            filled, doubt = window.fill(stretch.points(rows), near[rows - begin])
            cells, own = (
                np.ix_(wanted - first, lost),
                (np.searchsorted(rows, wanted), slice(len(lost))),
            )
            mean[cells] = np.where(missing[cells], filled[own] + process.mean[lost], mean[cells])
            variance[cells] = doubt[own]


class Window:
    """The exact posterior of a window's holes. What the last window shares with it is kept."""

    def __init__(self, process: Process, channels: np.ndarray) -> None:
        self._process, self._channels = process, channels
        self._layout: np.ndarray | None = None
        self._precision: np.ndarray | None = None
        self._holes = np.empty(0, bool)

    def fill(self, inputs: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The samples [row, channel] about 0 with their holes filled, and the variance of each."""
        layout, holes = inputs - inputs[0] * self._process.is_stationary, np.isnan(samples).ravel()
        repeated = is_same(self._layout, layout)
        if not repeated:
            self._covariance = self._process.matrix(self._channels, inputs)
            self._layout, self._precision = layout, None
        if not (repeated and np.array_equal(self._holes, holes)):
            by_precision = repeated and holes.mean() < 0.5
            self._weights, self._left = (self._by_precision if by_precision else self._directly)(
                holes
            )
            self._holes = holes
        filled, variance = np.nan_to_num(samples).ravel(), np.zeros(samples.size)
        filled[holes], variance[holes] = filled @ self._weights, np.maximum(self._left, 0)
        return filled.reshape(samples.shape), variance.reshape(samples.shape)

    def _directly(self, holes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights, explained = regression(self._covariance, self._covariance[:, holes], ~holes)
        return weights, self._covariance.diagonal()[holes] - explained

    def _by_precision(self, holes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same from the window's inverse, so that new holes cost only their number cubed."""
        deviation = np.sqrt(self._covariance.diagonal())
        unit = np.where(deviation > 0, deviation, 1)
        if self._precision is None:
            correlation = self._covariance / np.outer(unit, unit) + JITTER * np.eye(len(unit))
            self._precision = cho_solve(cho_factor(correlation), np.eye(len(unit)))
        left = cho_solve(cho_factor(self._precision[np.ix_(holes, holes)]), np.eye(holes.sum()))
        weights = -(self._precision[:, holes] @ left) * deviation[holes] / unit[:, None]
        return weights, left.diagonal() * deviation[holes] ** 2


def _groups(
    stretch: Stretch, process: Process, missing: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Some channels to fill, and those to fill them from, which begin with the same.

    Of many channels, those help that are most correlated with them.
    """
    known, size = np.flatnonzero(np.isfinite(process.mean)), group_size(process)
    lost = known[missing[:, known].any(0)]
    if len(known) <= size:
        if len(lost):
            yield lost, np.append(lost, np.setdiff1d(known, lost))
        return
    covariance = process.matrix(
        np.arange(len(process.mean)), stretch.points(np.array([stretch.start]))
    )
    deviation = np.sqrt(covariance.diagonal()) + 1e-150
    use = np.abs(covariance / np.outer(deviation, deviation)) * (1 - missing.mean(0))
    step = max(size // 3, 1)
    for own in (lost[at : at + step] for at in range(0, len(lost), step)):
        others = np.setdiff1d(known, own)
        # Each lost channel gets its best helper before any gets its second.
        ranks = np.argsort(np.argsort(-use[np.ix_(own, others)], 1), 1).min(0)
        yield own, np.append(own, others[np.argsort(ranks, kind="stable")[: size - len(own)]])


def _move_variances(process: Process, inputs: np.ndarray) -> np.ndarray:
    size = len(process.mean)
    matrix = process.matrix(np.arange(size), inputs)
    return matrix.diagonal().reshape(2, size).sum(0) - 2 * matrix.diagonal(size)
