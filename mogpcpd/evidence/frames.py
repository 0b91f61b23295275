"""A table of frames' features, and how their means differ either side of a split."""

from typing import NamedTuple

import numpy as np

from mogpcpd.engine.runtime import tf

from .spectra import FLAT
from .sums import from_first, observed, prefix_sums, scanned_sums, shifted, window_rows

FLAT_DEPTH = 12.0
"""A flat frame counts as this far below the first that is not, in log power."""


class Table(NamedTuple):
    sums: tf.Tensor
    """Prefix sums [rows + 1, 3, features] of the count, the values and their squares."""
    values: tf.Tensor
    """[rows, features], 0 where missing."""
    seen: tf.Tensor
    activity: tf.Tensor
    """Prefix sums [rows + 1, 2, channels] of the count and the variance within a frame."""
    wander: tf.Tensor
    """Alike, of the squared move of the level from one frame to the next."""


class Contrast(NamedTuple):
    """Each is [probes, features]."""

    gains: tf.Tensor
    """The log likelihood that two means gain over one."""
    middle: tf.Tensor
    step: tf.Tensor
    spread: tf.Tensor
    """The variance within the two sides."""
    counted: tf.Tensor
    """1 where both sides have a value."""


def tabulate(features: tf.Tensor, activity: tf.Tensor) -> Table:
    depth = tf.constant(-FLAT_DEPTH, tf.float64)
    values, seen = observed(tf.where(features == FLAT, depth, from_first(features)))
    sums = scanned_sums(tf.stack([seen, values, values**2], 1))
    levels = features[:, features.shape[1] - activity.shape[1] :]
    moves = (levels - shifted(levels, 1, np.nan)) ** 2
    counted = (prefix_sums(tf.stack(observed(part)[::-1], 1)) for part in (activity, moves))
    return Table(sums, values, seen, *counted)


def between(sums: tf.Tensor, start: tf.Tensor, stop: tf.Tensor) -> list[tf.Tensor]:
    """Each quantity of prefix sums [rows + 1, quantity, columns], summed over those rows."""
    return tf.unstack(tf.gather(sums, stop) - tf.gather(sums, start), axis=-2)


def variances(table: Table, start: tf.Tensor, stop: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """Of each feature over those rows, and its count."""
    count, total, squares = between(table.sums, start, stop)
    scatter = squares - total**2 / tf.maximum(count, 1.0)
    return tf.maximum(scatter, 0.0) / tf.maximum(count - 1, 1.0), count


def mean(sums: tf.Tensor, start: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
    """Over those rows, from prefix sums of a count and a value."""
    count, total = between(sums, start, stop)
    return total / tf.maximum(count, 1.0)


def contrast(
    table: Table,
    start: tf.Tensor,
    splits: tf.Tensor,
    stop: tf.Tensor,
    least_spread: tf.Tensor | np.ndarray,
    redundancy: float,
) -> Contrast:
    """`redundancy` rows are worth one independent row."""
    n_old, sum_old, squares_old = between(table.sums, start, splits)
    n_new, sum_new, squares_new = between(table.sums, splits, stop)
    counted = tf.cast(tf.minimum(n_old, n_new) > 0.5, tf.float64)
    n_old, n_new = tf.maximum(n_old, 1.0), tf.maximum(n_new, 1.0)
    old, new = sum_old / n_old, sum_new / n_new
    scatter = squares_old - sum_old * old + squares_new - sum_new * new
    freedom = tf.maximum(n_old + n_new - 2 * redundancy, 0.0) + redundancy
    # Keeps a constant's spread above the rounding error of the sums.
    least_spread += 1e-12 * tf.gather(table.sums, stop)[2] + 1e-200
    spread = tf.maximum((scatter + redundancy * least_spread) / freedom, least_spread)
    n_old, n_new = n_old + (redundancy - 1), n_new + (redundancy - 1)
    step = (new - old) * counted
    gains = step**2 * n_old * n_new / (2 * redundancy * spread * (n_old + n_new))
    return Contrast(gains, (old + new) / 2, step, spread, counted)


def project(
    table: Table,
    contrast: Contrast,
    masks: tf.Tensor,
    start: tf.Tensor,
    split: tf.Tensor,
    stop: tf.Tensor,
    size: int,
) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
    """`size` rows from `start` on, seen along the step of each mask's features: [masks, rows].

    Returns their places, from the old mean at -1 to the new at 1; their errors from their own
    side's mean, in the deviations of independent features; and 1 where there is an error.
    """
    values, seen = (window_rows(part, start, size) for part in (table.values, table.seen))
    weights = masks * (contrast.step / contrast.spread)
    halves = weights * (contrast.step / 2)
    places = tf.matmul(weights, values - contrast.middle * seen, transpose_b=True)
    places /= tf.matmul(halves, seen, transpose_b=True)
    rows = start + tf.range(size)
    sides = tf.where(rows < split, -1.0, tf.where(rows < stop, 1.0, np.nan))
    half_distance = tf.sqrt(tf.reduce_sum(halves, 1, keepdims=True) / 2)
    return places, *observed((places - tf.cast(sides, tf.float64)) * half_distance)
