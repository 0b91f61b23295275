"""Leaving isolated outliers out of the likelihood."""

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed, shifted, trailing_sums

REACH = 5
"""Rows looked at on each side, and so the longest run that can be a spike."""
MOVES, DEVIATIONS = 6.0, 3.0
"""A spike lies this many usual moves from the median, and this many local deviations."""


def without_spikes(rows: tf.Tensor) -> tf.Tensor:
    """Rows [rows, channel], with NaN for a value far from the median of its neighbours.

    A step is kept, because the median steps with it.
    """
    around = tf.stack([shifted(rows, by, np.nan) for by in range(-REACH, REACH + 1)], -1)
    centre = _median(around)
    distance = tf.abs(rows - centre)
    local = 1.48 * _median(tf.abs(around - centre[..., None]))
    # Coarsely rounded values often have no spread among a few neighbours, so moves count too.
    moves = tf.abs(shifted(rows, 1, np.nan) - shifted(rows, 2, np.nan))
    usual = _trailing_mean(tf.minimum(moves, 4 * _trailing_mean(moves)))
    spike = distance > tf.maximum(MOVES * usual, DEVIATIONS * local)
    return tf.where(spike, tf.constant(np.nan, rows.dtype), rows)


def _trailing_mean(values: tf.Tensor) -> tf.Tensor:
    total, count = (trailing_sums(part, 64) for part in observed(values))
    return total / count


def _median(values: tf.Tensor) -> tf.Tensor:
    """Of the values present along the last axis. Counting beats sorting for so few."""
    count = tf.reduce_sum(observed(values)[1], -1, keepdims=True)
    at_most = tf.reduce_sum(tf.cast(values[..., None, :] <= values[..., None], values.dtype), -1)
    upper_half = tf.where(2 * at_most > count, values, tf.constant(np.inf, values.dtype))
    return tf.reduce_min(upper_half, -1)
