"""Leaving isolated outliers out of the likelihood."""

import numpy as np

from ..engine.runtime import tf
from .sums import observed, shifted, trailing_sums

REACH = 5
"""Rows looked at on each side, and so the longest run that can be a spike."""
DEVIATIONS = 5.0


def without_spikes(rows: tf.Tensor) -> tf.Tensor:
    """Rows [rows, channel], with NaN for a value far from the median of its neighbours.

    A step is kept, because the median steps with it.
    """
    around = tf.stack([shifted(rows, by, np.nan) for by in range(-REACH, REACH + 1)], -1)
    centre = _median(around)
    local = 1.48 * _median(tf.abs(around - centre[..., None]))
    # Coarsely rounded values often have no spread among a few neighbours.
    moves, seen = observed(tf.abs(shifted(rows, 1, np.nan) - shifted(rows, 2, np.nan)))
    usual = tf.math.divide_no_nan(trailing_sums(moves, 64), trailing_sums(seen, 64))
    spike = tf.abs(rows - centre) > DEVIATIONS * tf.maximum(local, usual)
    return tf.where(spike, tf.constant(np.nan, rows.dtype), rows)


def _median(values: tf.Tensor) -> tf.Tensor:
    """Of the values present along the last axis. Counting beats sorting for so few."""
    count = tf.reduce_sum(observed(values)[1], -1, keepdims=True)
    at_most = tf.reduce_sum(tf.cast(values[..., None, :] <= values[..., None], values.dtype), -1)
    upper_half = tf.where(2 * at_most > count, values, tf.constant(np.inf, values.dtype))
    return tf.reduce_min(upper_half, -1)
