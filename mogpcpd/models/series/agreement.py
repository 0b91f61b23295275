"""Whether each side of a split holds together."""

from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

PARTS = 4
LEAST_SHARE = 0.9


def sides_agree(leanings: tf.Tensor, n_old: tf.Tensor, n_new: tf.Tensor) -> tf.Tensor:
    """Whether nearly all of each side lies in quarters that lean its own way.

    `leanings` [rows] start with the old side, and are NaN where missing. The sides meet midway
    between their means. A burst drags its side's mean away from that side's other quarters, so it
    fails however large it is.
    """
    offsets = tf.range(leanings.shape[0]) - n_old
    part = PARTS + offsets * PARTS // tf.where(offsets < 0, n_old, n_new)
    members = tf.one_hot(part, 2 * PARTS, dtype=tf.float64)
    totals, counts = (
        tf.reshape(tf.reduce_sum(members * x[:, None], 0), [2, PARTS]) for x in observed(leanings)
    )
    sizes = tf.maximum(tf.reduce_sum(counts, 1), 1.0)
    middle = tf.reduce_mean(tf.reduce_sum(totals, 1) / sizes)
    own = tf.cast((totals - middle * counts) * [[-1.0], [1.0]] > 0, tf.float64)
    return tf.reduce_all(tf.reduce_sum(own * counts, 1) >= LEAST_SHARE * sizes)
