"""What a step in the level gains, and a turn of the trend, in each channel's own units."""

from typing import NamedTuple

from mogpcpd.engine.model import NAN
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import first_values, observed, scanned_sums, shifted

from .features import Basics

LINE_HANDICAP, DRIFT_HANDICAP = 10.0, 3.0
"""Added to the likelihood ratio statistic of a step against a straight line, and against drift."""
SHORT_TREND = 4.7
"""With n rows on the shorter side, a turn gains 1 + (this / n)² times as much by chance."""


class Sums(NamedTuple):
    """Over a run of rows, of their `Basics` and their times. Each field is [..., channel]."""

    rows: tf.Tensor
    count: tf.Tensor
    level: tf.Tensor
    level_squared: tf.Tensor
    time: tf.Tensor
    time_squared: tf.Tensor
    time_level: tf.Tensor
    variance: tf.Tensor
    move: tf.Tensor
    squared_move: tf.Tensor
    row_move: tf.Tensor

    @classmethod
    def of(cls, stacked: tf.Tensor) -> "Sums":
        return cls(*tf.unstack(stacked, axis=-2))

    @property
    def row_variance(self) -> tf.Tensor:
        return tf.maximum(self.level_squared - self.level**2 / self.rows, 0.0) / self.rows

    @property
    def sample_variance(self) -> tf.Tensor:
        return self.row_variance + self.variance / self.rows

    @property
    def line(self) -> tf.Tensor:
        """The part of the variance that a straight line explains."""
        cross = self.time_level - self.time * self.level / self.rows
        spread = self.time_squared - self.time**2 / self.rows
        return cross**2 / tf.maximum(spread, 0.25) / self.rows


class Table(NamedTuple):
    sums: tf.Tensor
    """Prefix sums [rows + 1, field of `Sums`, channel]."""
    jumps: tf.Tensor
    """[rows, 2, channel]: the squared differences, of samples and of rows, at each row's start."""
    origin: tf.Tensor
    """[channel]: the level that the sums count from, so that an offset swamps no square."""


def tabulate(basics: Basics) -> Table:
    origin = first_values(basics.mean)
    level, seen = observed(basics.mean - origin)
    time = seen * tf.range(seen.shape[0], dtype=tf.float64)[:, None]
    row = Basics(*(observed(field)[0] for field in basics))
    terms = Sums(
        *(seen, row.count, level, level**2, time, time**2, time * level),
        *(row.variance, row.move, row.squared_move, row.row_move),
    )
    jump = tf.maximum(row.early_jump, shifted(row.late_jump, 1, 0.0))
    return Table(scanned_sums(tf.stack(terms, 1)), tf.stack([jump, row.row_move], 1), origin)


def shift(stacked: tf.Tensor, level: tf.Tensor, time: tf.Tensor) -> tf.Tensor:
    """The sums [field, channel] that the rows give once `level` and `time` are added to each."""
    old = Sums.of(stacked)
    levels, times = old.level + old.rows * level, old.time + old.rows * time
    new = old._replace(
        level=levels,
        level_squared=old.level_squared + level * (old.level + levels),
        time=times,
        time_squared=old.time_squared + time * (old.time + times),
        time_level=old.time_level + level * old.time + time * levels,
    )
    return tf.stack(new)


def gains(left: tf.Tensor, right: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The squared error [probes, channel] that two means save over one, and two lines over one."""
    old, new, whole = Sums.of(left), Sums.of(right), Sums.of(left + right)
    _, step, turn = _explained(old, new, whole)
    shorter = tf.minimum(old.rows, new.rows)
    return (
        tf.where(shorter > 0, whole.count * step, NAN),
        tf.where(shorter > 1, whole.count * turn, NAN),
    )


def contrast_gains(left: tf.Tensor, right: tf.Tensor, whitening: tf.Tensor) -> tf.Tensor:
    """What two means save [probes, contrast] in each mixture of the channels, at variance 1."""
    old, new = Sums.of(left), Sums.of(right)
    weights = tf.sqrt(old.count * new.count / (old.count + new.count))
    steps = observed((new.level / new.rows - old.level / old.rows) * weights)[0]
    return tf.reduce_sum(steps[..., None] * whitening, -2) ** 2


def expected_gains(
    left: tf.Tensor, right: tf.Tensor, jumps: tf.Tensor, floor: tf.Tensor
) -> tuple[tf.Tensor, tf.Tensor]:
    """The divisors that turn `gains` into likelihood ratio statistics under AR(1) errors.

    A step must beat a constant, a line, and a drift that is slow enough to show only in the rows'
    means. `floor` is a squared error that the sums' rounding cannot reach.
    """
    old, new, whole = Sums.of(left), Sums.of(right), Sums.of(left + right)
    count, rows, floor = whole.count, whole.rows, floor / whole.count
    difference, step, turn = _explained(old, new, whole)
    jump, row_jump = tf.unstack(jumps, axis=-2)
    variance, moves = whole.sample_variance, whole.squared_move / rows
    # A step explains the one difference that lies across it.
    other_moves = tf.maximum(moves - tf.minimum(jump, 1.5 * difference**2) / count, 0.0)
    row_moves = (whole.row_move - row_jump) / tf.maximum(rows - 1, 1.0)
    detrended = moves - (whole.move / rows) ** 2

    def innovation(variance: tf.Tensor, moves: tf.Tensor) -> tf.Tensor:
        """The variance of an AR(1) innovation, from that of the process and of its differences."""
        variance, moves = tf.maximum(variance, 0.0) + floor, tf.maximum(moves, 0.0) + floor
        return tf.where(moves > 2 * variance, variance, moves * (1 - moves / variance / 4))

    stepped = innovation(variance - step, other_moves)
    line = innovation(variance - whole.line, detrended)
    slow, slow_stepped = (innovation(whole.row_variance - less, row_moves) for less in (0.0, step))
    over_constant = count * tf.math.log(innovation(variance, moves) / stepped)
    over_line = count * tf.math.log(line / stepped) + LINE_HANDICAP
    over_drift = count * tf.math.log((moves + floor) / (other_moves + floor))
    over_drift += rows * tf.math.log(slow / slow_stepped) + DRIFT_HANDICAP
    step_ratio = tf.minimum(tf.minimum(over_constant, over_line), over_drift)
    turn_ratio = count * tf.math.log(line / innovation(variance - whole.line - turn, detrended))

    # As in Welch's test, a short side that varies more than the long one moves more by chance.
    before, after = old.sample_variance + floor, new.sample_variance + floor
    welch = (new.rows * before + old.rows * after) / (old.rows * before + new.rows * after)
    short = 1 + (SHORT_TREND / tf.minimum(old.rows, new.rows)) ** 2
    return (
        (count * step / tf.maximum(step_ratio, 1e-3) + floor) * tf.maximum(welch, 1.0),
        (count * turn / tf.maximum(turn_ratio, 1e-3) + floor) * short,
    )


def _explained(old: Sums, new: Sums, whole: Sums) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
    """The difference of the means, the variance it explains, and what a second line adds to one."""
    difference = new.level / new.rows - old.level / old.rows
    step = difference**2 * old.rows * new.rows / whole.rows**2
    lines = step + (old.rows * old.line + new.rows * new.line) / whole.rows
    return difference, step, tf.maximum(lines - whole.line, 0.0)
