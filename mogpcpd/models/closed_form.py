"""What the fast models share: a probe costs a difference of prefix sums and a determinant."""

from typing import NamedTuple

import numpy as np

from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf

from . import gaussian
from .base import Likelihood, Table
from .moments import Moments, Running


class Sums(NamedTuple):
    moments: Running
    """Over rows of packed moments [candidate, group, ...]."""
    samples: tf.Tensor
    """The page less an offset, where the model keeps it."""


class Chosen(NamedTuple):
    """Each probe's best candidate and its fit, with the leading axes [probe, group]."""

    candidate: tf.Tensor
    mean: tf.Tensor
    covariance: tf.Tensor
    used: tf.Tensor


class ClosedFormModel:
    """A choice among candidate whitenings, under each of which the best fit has a closed form."""

    n_channels: int
    coupled: bool
    """Whether the channels have a full covariance, or are independent."""
    any_run = True

    @property
    def compilable(self) -> bool:
        return not self.coupled or self.n_channels <= gaussian.SMALL

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        return (("level", None), ("power", None), ("coupling", None))

    def initial_memory(self) -> tf.Tensor:
        return tf.zeros([0], tf.float64)

    def remember(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return memory

    def moments(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> tf.Tensor:
        """Packed, [probe, candidate, group, ...]."""
        return table.moments.between(starts, stops)

    def log_likelihood(
        self, table: Sums, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        fitted = gaussian.fit(self.moments(table, *with_window(starts, stops)))
        value, optimism, count = (field[:-1] for field in fitted.likelihood)
        # A choice among candidates stands for two more parameters, each worth a half.
        choice = tf.minimum(count[:, 0], float(value.shape[1] > 1))
        return Likelihood(tf.reduce_max(value, 1), optimism[:, 0] + choice, count[:, 0])

    def choose(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> Chosen:
        fitted = gaussian.fit(self.moments(table, *with_window(starts, stops)))
        best = tf.argmax(fitted.likelihood.value[:-1], 1, output_type=tf.int32)
        mean, covariance = (tf.gather(x[:-1], best, batch_dims=1) for x in fitted[:2])
        return Chosen(best, mean, covariance, tf.gather(fitted.used, best))

    def log_densities(
        self, table: Sums, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> tf.Tensor:
        chosen = self.choose(table, starts, stops)
        rough, lost = (tf.gather(sums, chosen.candidate, axis=1) for sums in table.moments)
        rows = Moments.unpack((rough[1:] - rough[:-1]) + (lost[1:] - lost[:-1]))
        misfit = gaussian.squared_distance(rows, chosen.mean, chosen.covariance)
        misfit += rows.count * gaussian.log_normalizers(chosen.covariance)
        densities = tf.reduce_sum(chosen.used * (rows.log_gain - misfit / 2), [-2, -1])
        seen = tf.reduce_sum(chosen.used * rows.count, [-2, -1]) > 0.5
        return tf.transpose(tf.where(seen, densities, tf.constant(np.nan, tf.float64)))

    def distances(
        self, table: Sums, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Rows are independent here, so conditioning on them leaves the fitted prior as it is."""
        chosen = self.choose(table, start[None], stop[None])
        sides = self.moments(table, tf.stack([start, split]), tf.stack([split, stop]))
        moments = Moments.unpack(tf.gather(sides, chosen.candidate[0], axis=1))
        parts = gaussian.squared_distance(moments, chosen.mean, chosen.covariance)
        return tf.reduce_sum(chosen.used * parts, [-2, -1])

    def shares(self, table: Sums, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Gains [group, channel, 3], under the whitening that suits the first segment."""
        before = self.choose(table, start[None], split[None]).candidate[0]
        sides = self.moments(table, tf.stack([start, split]), tf.stack([split, stop]))
        sides = tf.gather(sides, before, axis=1)
        return gaussian.shares_of_change(tf.concat([sides, sides[:1] + sides[1:]], 0))

    def explain(
        self, table: Sums, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return tf.reshape(self.shares(table, start, split, stop), [self.n_channels, 3])

    @property
    def group_size(self) -> int:
        return self.n_channels if self.coupled else 1

    @property
    def n_covariances(self) -> int:
        """The free entries of one covariance across the channels."""
        return self.n_channels * (self.group_size + 1) // 2


def with_window(starts: tf.Tensor, stops: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The probes, and last the window that they span."""
    return (
        tf.concat([starts, [tf.reduce_min(starts)]], 0),
        tf.concat([stops, [tf.reduce_max(stops)]], 0),
    )


def plausible(samples: tf.Tensor) -> tf.Tensor:
    """NaN in place of a value whose square would overflow a sum."""
    return tf.where(tf.abs(samples) < 1e100, samples, tf.constant(np.nan, tf.float64))
