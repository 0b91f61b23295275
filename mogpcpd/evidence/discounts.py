"""The ways in which real signals gain more from a split than the model expects.

Each function gives a factor, about 1 on a stationary Gaussian process, that divides the gain or
the evidence.
"""

from mogpcpd.engine.runtime import tf

# The mean log ratio of variances that chance stays under, and from which the full factor holds.
UNREST_RANGE = (0.3, 0.6)
QUIET_SHARE = 0.12


def ties(errors: tf.Tensor, n_rows: tf.Tensor, redundancy: float) -> tf.Tensor:
    """How many features move as one.

    `errors` [views, rows] are the rows' projections on the step, less their side's mean. They
    have the variance 1 if the features are independent.
    """
    freedom = tf.maximum(n_rows / redundancy - 2, 0.0)
    return tf.maximum((tf.reduce_sum(errors**2, 1) / redundancy + 2) / (freedom + 2), 1.0)


def drift(errors: tf.Tensor, lag: int) -> tf.Tensor:
    """How many rows move as one, if those errors follow an autoregression."""
    products = tf.reduce_sum(errors[:, lag:] * errors[:, :-lag], 1)
    rho = tf.maximum(products / (tf.reduce_sum(errors**2, 1) + 1e-200), 0.0)
    return 1 + 2 * rho / (1 - tf.minimum(rho, 0.8))


def unrest(ratios: tf.Tensor, masks: tf.Tensor) -> tf.Tensor:
    """From 0 where the features of a mask [masks, features] vary as expected, to 1.

    `ratios` [features] are the variances seen lately over those expected. Bursts raise them, and a
    steady gait lowers them.
    """
    departures = masks * tf.abs(tf.math.log(tf.maximum(ratios, 1e-3)))
    departure = tf.reduce_sum(departures, 1) / (tf.reduce_sum(masks, 1) + 1e-9)
    low, high = UNREST_RANGE
    return tf.clip_by_value((departure - low) / (high - low), 0.0, 1.0)


def quiet(louder: tf.Tensor, lately: tf.Tensor) -> tf.Tensor:
    """How faint even the louder side is beside the recent past, as for a fidget after a walk."""
    return 1 + tf.minimum(QUIET_SHARE * lately / (louder + 1e-200), 100.0)
