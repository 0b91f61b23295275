"""The model of the `series` preset: each channel's level, trend, energy and shape, and pairs."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.engine.carry import Carry
from mogpcpd.engine.holes import plausible
from mogpcpd.engine.model import NAN, Aspect, Expectation, Model, OpenSegment, chi_squared_bound
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed, shifted

from . import level, means, placing
from .features import BLOCK, N_ENERGIES, Basics, channel_pairs, n_shapes, rows_of


class Parts(NamedTuple):
    """Something for each way in which a series can change."""

    level: Any
    trend: Any
    energy: Any
    coupling: Any
    shape: Any


THRESHOLDS = Parts(level=0.95, trend=3.0, energy=0.96, coupling=1.14, shape=0.95)
"""As multiples of the bound for Gaussian rows."""
JOINT = (0.8, 0.95)
SHAPE_FREEDOM = 6.0
SHORT_ENERGY, SHORT_SHAPE, SHORT_CYCLE = 2.0, 7.0, 20.0
CYCLE_SHARE = Parts(level=0.005, trend=1.0, energy=0.038, coupling=0.038, shape=0.005)
CYCLE_INFLATION = Parts(level=30.0, trend=math.inf, energy=30.0, coupling=30.0, shape=2.4)
CYCLE_WAIT, STEP_WAIT = 300, 24
LONGEST_WAIT = 0.44
REPEATS = 1.3
RECENT=24
PEN=1.5


class Table(NamedTuple):
    level: level.Table
    means: tf.Tensor
    periods: tf.Tensor
    """[rows, channel]"""


class Memory(NamedTuple):
    """The sums of the rows that have left the window, and the origin that they count from."""

    level: tf.Tensor
    means: tf.Tensor
    origin: tf.Tensor
    start: tf.Tensor
    """The row after them. It tells how far the page has turned since."""


@dataclass(frozen=True)
class SeriesModel(Model):
    """A channel with a cycle is judged on a longer scale, where the cycle is one texture."""

    n_channels: int
    period: float | None = field(default=None, compare=False)
    """In samples. With None it is learnt."""
    window: int = 512
    block: int = BLOCK
    lag: int = 1
    longest_gap: int = 1
    whole_blocks: bool = False
    aspects: tuple[Aspect, ...] = tuple(
        (kind, None) for kind in Parts("level", "level", "power", "coupling", "power")
    )

    @property
    def least(self) -> int:
        return 2

    def summarize(self, samples: np.ndarray, carry: Carry) -> np.ndarray:
        return rows_of(samples, carry, self.period)

    def tabulate(self, rows: tf.Tensor) -> Table:
        width = len(Basics._fields) * self.n_channels
        own, features = tf.split(shifted(rows, -self.lag, np.nan), [width, -1], 1)
        basics = Basics(*tf.split(own, len(Basics._fields), 1))
        return Table(level.tabulate(basics), means.tabulate(features), observed(basics.period)[0])

    def initial_memory(self) -> tf.Tensor:
        return tf.zeros([sum(map(math.prod, self._memory_shapes))], tf.float64)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        table, memory = segment.table, self._recall(segment)
        turned = tf.cast(segment.start, tf.float64) - memory.start
        older = level.shift(memory.level, memory.origin - table.level.origin, turned), memory.means
        sums = [
            old + (tf.gather(sums, start) - tf.gather(sums, segment.start))
            for old, sums in zip(older, (table.level.sums, table.means), strict=True)
        ]
        new = Memory(*sums, table.level.origin, tf.cast(start, tf.float64))
        return tf.concat([tf.reshape(part, [-1]) for part in new], 0)

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        levels, features = self._sides(segment, starts, splits, stop)
        return tf.concat([*level.gains(*levels), means.gains(*features)], -1)

    def expect(self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Expectation:
        plain, variance = self._expected(segment, splits, stop)
        periods = self._periods(segment, stop)
        cyclic = periods > 0
        slow = tf.clip_by_value(2 * periods, CYCLE_WAIT, LONGEST_WAIT * self.window * BLOCK)
        quick = tf.minimum(tf.maximum(3 * periods, STEP_WAIT), slow)
        wait = tf.where(self._each(Parts(True, False, False, False, False)), quick, slow)
        return Expectation(
            gain=tf.where(cyclic, self._each(CYCLE_SHARE) * variance, plain),
            inflation=tf.where(cyclic, self._each(CYCLE_INFLATION), np.float64(1)),
            wait=tf.where(cyclic, wait / BLOCK, np.float64(0)),
        )

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The views: the best part of each kind, all shapes, all levels and all energies."""
        own = self._by_kind(parts)
        views = [tf.reduce_max(part, -1) for part in own[:3]] + [tf.reduce_mean(own.shape, -1)]
        if self.n_channels > 1:
            views += [tf.reduce_max(own.coupling, -1)]
            views += [tf.reduce_mean(part, -1) for part in (own.level, own.energy)]
        return tf.stack(views, -1)

    def thresholds(self, surprise: tf.Tensor, segment: OpenSegment, stop: tf.Tensor) -> tf.Tensor:
        def best_of(kind: int) -> tf.Tensor:
            return THRESHOLDS[kind] * chi_squared_bound(1.0, surprise + math.log(self._sizes[kind]))

        bounds = [*map(best_of, range(3))]
        bounds += [THRESHOLDS.shape * chi_squared_bound(SHAPE_FREEDOM, surprise)]
        if self.n_channels > 1:
            free = self._independent_channels(segment, stop)
            bounds += [best_of(3), JOINT[0] * chi_squared_bound(free, surprise)]
            bounds += [JOINT[1] * chi_squared_bound(1.5 * free, surprise)]
        return tf.stack(bounds)

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        plain, variance = self._expected(segment, split[None], stop)
        _, inflation, wait = self.expect(segment, split[None], stop)
        unit = tf.where(wait > 0, variance * self._each(Parts(BLOCK, math.inf, 1, 1, 1)), plain)
        gains = self.gains(segment, segment.start, split[None], stop) / unit
        ripe = 2 * tf.cast(stop - split, tf.float64) >= wait
        own = self._by_kind(observed(tf.where(ripe, gains, NAN))[0][0])
        size, members = self.n_channels, np.concatenate(channel_pairs(self.n_channels))
        coupled = tf.zeros_like(own.level)
        if size > 1:
            coupled = tf.math.unsorted_segment_max(tf.tile(own.coupling, [2]), members, size)
        shares = Parts(
            level=own.level,
            trend=own.trend,
            energy=tf.reduce_max(tf.reshape(own.energy, [size, -1]), 1),
            coupling=coupled,
            shape=tf.reduce_mean(tf.reshape(own.shape, [size, -1]), 1) * 4,
        )
        weighed = tf.stack(shares, 1) / np.array([.95,3,1,1.14,.95])
        return tf.maximum(weighed - 0.2 * tf.reduce_max(weighed), 0.0)

    def place(self, samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
        channel, kind = np.unravel_index(shares.argmax(), shares.shape)
        period = Basics(*row[: len(Basics._fields) * len(shares)].reshape(-1, len(shares))).period
        name, samples = Parts._fields[kind], plausible(samples)
        if name == "level" and period[channel]:
            return placing.under_cycle(samples[:, channel], split, round(period[channel]))
        # A window shows a new shape only once it lies mostly past the change.
        if name == "shape" or period[channel]:
            return split - 2 * BLOCK
        if name in ("trend", "coupling"):
            return split
        changed = np.argsort(-shares[:, kind], kind="stable")[:8]
        changed = changed[shares[changed, kind] >= shares.max() / 3]
        return placing.by_likelihood(samples[:, changed], split - 2 * (name == "energy"))

    def _expected(
        self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """[probes, parts]: the gain that chance gives where there is no cycle, and the variance."""
        table, start = segment.table, segment.start
        levels, features = self._sides(segment, start, splits, stop)
        all_levels, whole = self._whole(segment, stop)
        squares = level.Sums.of(tf.gather(table.level.sums, stop) + self._recall(segment).level)
        floor = 1e-13 * (squares.level_squared + squares.squared_move) + 1e-200
        steps = level.expected_gains(*levels, tf.gather(table.level.jumps, splits), floor)
        shorter = tf.minimum(*(means.Sums.of(side).rows for side in features))
        n_own = self._sizes.energy + self._sizes.coupling
        own, shapes = means.Sums.of(whole[:, :n_own]), means.Sums.of(whole[:, n_own:])
        gains = means.gains(*(side[..., :n_own] for side in features))
        near = tf.maximum(start, splits - RECENT)
        local = self._sides(segment, near, splits, stop)[0]
        alone = level.expected_gains(*local, tf.gather(table.level.jumps, splits), floor)[0]
        alone *= level.gains(*levels)[0] / (level.gains(*local)[0] + 1e-200)
        plain = [
            tf.where(PEN * alone < steps[0], PEN * alone + floor, steps[0]),
            steps[1],
            means.expected_gains(gains, own) * (1 + SHORT_ENERGY / shorter[:, :n_own]),
            shapes.long_run_variance() * (1 + SHORT_SHAPE / shorter[:, n_own:]),
        ]
        spread = level.Sums.of(all_levels).sample_variance + floor
        variance = [spread, spread, own.variance()]
        variance = [tf.broadcast_to(part, [splits.shape[0], part.shape[-1]]) for part in variance]
        variance += [shapes.variance() * (1 + SHORT_CYCLE / shorter[:, n_own:])]
        return tf.concat(plain, -1), tf.concat(variance, -1)

    def _sides(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> list[tuple[tf.Tensor, tf.Tensor]]:
        """The sums before and after each split: those of the level, and those of the features."""
        table, memory = segment.table, self._recall(segment)
        whole = tf.cast(starts == segment.start, tf.float64)[..., None, None]
        sides = []
        for sums, older in ((table.level.sums, memory.level), (table.means, memory.means)):
            first, middle, last = (tf.gather(sums, at) for at in (starts, splits, stop))
            sides.append((middle - first + whole * older, last - middle))
        return sides

    def _whole(self, segment: OpenSegment, stop: tf.Tensor) -> list[tf.Tensor]:
        return [left for left, _ in self._sides(segment, segment.start, stop, stop)]

    def _independent_channels(self, segment: OpenSegment, stop: tf.Tensor) -> tf.Tensor:
        """The effective number of channels: those that move together repeat one piece of news."""
        first, size = self._sizes.energy, self._sizes.coupling
        pairs = means.Sums.of(self._whole(segment, stop)[1][:, first : first + size])
        shared = tf.reduce_mean((pairs.values / tf.maximum(pairs.rows, 1.0)) ** 2)
        return self.n_channels / (1 + REPEATS * (self.n_channels - 1) * shared)

    def _periods(self, segment: OpenSegment, stop: tf.Tensor) -> tf.Tensor:
        """[parts]. A pair has the longer period of its two channels."""
        periods = tf.gather(segment.table.periods, tf.maximum(stop - 1, 0))
        channels = np.arange(self.n_channels)
        energy, shape = (np.repeat(channels, n) for n in (N_ENERGIES, n_shapes(self.n_channels)))
        owners = [
            np.concatenate([channels, channels, energy, member, shape])
            for member in channel_pairs(self.n_channels)
        ]
        return tf.maximum(*(tf.gather(periods, owner) for owner in owners))

    def _recall(self, segment: OpenSegment) -> Memory:
        shapes = self._memory_shapes
        parts = tf.split(segment.memory, list(map(math.prod, shapes)))
        return Memory(*map(tf.reshape, parts, shapes))

    def _by_kind(self, parts: tf.Tensor) -> Parts:
        return Parts(*tf.split(parts, self._sizes, -1))

    def _each(self, values: Parts) -> np.ndarray:
        return np.repeat(values, self._sizes)

    @property
    def _sizes(self) -> Parts:
        size = self.n_channels
        return Parts(
            size, size, N_ENERGIES * size, len(channel_pairs(size)[0]), n_shapes(size) * size
        )

    @property
    def _memory_shapes(self) -> list[tuple[int, ...]]:
        size, n_features = self.n_channels, sum(self._sizes[2:])
        return [(len(level.Sums._fields), size), (len(means.Sums._fields), n_features), (size,), ()]
