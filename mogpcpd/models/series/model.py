"""The `series` preset: RBF processes at single samples, coupled in pairs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.model import NAN, Model, OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed, prefix_sums

from . import coupling, marginals, spikes
from .agreement import sides_agree
from .marginals import Fit
from .significance import surprise

FREEDOM = 3.0
"""What an idle split gains, in parameters: mean, scale, and a kernel that has to earn its place."""
KERNEL_COST = 3.0
"""The log likelihood by which a kernel must beat white noise. It keeps a step from passing for
the swing of a smooth process."""
FADING = 100 / 256
"""The age at which a change's gain is halved, as a share of the window. Real series wander, and a
shift too faint to see sooner is rarely one that a user wants."""
WARINESS = 1.5
"""What divides the gain of a channel that has had spikes lately."""
SCALES = (1.38, 1.15)
"""Of a gain on white noise and on a smooth process, so that both raise the same false alarms."""
EVIDENCE_UNIT = 15.0
"""The evidence that counts as a gain of 1. Chance gives far less: the evidence has already been
discounted for the misfit of real series."""


class Table(NamedTuple):
    marginals: marginals.Marginals
    coupling: coupling.Coupling
    spikes: tf.Tensor
    """Prefix sums [rows + 1, channel] of the samples left out."""
    half_life: float


class Split(NamedTuple):
    """Each side's fits [probes, channel, kernel], and their gain [probes, channel]."""

    left: Fit
    right: Fit
    gains: tf.Tensor


@dataclass(frozen=True)
class SeriesModel(Model):
    """Its one part is minus the log of a p-value. It forgets the rows that leave the window."""

    n_channels: int
    window: int = 256
    lag: int = spikes.REACH
    longest_gap: int = marginals.ORDER

    @property
    def least(self) -> int:
        return marginals.ORDER

    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        # Pairs raise about as many false alarms as channels do.
        return (surprise + math.log(min(self.n_channels, 2)) - 1)[None] / (0.65 * EVIDENCE_UNIT)

    def tabulate(self, rows: tf.Tensor) -> Table:
        kept = spikes.without_spikes(rows)
        left_out = prefix_sums(observed(rows)[1] - observed(kept)[1])
        return Table(
            marginals.tabulate(kept), coupling.tabulate(kept), left_out, FADING * self.window
        )

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        evidence = self._evidence(segment.table, starts, splits, stop)
        return tf.maximum(evidence, 0.0)[:, None] / EVIDENCE_UNIT

    def _evidence(
        self, table: Table, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """The largest of three: the best channel's, all the channels', and the best pair's."""
        recent = tf.maximum(stop - self.window, 0)
        n_spikes = tf.gather(table.spikes, stop) - tf.gather(table.spikes, recent)
        wariness = 1 + (WARINESS - 1) * tf.minimum(n_spikes, 1.0)
        gains = _split(table, start, splits, stop).gains / wariness
        one = surprise(tf.reduce_max(gains, -1), FREEDOM) - math.log(self.n_channels)
        if self.n_channels == 1:
            return one
        sums = table.coupling.sums
        pair_gains = _pair_gains(table, start, splits, stop) / tf.reduce_mean(wariness)
        n_pairs = pair_gains.shape[-1]
        # Correlated channels repeat each other's evidence.
        shared = coupling.correlation(tf.gather(sums, stop) - tf.gather(sums, start))[0] ** 2
        repeats = 1 + 2 * tf.reduce_sum(shared, -1) / self.n_channels
        every = surprise(tf.reduce_sum(gains, -1) / repeats, FREEDOM * self.n_channels / repeats)
        pair = surprise(tf.reduce_max(pair_gains, -1), 1.0) - math.log(n_pairs)
        return tf.maximum(tf.maximum(one, every), pair)

    def confirms(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Its likelihood takes a short burst or a ramp for a change of scale, and this does not.

        A row's leaning is how much better the new fit suits it than the old one.
        """
        table, start, _ = segment
        left, right, gains = _split(table, start, split[None], stop)
        old, new = (_log_densities(table.marginals, side) for side in (left, right))
        leanings, seen = observed(new - old)
        total = tf.reduce_sum(leanings * tf.maximum(gains - FREEDOM / 2, 0.0), -1)
        if self.n_channels > 1:
            total += self._pair_leanings(table, start, split, stop)
        total = tf.where(tf.reduce_max(seen, -1) > 0, total, NAN)
        rows = tf.minimum(start + tf.range(self.window), total.shape[0] - 1)
        return sides_agree(tf.gather(total, rows), split - start, stop - split)

    def _pair_leanings(
        self, table: Table, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        sums, innovations = table.coupling
        gains = _pair_gains(table, start, split[None], stop)[0]
        pair = tf.argmax(gains)
        a, b = (
            tf.gather(innovations, tf.gather(side, pair), axis=1)
            for side in coupling.channel_pairs(self.n_channels)
        )

        def log_density(sums: tf.Tensor) -> tf.Tensor:
            rho = tf.gather(coupling.correlation(sums)[0], pair)
            distance = (a * a - 2 * rho * a * b + b * b) / (1 - rho**2)
            return -tf.math.log1p(-(rho**2)) / 2 - 3 * tf.math.log1p(distance / 4)

        old, new = (
            log_density(tf.gather(sums, split) - tf.gather(sums, start)),
            log_density(tf.gather(sums, stop) - tf.gather(sums, split)),
        )
        return tf.reduce_max(gains) * (new - old)

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        table, start, _ = segment
        left, right, gains = _split(table, start, split[None], stop)
        left, right, gain = _best(left), _best(right), gains[0]
        doubt = sum(side.variance / (side.weight + 1e-9) for side in (left, right))
        level = tf.minimum((right.mean - left.mean) ** 2 / doubt / 2, gain)
        coupled = tf.zeros_like(gain)
        if self.n_channels > 1:
            pair_gains = _pair_gains(table, start, split[None], stop)
            members = np.concatenate(coupling.channel_pairs(self.n_channels))
            coupled = tf.math.unsorted_segment_max(
                tf.tile(pair_gains[0], [2]), members, gain.shape[0]
            )
        return tf.stack([level, gain - level, coupled], -1)


def _split(table: Table, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor) -> Split:
    opening, closing = table.marginals[:2]
    first, last = tf.gather(opening, start), tf.gather(closing, stop)
    # Keeps a flat stretch finite, and above the rounding error of the sums.
    floor = 1e-12 * last[:, 0, :1] + 1e-200
    whole = marginals.fit(last - first, floor)
    # Texture this far below the series' own range is no news.
    floor += 2e-3 * whole.variance[..., :1]
    whole = marginals.fit(last - first, floor)
    left = marginals.fit(tf.gather(closing, splits) - first, floor)
    right = marginals.fit(last - tf.gather(opening, splits), floor)
    costs = KERNEL_COST * (np.arange(whole.mean.shape[-1]) > 0)
    best = [tf.reduce_max(side.log_likelihood - costs, -1) for side in (left, right, whole)]
    n_left, n_right = left.count[..., 0], right.count[..., 0]
    # Bartlett's correction: a short side gains more by chance.
    inflation = 1 + 2.0 / tf.maximum(n_left, 1.0) + 2.0 / tf.maximum(n_right, 1.0)
    enough = tf.cast(tf.minimum(n_left, n_right) >= marginals.ORDER / 2, tf.float64)
    gains = enough * (best[0] + best[1] - best[2]) / (inflation + n_right / table.half_life)
    gains *= tf.where(
        whole.log_likelihood[..., 0] >= best[2], *tf.unstack(tf.constant(SCALES, tf.float64))
    )
    return Split(left, right, gains)


def _pair_gains(table: Table, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
    sums = table.coupling.sums
    middle = tf.gather(sums, splits)
    gains = coupling.gains(middle - tf.gather(sums, start), tf.gather(sums, stop) - middle)
    return gains / (1 + tf.cast(stop - splits, tf.float64)[:, None] / table.half_life)


def _choice(fit: Fit) -> tf.Tensor:
    """[channel, kernel]: 1 for each channel's best kernel at the first probe."""
    scores = fit.log_likelihood[0]
    return tf.one_hot(tf.argmax(scores, -1), scores.shape[-1], dtype=tf.float64)


def _best(fit: Fit) -> Fit:
    choice = _choice(fit)
    return Fit(*(tf.reduce_sum(choice * value[0], -1) for value in fit))


def _log_densities(table: marginals.Marginals, fit: Fit) -> tf.Tensor:
    """[rows, channel]: of each row given its past, plus alone, where a level shows."""

    def heavy_tailed(error: tf.Tensor, variance: tf.Tensor) -> tf.Tensor:
        return -tf.math.log(variance) / 2 - 2.5 * tf.math.log1p(error**2 / variance / 4)

    choice, best = _choice(fit), _best(fit)
    errors, ones = (tf.reduce_sum(choice * part, -1) for part in (table.errors, table.ones))
    given_past = heavy_tailed(errors - best.mean * ones, best.variance)
    return given_past + heavy_tailed(table.values - fit.mean[0, :, 0], fit.variance[0, :, 0])
