"""Whitening a stationary process on a regular grid, for many kernels at once."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..engine.runtime import tf
from ..evidence.sums import observed
from .moments import Whitened

# Correlations at a distance r, in lengthscales, by the names of GPflow's kernels.
SHAPES = {
    "SquaredExponential": lambda r: np.exp(-(r**2) / 2),
    "Matern12": lambda r: np.exp(-r),
    "Matern32": lambda r: (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r),
    "Matern52": lambda r: (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r),
}
WHITE = (0.0, 1.0)
GRID = (WHITE, *product(0.8 * 1.4 ** np.arange(12), (1e-4, 1e-3, 7e-3, 0.035, 0.15, 0.6, 2.5)))


@dataclass(frozen=True, kw_only=True)
class Whitening:
    """Each value less its prediction from earlier ones, over that prediction's error.

    A value is predicted from as many earlier ones as the largest of `orders` that they allow,
    back to the segment's start or the last gap. With every order the likelihood would be exact.
    """

    shape: str = "SquaredExponential"
    candidates: tuple[tuple[float, float], ...] = GRID
    """Lengthscale in samples (0 for no signal), and noise variance over signal variance."""
    orders: tuple[int, ...] = (0, 1, 2, 4, 8, 16, 24)

    @property
    def reach(self) -> int:
        return self.orders[-1]

    @cached_property
    def filters(self) -> np.ndarray:
        """Rows of the inverse Cholesky factor, newest value first: [order, lag, candidate]."""
        lengthscale, ratio = np.array(self.candidates).T
        lags = np.arange(self.reach + 1)[:, None]
        covariance = (lengthscale > 0) * SHAPES[self.shape](lags / np.maximum(lengthscale, 1e-9))
        covariance[0] += ratio
        # The Durbin-Levinson recursion.
        taps, error = (lags == 0) * np.ones_like(ratio), covariance[0]
        rows = [taps / np.sqrt(error)]
        for order in range(1, self.reach + 1):
            reflection = np.sum(taps[:order] * covariance[order:0:-1], 0) / error
            taps[: order + 1] = taps[: order + 1] - reflection * taps[order::-1]
            error = error * (1 - reflection**2)
            rows.append(taps / np.sqrt(error))
        return np.array(rows)[list(self.orders)]

    def orders_in_use(self, present: tf.Tensor) -> tf.Tensor:
        """[..., time, channel] -> one-hot [..., time, channel, order]; 0 for a missing value."""
        lags = np.arange(self.reach + 1)
        seen = _product(frames(present, lags), lags[:, None] <= self.orders)
        allowed = tf.cast(seen > np.add(self.orders, 0.5), tf.float64)
        return _product(allowed, np.eye(len(self.orders)) - np.eye(len(self.orders), k=-1))

    def __call__(self, samples: tf.Tensor) -> Whitened:
        """[..., time, channel], NaN where missing -> [..., time, channel, candidate]."""
        values, present = observed(samples)
        in_use = self.orders_in_use(present)
        # With a copy of the past for each order, of which one is not zero, one product does all.
        order, lag = np.nonzero(np.arange(self.reach + 1) <= np.array(self.orders)[:, None])
        copies = frames(values, lag) * tf.gather(in_use, order, axis=-1)
        rank = _product(in_use, np.arange(1, len(self.orders) + 1)[:, None])
        return Whitened(
            values=_product(copies, self.filters[order, lag]),
            units=_product(in_use, self.filters.sum(1)),
            present=present[..., None],
            log_gain=_product(in_use, np.log(self.filters[:, 0])),
            apart=tf.cast(rank < tf.reduce_max(rank, -2, keepdims=True), tf.float64),
        )

    def moments(self, samples: tf.Tensor, *, coupled: bool) -> tf.Tensor:
        """Of a run [..., time, channel], packed: [..., candidate, group, ...]."""
        rank = len(samples.shape)
        axes = [*range(rank - 2), rank, rank - 2, rank - 1]
        return Whitened(*(tf.transpose(x, axes) for x in self(samples))).summed(coupled=coupled)


def whitening_for(shape: str | None) -> Whitening:
    """The grid for one of `SHAPES`, or with None for white noise alone."""
    return Whitening(shape=shape) if shape else Whitening(candidates=(WHITE,), orders=(0,))


def frames(values: tf.Tensor, lags: np.ndarray) -> tf.Tensor:
    """[..., time, channel] -> [..., time, channel, lag], with zeros before the first value."""
    reach, rank = int(lags.max()), len(values.shape)
    padded = tf.pad(values, [[0, 0]] * (rank - 2) + [[reach, 0], [0, 0]])
    rows = (np.arange(values.shape[-2])[:, None] + reach - lags).astype(np.int32)
    return tf.linalg.matrix_transpose(tf.gather(padded, rows, axis=rank - 2))


def _product(features: tf.Tensor, weights: np.ndarray) -> tf.Tensor:
    flat = tf.reshape(features, [-1, len(weights)]) @ tf.constant(weights.astype(float))
    return tf.reshape(flat, [*features.shape[:-1], weights.shape[1]])
