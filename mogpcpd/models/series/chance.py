"""The gain that each part of a series expects under no change, with a cycle and without."""

import numpy as np

from mogpcpd.engine.model import OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from . import level, means, table
from .parts import Parts, sizes

RECENT, RECENT_COST = 24, 1.5
"""A new level or energy is also set against these last rows before it, and then needs so much
more evidence. Otherwise one old dip, too short to be a segment, would hide it."""
SHORT_CONTRAST, SHORT_MEAN, SHORT_SHAPE, SHORT_CYCLE = 1.0, 2.0, 7.0, 20.0
"""Small-sample corrections: with n rows on the shorter side, a gain is 1 + this / n as large."""


def without_cycle(segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Parts:
    """[probes, part] of each kind: the gain that counts as a likelihood ratio statistic of 1."""
    count, floor = sizes(segment.table.periods.shape[1]), _rounding(segment, stop)
    both = table.sides(segment, segment.start, splits, stop)
    near = table.sides(segment, tf.maximum(segment.start, splits - RECENT), splits, stop)
    jumps = tf.gather(segment.table.level.jumps, splits)
    step, trend = level.expected_gains(*both.level, jumps, floor)
    recent = level.expected_gains(*near.level, jumps, floor)[0] / level.gains(*near.level)[0]
    step = _lesser(step, RECENT_COST * recent * level.gains(*both.level)[0])

    energies, pairs = slice(count.energy), slice(count.energy, -count.shape)
    (gain, energy), (near_gain, recent) = (_of_means(sides, energies) for sides in (both, near))
    energy = _lesser(energy, RECENT_COST * recent / near_gain * gain)
    # The shapes are many, and each gains little: the logarithm of a ratio would not pay.
    shape = _whole(segment, stop)[1].long_run_variance() * (1 + SHORT_SHAPE / _shorter_side(both))
    contrast = _of_contrasts(segment, both, stop)[:, None] * np.ones(count.contrast)
    return Parts(step, trend, contrast, energy, _of_means(both, pairs)[1], shape[:, -count.shape :])


def variances(segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Parts:
    """[probes, part] of each kind: the variance over the whole segment, cycle and all."""
    count, (levels, features) = sizes(segment.table.periods.shape[1]), _whole(segment, stop)
    probes = np.ones((splits.shape[0], 1))
    spread = probes * (levels.sample_variance + _rounding(segment, stop) / levels.count)
    energy, coupling, shape = tf.split(probes * features.variance(), count[-3:], -1)
    shorter = _shorter_side(table.sides(segment, segment.start, splits, stop))[:, -count.shape :]
    shape *= 1 + SHORT_CYCLE / shorter
    return Parts(
        spread, spread, probes * tf.ones(count.contrast, tf.float64), energy, coupling, shape
    )


def _of_means(both: table.Sides, features: slice) -> tuple[tf.Tensor, tf.Tensor]:
    """What these features gain, and what chance is expected to."""
    left, right = (side[..., features] for side in both.means)
    gain, shorter = means.gains(left, right), _shorter_side(both)[:, features]
    return gain, means.expected_gains(gain, means.Sums.of(left + right)) * (
        1 + SHORT_MEAN / shorter
    )


def _lesser(usual: tf.Tensor, other: tf.Tensor) -> tf.Tensor:
    """The minimum of the two, or `usual` where `other` is NaN."""
    return tf.where(other < usual, other, usual)


def _of_contrasts(segment: OpenSegment, both: table.Sides, stop: tf.Tensor) -> tf.Tensor:
    """The contrasts' expected gain [probes]: the sides' variance over that of the whitening.

    As in Welch's test, the shorter side weighs more.
    """
    old, new = map(level.Sums.of, both.level)
    welch = (new.rows * old.sample_variance + old.rows * new.sample_variance) / (
        old.rows + new.rows
    )
    ratios, known = observed(welch / table.newest(segment.table.whitening, stop)[:, 0])
    excess = tf.reduce_sum(ratios, -1) / tf.maximum(tf.reduce_sum(known, -1), 1.0)
    shorter = tf.reduce_max(tf.minimum(old.rows, new.rows), -1)
    return tf.maximum(excess, 1.0) * (1 + SHORT_CONTRAST / shorter)


def _whole(segment: OpenSegment, stop: tf.Tensor) -> tuple[level.Sums, means.Sums]:
    both = table.sides(segment, segment.start, stop, stop)
    return level.Sums.of(both.level[0]), means.Sums.of(both.means[0])


def _shorter_side(both: table.Sides) -> tf.Tensor:
    return tf.minimum(*(means.Sums.of(side).rows for side in both.means))


def _rounding(segment: OpenSegment, stop: tf.Tensor) -> tf.Tensor:
    """A floor under each channel's squared error, above the rounding of its prefix sums."""
    sums = level.Sums.of(tf.gather(segment.table.level.sums, stop) + table.recall(segment).level)
    return 1e-13 * (sums.level_squared + sums.squared_move) + 1e-200
