"""The test on both sides of a candidate."""

from .runtime import tf


def agreement(
    leanings: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
) -> tf.Tensor:
    """The share of rows that lie on their own side, on the side where it is lower.

    The sides meet midway between their mean leanings. A burst drags its side's mean away from
    that side's other rows, so it fails here however large it is.
    """
    rows = tf.range(tf.shape(leanings)[0])
    seen = tf.math.is_finite(leanings)
    sides = tf.cast(
        tf.stack([(rows >= start) & (rows < split), (rows >= split) & (rows < stop)]) & seen,
        tf.float64,
    )
    leanings = tf.where(seen, leanings, tf.zeros_like(leanings))
    counts = tf.maximum(tf.reduce_sum(sides, 1), 1.0)
    middle = tf.reduce_mean(tf.reduce_sum(sides * leanings, 1) / counts)
    own = tf.cast(tf.stack([leanings < middle, leanings > middle]), tf.float64)
    return tf.reduce_min(tf.reduce_sum(sides * own, 1) / counts)
