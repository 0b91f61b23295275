"""The model of the `series` preset: each channel's level, trend, energy and shape, and pairs."""

import math
from dataclasses import dataclass, field

import numpy as np

from mogpcpd.engine.model import NAN, Aspect, Expectation, Model, OpenSegment, chi_squared_bound
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from . import chance, level, means, placing, table
from .features import BLOCK, Carry, rows_of, widths
from .parts import Parts, owners, sizes

THRESHOLDS = Parts(level=0.95, trend=3.0, contrast=1.0, energy=0.9, coupling=1.14, shape=0.6)
"""Each kind's threshold, as a multiple of the chi-squared bound. The trend's is high because real
series bend far more often than they step."""
SHAPE_FREEDOM = 6.0
"""The shapes overlap, and vary as this many independent features would."""

CYCLE_SHARE = Parts(level=0.005, trend=1, contrast=1, energy=0.04, coupling=0.04, shape=0.005)
"""The expected gain under a cycle, as a share of the variance. It is small, since whole cycles
cancel in a mean, and so the measured chance gain decides."""
CYCLE_INFLATION = Parts(
    level=30, trend=math.inf, contrast=math.inf, energy=30, coupling=30, shape=3.8
)
"""Multiplies the threshold under a cycle, where the chance gain comes from few blocks and is noisy.
The shapes are many, which averages that noise out."""
CYCLE_WAIT, STEP_WAIT = 300, 24
"""The fewest samples on each side under a cycle: of any change, and of a step in the level."""
LONGEST_WAIT = 0.44
"""As a share of the window, which must hold both sides."""
MOST_NUMBERS = 12_000_000
"""In the rows and parts of a window. It bounds the memory that a long period takes."""


@dataclass(frozen=True)
class SeriesModel(Model):
    """A channel with a cycle is judged on a longer scale, at which the cycle is one texture."""

    n_channels: int
    period: float | None = field(default=None, compare=False)
    """In samples. With None each channel's is learnt. The graph reads it from the rows."""
    window: int = 512
    block: int = BLOCK
    lag: int = 1
    longest_gap: int = 1
    whole_blocks: bool = False
    aspects: tuple[Aspect, ...] = tuple(
        (kind, None) for kind in Parts("level", "level", "level", "power", "coupling", "power")
    )

    @property
    def least(self) -> int:
        return 2

    @property
    def longest_period(self) -> float:
        """In samples: each side of a split must hold two."""
        return LONGEST_WAIT * self.window * BLOCK / 2

    @property
    def widest_window(self) -> int:
        """The window, doubled while its table stays under about half a gigabyte."""
        numbers = self.window * (sum(sizes(self.n_channels)) + sum(widths(self.n_channels)))
        return self.window * 2 ** int(np.clip(np.log2(MOST_NUMBERS / numbers), 0, 5))

    def initial_carry(self) -> Carry:
        return Carry()

    def summarize(self, samples: np.ndarray, carry: Carry) -> np.ndarray:
        return rows_of(samples, carry, self.period)

    def tabulate(self, rows: tf.Tensor) -> table.Table:
        return table.tabulate(rows, self.n_channels)

    def initial_memory(self) -> tf.Tensor:
        return table.empty_memory(self.n_channels)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        return table.absorb(segment, start)

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        both = table.sides(segment, starts, splits, stop)
        contrasts = level.contrast_gains(
            *both.level, table.newest(segment.table.whitening, stop)[:, 1:]
        )
        return tf.concat([*level.gains(*both.level), contrasts, means.gains(*both.means)], -1)

    def expect(self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Expectation:
        members = np.hstack(owners(self.n_channels))
        periods = tf.reduce_max(tf.gather(table.newest(segment.table.periods, stop), members), 0)
        slow = tf.clip_by_value(2 * periods, CYCLE_WAIT, 2 * self.longest_period)
        quick = tf.minimum(tf.maximum(3 * periods, STEP_WAIT), slow)
        wait = tf.concat([quick[: self.n_channels], slow[self.n_channels :]], 0)
        cyclic = self._each(CYCLE_SHARE) * tf.concat(chance.variances(segment, splits, stop), -1)
        plain = tf.concat(chance.without_cycle(segment, splits, stop), -1)
        return Expectation(
            gain=tf.where(periods > 0, cyclic, plain),
            inflation=tf.where(periods > 0, self._each(CYCLE_INFLATION), np.float64(1)),
            wait=tf.where(periods > 0, wait / BLOCK, np.float64(0)),
        )

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The views: the best part of a kind, or the mean of all its parts."""
        own = self._by_kind(parts)._asdict()
        best = [tf.reduce_max(own[kind], -1) for kind in self._singly]
        return tf.stack(best + [tf.reduce_mean(own[kind], -1) for kind in self._jointly], -1)

    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        count, factors = sizes(self.n_channels)._asdict(), THRESHOLDS._asdict()
        freedom = {"shape": SHAPE_FREEDOM, "contrast": float(self.n_channels)}
        singly = [chi_squared_bound(1.0, surprise + math.log(count[kind])) for kind in self._singly]
        jointly = [chi_squared_bound(freedom[kind], surprise) for kind in self._jointly]
        return tf.stack(singly + jointly) * [factors[kind] for kind in self._singly + self._jointly]

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Each channel's gain in each kind. Under a cycle it is scaled by the variance instead."""
        plain, _, wait = self.expect(segment, split[None], stop)
        effect = Parts(level=BLOCK, trend=NAN, contrast=NAN, energy=1, coupling=1, shape=1)
        spread = self._each(effect) * tf.concat(chance.variances(segment, split[None], stop), -1)
        gains = self.gains(segment, segment.start, split[None], stop) / tf.where(
            wait > 0, spread, plain
        )
        old_enough = 2 * tf.cast(stop - split, tf.float64) >= wait
        own = self._by_kind(observed(tf.where(old_enough, gains, NAN))[0][0])
        # A mean of many shapes passes its threshold at a quarter of what one part needs.
        shape = 4 * tf.reduce_mean(tf.reshape(own.shape, [self.n_channels, -1]), 1)
        best = [
            tf.math.unsorted_segment_max(tf.tile(part, [2]), members.ravel(), self.n_channels)
            for part, members in zip(own[:-1], owners(self.n_channels)[:-1], strict=True)
        ]
        shares = tf.maximum(tf.stack([*best, shape], 1), 0.0) / np.maximum(THRESHOLDS, 1)
        # Many small gains that are chance would otherwise outweigh the few that are the change.
        return tf.maximum(shares - 0.2 * tf.reduce_max(shares), 0.0)

    def place(self, samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
        return placing.place(samples, split, shares, row)

    @property
    def _singly(self) -> list[str]:
        return ["level", "trend", "energy"] + ["coupling"] * (self.n_channels > 1)

    @property
    def _jointly(self) -> list[str]:
        return ["shape"] + ["contrast"] * (sizes(self.n_channels).contrast > 0)

    def _by_kind(self, parts: tf.Tensor) -> Parts:
        return Parts(*tf.split(parts, sizes(self.n_channels), -1))

    def _each(self, values: Parts) -> np.ndarray:
        return np.repeat(np.array(values, float), sizes(self.n_channels))
