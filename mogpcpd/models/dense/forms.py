"""What has a closed form once a dense kernel's shape is fixed: the means, and the scale.

A form whitens a run of samples [row, channel] into statistics [row, ...] that add. Row i is
whitened given the rows before it, so one factorization serves every run with the same first row.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mogpcpd.engine.model import Likelihood
from mogpcpd.engine.runtime import tf
from mogpcpd.models.gaussian import estimates
from mogpcpd.models.gaussian.moments import Whitened
from mogpcpd.models.gaussian.samples import complete_rows
from mogpcpd.models.sums import observed


class Profile(NamedTuple):
    """The best fit to each run of rows."""

    mean: tf.Tensor
    scale: tf.Tensor
    likelihood: Likelihood


@dataclass(frozen=True)
class SeparableForm:
    """For a kernel with one output. The scale is a covariance across the channels."""

    n_channels: int
    coupled: bool
    joint = False
    outputs = 1

    @property
    def least(self) -> int:
        return self._size + 1

    @property
    def n_parameters(self) -> int:
        return self.n_channels * (self._size + 3) // 2

    @property
    def _size(self) -> int:
        return self.n_channels if self.coupled else 1

    def usable(self, samples: tf.Tensor) -> tf.Tensor:
        return complete_rows(samples) if self._size > 1 else samples

    def informative(self, values: tf.Tensor) -> tf.Tensor:
        return values

    def statistics(self, covariance: tf.Tensor | None, values: tf.Tensor) -> tf.Tensor:
        """Each row's statistics, whitened by the covariance if there is one."""
        values, present = observed(values)
        apart = tf.reduce_max(present, 1, keepdims=True) - present
        units, log_gain = present, tf.zeros_like(present)
        if covariance is not None:
            columns = tf.transpose(tf.stack([values, present]), [2, 1, 0])
            # Channels with the same holes share one factor.
            n_factors = tf.where(tf.reduce_max(apart) > 0, self.n_channels, 1)
            white, gains = whiten(covariance, tf.transpose(present)[:n_factors], columns)
            values, units = tf.unstack(tf.transpose(white, [2, 1, 0]), 2)
            log_gain += tf.transpose(gains)
        fields = (values, units, present, log_gain, apart)
        rows = (tf.reshape(field, [-1, 1, self.n_channels]) for field in fields)
        return Whitened(*rows).summed(coupled=self.coupled)

    def profile(self, sums: tf.Tensor, window: tf.Tensor) -> Profile:
        """The best mean and scale for sums [run, ...]. The window sets the least variance."""
        reference = tf.reduce_sum(self.statistics(None, window), 0, keepdims=True)
        fitted = estimates.fit(tf.concat([sums, reference], 0)[:, None])
        likelihood = Likelihood(*(field[:-1, 0] for field in fitted.likelihood))
        return Profile(fitted.mean[:-1, 0], fitted.covariance[:-1, 0], likelihood)

    def grouped(self, values: tf.Tensor) -> tf.Tensor:
        """[group, value], in which each group has the kernel's covariance."""
        return tf.transpose(values)

    def squared_distance(self, white: tf.Tensor, scale: tf.Tensor) -> tf.Tensor:
        """The squared Mahalanobis distance of whitened groups from zero."""
        white = tf.reshape(white, [self.n_channels // self._size, self._size, -1])
        return tf.reduce_sum(estimates.inverse(scale) * tf.matmul(white, white, transpose_b=True))


@dataclass(frozen=True)
class JointForm:
    """For a kernel with an output for each channel. The scale is one number.

    A row's statistics are a matrix: the products of the whitened columns (one for each mean, then
    the values), and in a last row the log gain and the count.
    """

    n_channels: int
    coupled = joint = True
    least = 3

    @property
    def outputs(self) -> int:
        return self.n_channels

    @property
    def n_parameters(self) -> int:
        return self.n_channels + 1

    def usable(self, samples: tf.Tensor) -> tf.Tensor:
        return samples

    def informative(self, values: tf.Tensor) -> tf.Tensor:
        """The samples less any channel that earlier ones determine, which has no best fit."""
        filled, present = observed(values)
        products = tf.matmul(filled, filled, transpose_a=True)
        count = tf.maximum(tf.reduce_sum(present, 0), 1.0)
        factor = tf.linalg.cholesky(products + tf.linalg.diag(1e-9 * count))
        determined = (tf.linalg.diag_part(factor) ** 2 < 1e-6 * count) & (count > self.n_channels)
        return tf.where(determined, tf.constant(math.nan, tf.float64), values)

    def statistics(self, covariance: tf.Tensor, values: tf.Tensor) -> tf.Tensor:
        size = self.n_channels
        values, present = observed(values)
        columns = tf.concat([tf.linalg.diag(present), values[..., None]], -1)
        white, gains = whiten(
            covariance, tf.reshape(present, [1, -1]), tf.reshape(columns, [1, -1, size + 1])
        )
        white = tf.reshape(white, [-1, size, size + 1])
        totals = tf.reduce_sum(tf.stack([tf.reshape(gains, [-1, size]), present], -1), 1)
        totals = tf.pad(totals[:, None], [[0, 0], [0, 0], [0, size - 1]])
        return tf.concat([tf.matmul(white, white, transpose_a=True), totals], 1)

    def profile(self, sums: tf.Tensor, window: tf.Tensor) -> Profile:
        size = self.n_channels
        weights, log_gain, count = sums[:, :size, :size], sums[:, -1, 0], sums[:, -1, 1]
        absent = tf.cast(tf.linalg.diag_part(weights) <= 0, tf.float64)
        factor = tf.linalg.cholesky(weights + tf.linalg.diag(absent))
        mean = tf.linalg.cholesky_solve(factor, sums[:, :size, size:])[..., 0]
        squares = tf.maximum(self._squares(sums, mean), 0.0)
        n_means = size - tf.reduce_sum(absent, -1)
        determined = count > n_means + 0.5
        scale = squares / tf.maximum(count, 1.0) + estimates.RIDGE
        scale = tf.where(determined, scale, tf.ones_like(scale))
        value = log_gain - (count * tf.math.log(2 * math.pi * scale) + squares / scale) / 2
        optimism = tf.math.divide_no_nan((n_means + 1) * count, 2 * count - n_means)
        return Profile(mean, scale, Likelihood(value, optimism, count))

    def grouped(self, values: tf.Tensor) -> tf.Tensor:
        return tf.reshape(values, [1, -1])

    def squared_distance(self, white: tf.Tensor, scale: tf.Tensor) -> tf.Tensor:
        return tf.reduce_sum(white**2) / scale

    def _squares(self, sums: tf.Tensor, mean: tf.Tensor) -> tf.Tensor:
        contrast = tf.concat([-mean, tf.ones_like(mean[..., :1])], -1)
        pairs = contrast[..., :, None] * contrast[..., None, :]
        return tf.reduce_sum(sums[..., :-1, :] * pairs, [-2, -1])


Form = SeparableForm | JointForm


def masked_factor(covariance: tf.Tensor, present: tf.Tensor) -> tf.Tensor:
    """Cholesky factors [group, value, value], in which a missing value is apart from all others."""
    kept = covariance * present[:, :, None] * present[:, None, :]
    return tf.linalg.cholesky(kept + tf.linalg.diag(1 - present))


def whiten(
    covariance: tf.Tensor, present: tf.Tensor, columns: tf.Tensor
) -> tuple[tf.Tensor, tf.Tensor]:
    """Whitened columns [group, value, column], and log gains [group, value]."""
    factor = masked_factor(covariance, present)
    return tf.linalg.triangular_solve(factor, columns), -tf.math.log(tf.linalg.diag_part(factor))
