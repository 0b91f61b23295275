"""The one rule by which a candidate becomes a change, whatever the model.

A split must gain more than the least effect that matters, plus a multiple of what the stream
gains anyway. The second term is the sandwich correction of a likelihood ratio under a wrong model.
"""

from typing import NamedTuple

import numpy as np

from .model import NAN, Model, OpenSegment
from .runtime import tf

BLOCKS_IN_SHORTER_SIDE = 4
MOST_BLOCKS = 8


class Rule(NamedTuple):
    """The rule's parameters. A graph takes them as inputs, so a new value needs no new trace."""

    surprise: tf.Tensor
    """-log of the probability of a false alarm at one step."""
    least_gain: tf.Tensor
    """The least effect that matters, as a multiple of the gain expected under no change."""
    least_step: tf.Tensor
    """A squared difference between the sides that is no change however long it lasts."""
    multiple: tf.Tensor
    """The weight of the chance gain, which is measured on the stream."""
    min_steps: tf.Tensor
    """The shortest segment."""
    persistence: tf.Tensor
    """Steps in a row for which a candidate must pass."""
    patience: tf.Tensor = 1.0
    """The share of `min_steps` that the new side must hold. It is under 1 at a stream's end."""
    rest: tf.Tensor = 0.0
    """If no split's `most_evidence` reaches this, the next few steps are skipped for speed."""


def most_evidence(
    model: Model, rule: Rule, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor
) -> tf.Tensor:
    """An upper bound on each split's `evidence`, with a chance gain of 0. The search climbs it."""
    expected = model.expect(segment, splits, stop)
    gains = model.gains(segment, segment.start, splits, stop) / expected.gain / expected.inflation
    counted = tf.cast(splits - segment.start, tf.float64)[:, None] >= expected.wait
    return _strength(model, rule, tf.where(counted, gains, NAN)) / rule.least_gain


def evidence(
    model: Model, rule: Rule, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor
) -> tf.Tensor:
    """The split's test statistic over its threshold. Above 1, the split is a change."""
    sizes = tf.stack([split - segment.start, stop - split])
    expected = model.expect(segment, split[None], stop)
    block = tf.maximum(tf.reduce_min(sizes) // BLOCKS_IN_SHORTER_SIDE, model.least)
    old = chance_gain(model, segment, segment.start, split, block)
    new = chance_gain(model, segment, split, stop, block)
    old, new = (_or_else(a, _or_else(b, expected.gain)) for a, b in ((old, new), (new, old)))
    # As in Welch's test the shorter side weighs more, so a burst is judged by its own unevenness.
    n_old, n_new = tf.unstack(tf.cast(sizes, tf.float64))
    anyway = (n_new * old + n_old * new) / (n_old + n_new)
    least = rule.least_gain + rule.least_step * n_old * n_new / (n_old + n_new)
    needed = (least * expected.gain + rule.multiple * anyway) * expected.inflation
    gains = model.gains(segment, segment.start, split[None], stop) / needed
    counted = tf.minimum(n_old, n_new / rule.patience) >= expected.wait
    return _strength(model, rule, tf.where(counted, gains, NAN))[0]


def _strength(model: Model, rule: Rule, parts: tf.Tensor) -> tf.Tensor:
    """Gains [..., parts] as a multiple of the threshold, in the view where that is greatest."""
    pooled = model.pool(_or_else(parts, np.float64(0)))
    return tf.reduce_max(pooled / model.thresholds(rule.surprise), -1)


def chance_gain(
    model: Model, segment: OpenSegment, start: tf.Tensor, stop: tf.Tensor, block: tf.Tensor
) -> tf.Tensor:
    """The mean gain of splits between the blocks of one side: [parts], NaN with under two blocks.

    Each block is set against all that follow it (Helmert's contrasts). For a mean, that gives the
    batch means estimate of the long-run variance. The oldest block takes all that is left over.
    """
    splits = stop - block * tf.range(1, MOST_BLOCKS)
    whole = splits - block >= start
    oldest = (splits - 2 * block < start) | (splits == splits[-1])
    starts = tf.where(oldest, start, splits - block)
    gains = model.gains(segment, starts, tf.maximum(splits, start + 1), stop)
    counted = whole[:, None] & tf.math.is_finite(gains)
    total = tf.reduce_sum(tf.where(counted, gains, tf.zeros_like(gains)), 0)
    return total / tf.reduce_sum(tf.cast(counted, tf.float64), 0)


def _or_else(values: tf.Tensor, others: tf.Tensor) -> tf.Tensor:
    return tf.where(tf.math.is_nan(values), others, values)
