"""The test on both sides of a candidate."""

from typing import NamedTuple

from .runtime import tf

PARTS = 4


class Views(NamedTuple):
    """Ways to look at one split. Families of them are independent; within one, the best counts."""

    evidence: tf.Tensor
    """[families, views]: about minus the log of a p-value."""
    leanings: tf.Tensor
    """[families, views, rows]: how much better the new model fits each row from `start` on.

    NaN for a missing row. Rows from `stop` on are ignored.
    """
    strictness: tf.Tensor | float = 1.0
    """[families, views]: 1 for the full test, down to 0 where there is no sign of a burst."""


def accepted_evidence(
    views: Views, n_old: tf.Tensor, n_new: tf.Tensor, least_agreement: tf.Tensor
) -> tf.Tensor:
    """The evidence of the views in which both sides stand apart."""
    needed = 0.5 + (least_agreement - 0.5) * views.strictness
    stands = (agreement(views.leanings, n_old, n_new) >= needed) & (views.evidence > 0)
    kept = tf.where(stands, views.evidence, tf.zeros_like(views.evidence))
    return tf.reduce_sum(tf.reduce_max(kept, -1))


def agreement(leanings: tf.Tensor, n_old: tf.Tensor, n_new: tf.Tensor) -> tf.Tensor:
    """The share of rows that lie on their own side, on the side where it is lower.

    The sides meet midway between their mean leanings. A burst drags its side's mean away from
    that side's other rows, so it fails here however large it is.
    """
    rows, leanings = tf.range(leanings.shape[-1]), leanings[..., None, :]
    seen = tf.math.is_finite(leanings)
    sides = tf.stack([rows < n_old, (rows >= n_old) & (rows < n_old + n_new)])
    sides = tf.cast(sides & seen, tf.float64)
    leanings = tf.where(seen, leanings, tf.zeros_like(leanings))
    counts = tf.maximum(tf.reduce_sum(sides, -1, keepdims=True), 1.0)
    means = tf.reduce_sum(sides * leanings, -1, keepdims=True) / counts
    beyond = (leanings - tf.reduce_mean(means, -2, keepdims=True)) * [[-1.0], [1.0]]
    return tf.reduce_min(tf.reduce_sum(sides * tf.cast(beyond > 0, tf.float64) / counts, -1), -1)


def by_parts(leanings: tf.Tensor, n_old: tf.Tensor, n_new: tf.Tensor) -> tf.Tensor:
    """Leanings [rows], each replaced by the mean of its quarter of its side.

    One sample says little of a variance or a lengthscale, and a run of them says much.
    """
    offsets = tf.range(leanings.shape[0]) - n_old
    part = PARTS + offsets * PARTS // tf.where(offsets < 0, n_old, n_new)
    seen = tf.math.is_finite(leanings)
    members = tf.one_hot(part, 2 * PARTS, dtype=tf.float64) * tf.cast(seen, tf.float64)[:, None]
    totals = tf.reduce_sum(members * tf.where(seen, leanings, tf.zeros_like(leanings))[:, None], 0)
    means = totals / tf.maximum(tf.reduce_sum(members, 0), 1.0)
    return tf.where(seen, tf.reduce_sum(members * means, 1), leanings)
