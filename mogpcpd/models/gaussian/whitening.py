"""Whitening a stationary process on a regular grid, for many kernels at once."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from .moments import FEW
from .patterns import pattern_filters

# Correlations at a distance r, in lengthscales, by the names of GPflow's kernels.
SHAPES = {
    "SquaredExponential": lambda r: np.exp(-(r**2) / 2),
    "Matern12": lambda r: np.exp(-r),
    "Matern32": lambda r: (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r),
    "Matern52": lambda r: (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r),
}
TILE = 32
# A value is predicted across holes from this many steps back. Each one doubles a table.
BRIDGE = 8
WHITE = (0.0, 1.0)
GRID = (WHITE, *product(0.8 * 1.4 ** np.arange(12), (1e-4, 1e-3, 7e-3, 0.035, 0.15, 0.6, 2.5)))


@dataclass(frozen=True, kw_only=True)
class Whitening:
    """Each value less its prediction from earlier ones, over that prediction's error.

    A value is predicted from as many earlier ones as the largest of `orders` that they allow,
    back to the segment's start or the last hole. With every order the likelihood would be exact.
    If a hole lies between it and another of the last `BRIDGE` values, it is predicted from all
    of those that are present: runs taken as independent would overstate what is known.
    """

    shape: str = "SquaredExponential"
    candidates: tuple[tuple[float, float], ...] = GRID
    """Lengthscale in samples (0 for no signal), and noise variance over signal variance."""
    orders: tuple[int, ...] = (0, 1, 2, 4, 8, 16, 24)

    @property
    def reach(self) -> int:
        return self.orders[-1]

    @cached_property
    def covariance(self) -> np.ndarray:
        """The autocovariance, noise included: [candidate, lag]."""
        lengthscale, ratio = np.array(self.candidates).T[..., None]
        lags = np.arange(self.reach + 1)
        covariance = (lengthscale > 0) * SHAPES[self.shape](lags / np.maximum(lengthscale, 1e-9))
        return covariance + ratio * (lags == 0)

    @cached_property
    def filters(self) -> np.ndarray:
        """Rows of the inverse Cholesky factor, newest value first: [order, lag, candidate]."""
        lags = np.arange(self.reach + 1)
        inverse = np.linalg.inv(np.linalg.cholesky(self.covariance[:, abs(lags[:, None] - lags)]))
        orders = np.array(self.orders)[:, None]
        return np.moveaxis(inverse[:, orders, orders - lags] * (lags <= orders), 0, -1)

    @cached_property
    def bridges(self) -> np.ndarray:
        """Filters across holes, [pattern, lag, candidate]. Pattern 0 stands for none, and is 0."""
        lags = np.arange(min(BRIDGE, self.reach) + 1)
        bridges = pattern_filters(self.covariance[:, abs(lags[:, None] - lags)])
        bridges[0] = 0
        return bridges

    def filters_in_use(self, present: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        """Each value's order, one-hot [..., time, channel, order], or else its pattern of holes.

        Whichever does not apply is 0, as both are for a missing value.
        """
        lags = np.arange(self.reach + 1)
        bits = (lags <= BRIDGE) * (2**lags // 2)
        weights = np.column_stack([lags[:, None] <= self.orders, bits])
        seen = _product(frames(present, lags), weights)
        pattern = tf.cast(seen[..., -1] * present, tf.int32)
        # The patterns of unbroken runs are 0, 1, 3, 7 and so on.
        every = np.arange(bits.sum() + 1, dtype=np.int32)
        pattern = tf.gather(every * (every & (every + 1) > 0), pattern)
        allowed = (seen[..., :-1] > np.add(self.orders, 0.5)) & (pattern[..., None] == 0)
        largest = np.eye(len(self.orders)) - np.eye(len(self.orders), k=-1)
        return _product(tf.cast(allowed, tf.float64), largest), pattern

    def moments(self, samples: tf.Tensor, *, coupled: bool, by_row: bool = False) -> tf.Tensor:
        """Packed moments [..., candidate, group, ...] of a run [..., time, channel] with holes.

        With `by_row` each row keeps its own, along the axis of time.
        """
        values, present = observed(samples)
        in_use, pattern = self.filters_in_use(present)
        # With a copy of the past for each order, of which one is not zero, one product does all.
        order, lag = np.nonzero(np.arange(self.reach + 1) <= np.array(self.orders)[:, None])
        copies = frames(values, lag) * tf.gather(in_use, order, axis=-1)
        recent = frames(values, np.arange(self.bridges.shape[1]))
        if by_row:
            in_use, copies, recent = (x[..., None, :, :] for x in (in_use, copies, recent))
            present, pattern = present[..., None, :], pattern[..., None, :]
        taps, units = self.filters[order, lag], self.filters.sum(1)
        white = _product(copies, taps)
        uses = tf.reduce_sum(in_use, -3)
        weight = _product(uses, units**2)
        total = _product(tf.reduce_sum(copies, -3), taps * units[order])
        log_gain = _product(uses, np.log(self.filters[:, 0]))
        if self.reach:
            bridges = tf.gather(self.bridges, pattern)
            bridged = tf.reduce_sum(recent[..., None] * bridges, -2)
            bridge_units = tf.gather(self.bridges.sum(1), pattern)
            gains = np.log(self.bridges[:, 0] + (self.bridges[:, 0] == 0))
            white += bridged
            weight += tf.reduce_sum(bridge_units**2, -3)
            total += tf.reduce_sum(bridged * bridge_units, -3)
            log_gain += tf.reduce_sum(tf.gather(gains, pattern), -3)
        count, apart = (
            tf.reduce_sum(x, -2)[..., None] * np.ones(len(self.candidates))
            for x in (present, tf.reduce_max(present, -1, keepdims=True) - present)
        )
        sums = [count, weight, total, log_gain, apart]
        # Until the end the candidates lie along the last axis, where arithmetic is fastest.
        if not coupled:
            return _candidates_first(tf.stack([*sums, tf.reduce_sum(white**2, -3)], -2))[..., None]
        if white.shape[-2] > FEW:
            products = tf.einsum("...tcg,...tdg->...cdg", white, white)
        else:
            products = tf.reduce_sum(white[..., None, :] * white[..., None, :, :], -4)
        return _candidates_first(tf.concat([tf.stack(sums, -3), products], -3))[..., None, :, :]

    def precision(self, candidate: tf.Tensor, present: tf.Tensor) -> "Banded":
        """One candidate's precision matrix, for a run [time, channel] of whole `TILE`s."""
        filters = tf.gather(self.filters[:, ::-1], candidate, axis=2)
        bridges = tf.gather(self.bridges[:, ::-1], candidate, axis=2)
        bridges = tf.pad(bridges, [[0, 0], [self.reach + 1 - bridges.shape[1], 0]])
        in_use, pattern = self.filters_in_use(present)
        taps = tf.transpose(
            tf.tensordot(in_use, filters, 1) + tf.gather(bridges, pattern), [1, 0, 2]
        )
        # Rows that are one too long, read at the right length, each start one column later.
        taps = tf.pad(taps, [[0, 0], [0, 0], [TILE - self.reach, TILE]])
        tiles = tf.reshape(taps, [present.shape[1], -1, TILE * (2 * TILE + 1)])[..., :-TILE]
        return Banded(tf.reshape(tiles, [*tiles.shape[:2], TILE, 2 * TILE]))


class Banded(NamedTuple):
    """A' A, for a whitening A that reaches back at most one tile."""

    tiles: tf.Tensor
    """[channel, tile, row, column]. The columns are the tile before, and then the tile itself."""

    def times(self, vectors: tf.Tensor) -> tf.Tensor:
        """The product with vectors [channel, time, vector], in the same shape."""
        own = tf.reshape(vectors, [*self.tiles.shape[:3], -1])
        earlier = tf.pad(own[:, :-1], [[0, 0], [1, 0], [0, 0], [0, 0]])
        white = tf.matmul(self.tiles, tf.concat([earlier, own], 2))
        earlier, own = tf.split(tf.matmul(self.tiles, white, transpose_a=True), 2, axis=2)
        own += tf.pad(earlier[:, 1:], [[0, 0], [0, 1], [0, 0], [0, 0]])
        return tf.reshape(own, vectors.shape)


def whitening_for(shape: str | None) -> Whitening:
    """The grid for one of `SHAPES`, or with None for white noise alone."""
    return Whitening(shape=shape) if shape else Whitening(candidates=(WHITE,), orders=(0,))


def frames(values: tf.Tensor, lags: np.ndarray) -> tf.Tensor:
    """[..., time, channel] -> [..., time, channel, lag], with zeros before the first value."""
    reach, rank = int(lags.max()), len(values.shape)
    padded = tf.pad(values, [[0, 0]] * (rank - 2) + [[reach, 0], [0, 0]])
    rows = (np.arange(values.shape[-2])[:, None] + reach - lags).astype(np.int32)
    return tf.linalg.matrix_transpose(tf.gather(padded, rows, axis=rank - 2))


def _candidates_first(values: tf.Tensor) -> tf.Tensor:
    rank = len(values.shape)
    return tf.transpose(values, [*range(rank - 3), rank - 1, rank - 3, rank - 2])


def _product(features: tf.Tensor, weights: np.ndarray) -> tf.Tensor:
    flat = tf.reshape(features, [-1, len(weights)]) @ tf.constant(weights.astype(float))
    return tf.reshape(flat, [*features.shape[:-1], weights.shape[1]])
