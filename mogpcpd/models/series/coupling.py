"""The correlation of each pair of channels, once each has been whitened in time."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed, scanned_sums, shifted, trailing_sums

from .marginals import correlations

_KERNELS = ((1.0, 30.0), (1.0, 0.5), (2.0, 0.3), (4.0, 0.3), (4.0, 0.03), (10.0, 0.5), (10.0, 0.1))
_ORDER = 8
_TRAIL = 48
MOST_PAIRS = 2048


class Coupling(NamedTuple):
    sums: tf.Tensor
    """Prefix sums [rows + 1, 4, pair] of ab, aa, bb and the count."""
    innovations: tf.Tensor
    """[rows, channel], of about unit variance."""


def channel_pairs(n_channels: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of up to 64 channels. Past that, those nearest in the file's order."""
    first, second = np.triu_indices(n_channels, 1)
    near = np.argsort(second - first, kind="stable")[: max(MOST_PAIRS, n_channels)]
    return first[np.sort(near)], second[np.sort(near)]


@cache
def _filters() -> np.ndarray:
    """[lag, kernel]: a value less its prediction. They sum to 0, so that the level drops out."""
    ones = np.ones(_ORDER + 1)
    filters = []
    for kernel in _KERNELS:
        precision = np.linalg.inv(correlations(*kernel, _ORDER + 1))
        level = precision @ ones
        row = precision[0] - level[0] * level / level.sum()
        filters.append(row / row[0])
    return np.transpose(filters)


def tabulate(rows: tf.Tensor) -> Coupling:
    # A missing neighbour takes the value of a nearer one, so that it costs its own row alone.
    lagged = [rows, shifted(rows, 1, np.nan)]
    for lag in range(2, _ORDER + 1):
        earlier = shifted(rows, lag, np.nan)
        lagged.append(tf.where(tf.math.is_finite(earlier), earlier, lagged[-1]))
    errors, seen = observed(tf.tensordot(tf.stack(lagged, -1) - rows[..., None], _filters(), 1))
    # Each channel takes the filter that has served it best lately.
    sizes = trailing_sums(tf.abs(errors), _TRAIL) / tf.maximum(trailing_sums(seen, _TRAIL), 1.0)
    best = tf.one_hot(tf.argmin(sizes, -1), len(_KERNELS), dtype=tf.float64)
    scaled = tf.math.divide_no_nan(tf.reduce_sum(best * errors, -1), tf.reduce_min(sizes, -1))
    innovations = tf.clip_by_value(scaled * np.sqrt(2 / np.pi), -2.5, 2.5)
    present = tf.cast(innovations != 0, tf.float64)
    first, second = channel_pairs(rows.shape[1])
    a, b = tf.gather(innovations, first, axis=1), tf.gather(innovations, second, axis=1)
    both = tf.gather(present, first, axis=1) * tf.gather(present, second, axis=1)
    sums = scanned_sums(tf.stack([a * b, a * a * both, b * b * both, both], 1))
    return Coupling(sums, innovations)


def correlation(sums: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The correlation and the count [..., pair], from sums [..., 4, pair]."""
    cross, first, second, count = tf.unstack(sums, axis=-2)
    # The shrinkage keeps a duplicated channel finite.
    return 0.98 * cross * tf.math.rsqrt(tf.abs(first * second) + 1e-9), count


def gains(left: tf.Tensor, right: tf.Tensor) -> tf.Tensor:
    """Half the squared difference of Fisher's z, over its variance: [..., pair]."""
    (before, n_before), (after, n_after) = correlation(left), correlation(right)
    n_before, n_after = tf.maximum(n_before - 2, 0.0), tf.maximum(n_after - 2, 0.0)
    ratio = (1 + after) * (1 - before) / ((1 - after) * (1 + before))
    return tf.math.log(ratio) ** 2 / 8 * n_before * n_after / (n_before + n_after + 1e-9)
