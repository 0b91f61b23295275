"""Putting likelihood gains with different numbers of parameters on one scale."""

import math

from mogpcpd.engine.runtime import tf


def surprise(gain: tf.Tensor, freedom: tf.Tensor | float) -> tf.Tensor:
    """Minus the log of the chance that `freedom` idle parameters gain this much log likelihood.

    The tail of the gamma distribution, to within 0.5. Below the mean gain it keeps falling, so
    that a search still has a slope to climb.
    """
    shape = tf.maximum(tf.cast(freedom, gain.dtype) / 2, 0.5)
    excess = gain - shape
    over = tf.maximum(excess, 0.0)
    tail = over - shape * tf.math.log1p(over / shape)
    tail += tf.math.log(2 + over * tf.sqrt(2 * math.pi / shape))
    return tail + tf.minimum(excess, 0.0) / shape
