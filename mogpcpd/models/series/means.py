"""What a change in the mean of a feature gains: of a log energy, a coupling or a shape."""

from typing import NamedTuple

from mogpcpd.engine.model import NAN
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

LEAST_VARIANCE = 0.02
"""The features have no units, so one floor serves them all."""


class Sums(NamedTuple):
    """Over a run of rows. Each field is [..., feature]."""

    rows: tf.Tensor
    values: tf.Tensor
    squares: tf.Tensor
    squared_moves: tf.Tensor
    """Of each value from the last one before it."""

    @classmethod
    def of(cls, stacked: tf.Tensor) -> "Sums":
        return cls(*tf.unstack(stacked, axis=-2))

    def variance(self, gain: tf.Tensor | float = 0.0) -> tf.Tensor:
        """Of a row, once a split has taken `gain` from the squared error."""
        error = tf.maximum(self.squares - self.values**2 / self.rows - gain, 0.0)
        return error / tf.maximum(self.rows - 2, 1.0) + LEAST_VARIANCE

    def long_run_variance(self, gain: tf.Tensor | float = 0.0) -> tf.Tensor:
        """The variance times (1 + rho) / (1 - rho), as for AR(1) errors with rho of 0 or more."""
        variance = self.variance(gain)
        moves = self.squared_moves / tf.maximum(self.rows - 1, 1.0) + 2 * LEAST_VARIANCE
        return variance * tf.maximum(4 * variance / moves - 1, 1.0)


def tabulate(rows: tf.Tensor) -> tf.Tensor:
    """Prefix sums [rows + 1, field of `Sums`, feature]."""
    size, width = rows.shape

    def add(row: tf.Tensor, last: tf.Tensor, total: tf.Tensor, sums: tf.Tensor) -> tuple:
        given = tf.gather(rows, row)
        values, seen = observed(given)
        total += tf.stack([seen, values, values**2, observed(given - last)[0] ** 2])
        sums = tf.tensor_scatter_nd_update(sums, [[row + 1]], [total])
        return row + 1, tf.where(seen > 0, given, last), total, sums

    shape = len(Sums._fields), width
    empty = tf.zeros(shape, tf.float64), tf.zeros([size + 1, *shape], tf.float64)
    return tf.while_loop(lambda row, *_: row < size, add, (0, tf.fill([width], NAN), *empty))[3]


def gains(left: tf.Tensor, right: tf.Tensor) -> tf.Tensor:
    """The squared error [probes, feature] that two means save over one. NaN if a side is empty."""
    old, new = Sums.of(left), Sums.of(right)
    cross = new.values * old.rows - old.values * new.rows
    return cross**2 / (old.rows * new.rows * (old.rows + new.rows))


def expected_gains(gain: tf.Tensor, whole: Sums) -> tf.Tensor:
    """The divisor that turns a gain into a likelihood ratio statistic with the variance unknown."""
    share = gain / whole.rows + 1e-12
    return share / tf.math.log1p(share / whole.long_run_variance(gain))
