"""What the closed forms share: a probe costs a difference of prefix sums and a determinant."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.model import GaussianProcess, Likelihood, OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.family import MOST_COUPLED

from . import estimates
from .moments import Moments, Running


class Sums(NamedTuple):
    moments: Running
    """Over rows of packed moments [candidate, group, ...]."""
    samples: tf.Tensor
    """The page less `origin`, where the model keeps it."""
    origin: tf.Tensor


class Chosen(NamedTuple):
    """Each probe's best candidate and its fit, with the leading axes [probe, group]."""

    candidate: tf.Tensor
    mean: tf.Tensor
    covariance: tf.Tensor
    used: tf.Tensor


@dataclass(frozen=True, kw_only=True)
class ClosedFormModel(GaussianProcess):
    """A choice among candidate whitenings, under each of which the best fit has a closed form."""

    n_channels: int
    ranks: tuple[int, ...] | None = None
    """The ranks of the first groups' covariances, each of which is then W W' plus a diagonal."""

    @property
    def coupled(self) -> bool:
        """Whether the channels have a covariance, or are independent."""
        return self.n_channels <= MOST_COUPLED

    @property
    def compilable(self) -> bool:
        return self.group_size <= estimates.SMALL and not self._is_low_rank

    def moments(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> tf.Tensor:
        """The packed `Moments` of each run of rows: [probe, candidate, group, ...]."""
        return table.moments.between(starts, stops)

    def remembered(self, segment: OpenSegment, starts: tf.Tensor) -> tf.Tensor | float:
        """The moments that the memory adds to each probe."""
        return 0.0

    def log_likelihood(
        self, segment: OpenSegment, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        starts, stops = with_window(starts, stops)
        moments = self.moments(segment.table, starts, stops) + self.remembered(segment, starts)
        fitted = estimates.fit(moments)
        values, optimism, count = fitted.likelihood
        value, optimism, count = tf.reduce_max(values, 1), optimism[:, 0], count[:, 0]
        if self.ranks and self._is_low_rank:
            best = tf.argmax(values, 1)
            covariance, own = (
                tf.gather(x, best, batch_dims=1) for x in (fitted.covariance, moments)
            )
            value -= estimates.cost_of_rank(covariance, own, self.ranks)
        # A choice among candidates stands for two more parameters, each worth a half.
        optimism += tf.minimum(count, float(values.shape[1] > 1))
        return Likelihood(value[:-1], optimism[:-1], count[:-1])

    def choose(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> Chosen:
        fitted = estimates.fit(self.moments(table, *with_window(starts, stops)))
        best = tf.argmax(fitted.likelihood.value[:-1], 1, output_type=tf.int32)
        mean, covariance = (tf.gather(x[:-1], best, batch_dims=1) for x in fitted[:2])
        return Chosen(best, mean, covariance, tf.gather(fitted.used, best))

    def distances(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Equation 3 under the fitted prior, which is also the posterior of independent rows."""
        table, start, _ = segment
        chosen = self.choose(table, start[None], stop[None])
        sides = self.moments(table, tf.stack([start, split]), tf.stack([split, stop]))
        moments = Moments.unpack(tf.gather(sides, chosen.candidate[0], axis=1))
        parts = estimates.squared_distance(moments, chosen.mean, chosen.covariance)
        return tf.reduce_sum(chosen.used * parts, [-2, -1])

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Each channel's gain in each aspect, under the whitening that suits the old segment."""
        table, start, _ = segment
        before = self.choose(table, start[None], split[None]).candidate[0]
        sides = self.moments(table, tf.stack([start, split]), tf.stack([split, stop]))
        sides = tf.gather(sides, before, axis=1)
        shares = estimates.shares_of_change(tf.concat([sides, sides[:1] + sides[1:]], 0))
        shares = tf.transpose(tf.reshape(shares, [-1, self.n_channels, 3]), [1, 0, 2])
        return tf.reshape(shares, [self.n_channels, -1])

    @property
    def group_size(self) -> int:
        return self.n_channels if self.coupled else 1

    @property
    def n_covariances(self) -> int:
        """The free entries of one covariance across the channels."""
        return self.n_channels * (self.group_size + 1) // 2

    @property
    def _is_low_rank(self) -> bool:
        return bool(self.ranks and np.min(self.ranks) < self.group_size - 1)


def with_window(starts: tf.Tensor, stops: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The probes, and last the window that they span."""
    return (
        tf.concat([starts, [tf.reduce_min(starts)]], 0),
        tf.concat([stops, [tf.reduce_max(stops)]], 0),
    )
