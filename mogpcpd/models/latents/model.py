"""The search's model for any latents: each is a view of its own."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.model import NAN, Expectation, OpenSegment, chi_squared_bound
from mogpcpd.engine.refinement import most_changed
from mogpcpd.engine.runtime import tf
from mogpcpd.models.series.placing import by_likelihood
from mogpcpd.models.spectral.totals import FrameModel, Side, mean_gains, running_totals
from mogpcpd.models.sums import observed

from .features import STILLEST, Carry, Features
from .statistics import Statistics

MOST_FREEDOM = 6.0
"""The limit of a view's degrees of freedom, since a shared latent's coherences vary together."""
SHORT_BLOCK = 32
"""Under this, a block has too few samples for a vector autoregression to place a change."""
SQUARE_OVER_GEOMETRIC = 3.56
"""The mean of a normal variable's square, over its geometric mean."""
PRIOR_STEPS = 8
"""The variance that the kernel expects of the level counts as much as this many steps."""


class Own(NamedTuple):
    """A side's means of the features that `features.n_own` lists: [probe, channel, value]."""

    count: tf.Tensor
    value: tf.Tensor
    square: tf.Tensor
    squared_move: tf.Tensor
    log_variance: tf.Tensor
    log_squared_move: tf.Tensor


@dataclass(frozen=True, kw_only=True)
class LatentModel(FrameModel):
    coupled: tuple[int, ...]
    """The latents whose coherence is watched."""
    rank_weights: tuple[float, ...]
    """Those of the coherences, if there is a rank. Otherwise all kernels can share one graph."""
    features: Features = field(compare=False)
    whole_blocks: bool = field(compare=False)
    longest_gap: int = field(compare=False)
    needs_clock: bool = field(compare=False)
    dear_transform = True

    def transform(self, samples: np.ndarray) -> Statistics:
        return self.features.statistic(samples)

    def initial_carry(self) -> Carry:
        return Carry()

    def summarize(self, frames: Statistics, carry: Carry) -> np.ndarray:
        return running_totals(self.features.rows(frames, carry), carry.totals)

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """The parts are each channel's values, and then its mean gain in each latent's coupling."""
        (old, old_pairs), (new, new_pairs) = self._sides(segment, starts, splits, stop)
        gains = [mean_gains((old.count, old.value), (new.count, new.value))]
        if self.layout.n_matrices:
            pairs, known = (
                tf.reduce_sum(tf.reshape(x, [*x.shape[:2], self.layout.n_matrices, -1]), -1)
                for x in observed(mean_gains(old_pairs, new_pairs))
            )
            gains.append(tf.where(known > 0, pairs / self._n_others, NAN))
        return tf.reshape(tf.concat(gains, -1), [splits.shape[0], -1])

    def expect(self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Expectation:
        (old, _), (new, _) = self._sides(segment, segment.start, splits, stop)
        variance = self._variance(old, new)
        # A power that varies more than expected has fewer degrees of freedom than expected, and so
        # has the coherence beside it.
        parts = tf.gather(variance, [*range(self._n_values), *self.coupled], axis=-1)
        return Expectation(gain=tf.reshape(parts, [splits.shape[0], -1]))

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The views: the likeliest value of any channel, any channel's coupling, and all coupling.

        Values are not pooled over the channels: those that share a latent wander together.
        """
        own, coupled = self._by_latent(parts)
        views = [tf.reduce_max(own, [-2, -1])]
        if self.layout.n_matrices:
            views += [
                tf.reduce_max(coupled, [-2, -1]),
                tf.reduce_max(tf.reduce_mean(coupled, -2), -1),
            ]
        return tf.stack(views, -1)

    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        size, matrices, others = self.layout.n_channels, self.layout.n_matrices, self._n_others
        views: list[tuple[float, int]] = [(1, size * self._n_values)]
        if matrices:
            views += [(others, size * matrices), (size * others / 2, matrices)]
        freedom, choices = np.transpose(views)
        freedom = freedom / (1 + (freedom - 1) / MOST_FREEDOM)
        return chi_squared_bound(freedom, surprise + np.log(choices))

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        gains = self.gains(segment, segment.start, split[None], stop)
        gains = observed(gains / self.expect(segment, split[None], stop).gain)[0][0]
        # Many small gains that are chance would otherwise outweigh the few that are the change.
        own, coupled = self._by_latent(tf.maximum(gains - 0.1 * tf.reduce_max(gains), 0.0))
        own = tf.pad(own, [[0, 0], [0, int(not self.layout.level)]])
        return tf.concat([own, tf.reduce_sum(coupled, -1, keepdims=True)], -1)

    def place(self, samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
        if self.block >= SHORT_BLOCK or shares.sum(0).argmax() == len(self.aspects) - 1:
            return super().place(samples, split, shares, row)
        changed = most_changed(shares)
        middle = max(split - self.overlap * self.block // 2, 0)
        return by_likelihood(samples[:, changed], middle, 2 * self.block, order=1)

    def _sides(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> list[tuple[Own, Side]]:
        """For the old side and the new: the channels' own features, and their coherences."""
        size, found = self._n_values, []
        for counts, means in self.sides(segment, starts, splits, stop):
            n_own, n_pairs = self.by_channel(counts)
            own, pairs = self.by_channel(self.at_rank(means, self.rank_weights))
            fields = tf.split(own, [size] * 3 + [int(self.layout.level)] * 2, -1)
            found.append((Own(n_own[..., :size], *fields), (n_pairs, pairs)))
        return found

    def _variance(self, old: Own, new: Own) -> tf.Tensor:
        """Each value's long-run variance a step: what the kernel expects, or what the sides show.

        Samples that are smoother than their kernel, or have heavier tails, vary more than it
        expects.
        """
        size, n_latents = old.count + new.count, self.layout.n_latents

        def pooled(before: tf.Tensor, after: tf.Tensor) -> tf.Tensor:
            return (old.count * before + new.count * after) / size

        within = tf.maximum(pooled(old.square - old.value**2, new.square - new.value**2), 0.0)
        moves = pooled(old.squared_move, new.squared_move) + 1e-300
        correlation = 1 - moves / (2 * within + 1e-300)
        powers = tf.maximum(within * _long_run(correlation, size), 1.0)[..., :n_latents]
        if not self.layout.level:
            return powers
        # One burst would otherwise hide every later step. The geometric mean hardly feels it.
        usual = SQUARE_OVER_GEOMETRIC * tf.exp(pooled(old.log_squared_move, new.log_squared_move))
        # Few steps understate a correlation (Kendall, 1954), and a wander then looks like a step.
        shown = within * _long_run(correlation + 2 * (1 + 3 * correlation) / size, size)
        shown = (shown * tf.clip_by_value(usual / moves, STILLEST, 1.0))[..., -1:] + 1e-300
        trust = PRIOR_STEPS / (PRIOR_STEPS + size[..., -1:])
        expected = tf.maximum(old.log_variance, new.log_variance)
        least = tf.maximum(tf.math.log(shown), expected + np.log(STILLEST))
        level = tf.maximum(shown, tf.exp(trust * expected + (1 - trust) * least))
        # Between two flat sides, only the rounding of the totals would differ.
        rounding = 1e-14 * (old.value[..., -1:] ** 2 + new.value[..., -1:] ** 2)
        return tf.concat([powers, level + rounding], -1)

    def _by_latent(self, parts: tf.Tensor) -> list[tf.Tensor]:
        """[..., parts] -> those of the values and those of coupling, [..., channel, latent]."""
        by_channel = tf.reshape(parts, [*parts.shape[:-1], self.layout.n_channels, -1])
        return tf.split(by_channel, [self._n_values, self.layout.n_matrices], -1)

    @property
    def _n_values(self) -> int:
        return self.layout.n_latents + self.layout.level

    @property
    def _n_others(self) -> int:
        """How many channels or mixtures each channel is set against."""
        size, width = self.layout.mixtures.shape
        return min(width, size - 1)


def _long_run(correlation: tf.Tensor, n_steps: tf.Tensor) -> tf.Tensor:
    """The long-run variance of an autoregression of order 1, over its variance."""
    bounded = tf.clip_by_value(correlation, 0.0, 1 - 1 / n_steps)
    return (1 + bounded) / (1 - bounded)
