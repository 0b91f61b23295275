"""Dirac, RBF and Matern models at single samples: K = B (k + noise ratio)."""

import math
from dataclasses import dataclass

import numpy as np

from mogpcpd.engine.model import NAN, OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import first_values, observed, trailing_sums

from .closed_form import ClosedFormModel, Sums
from .estimates import inverse
from .moments import Moments, Running
from .whitening import BRIDGE, Whitening


@dataclass(frozen=True, kw_only=True)
class SampleModel(ClosedFormModel):
    """The mean and B are closed-form, and the lengthscale and noise come from a grid."""

    whitening: Whitening
    window: int = 512
    longest_gap: int = BRIDGE
    widens: bool = False
    remembers: bool = True
    """Whether a run from the segment's start takes in the rows that have left the window."""

    @property
    def least(self) -> int:
        return self.group_size + 1

    @property
    def n_parameters(self) -> int:
        return self.n_channels + self.n_covariances + 2 * (len(self.whitening.candidates) > 1)

    def tabulate(self, rows: tf.Tensor) -> Sums:
        rows = rows[:, : self.n_channels]
        rows = complete_rows(rows) if self.group_size > 1 else rows
        origin = first_values(rows)
        moments = self.whitening.moments(rows - origin, coupled=self.coupled, by_row=True)
        return Sums(Running.of(moments), rows - origin, origin)

    def initial_memory(self) -> tf.Tensor:
        """The rows that have left the window, the origin of their moments, and those moments."""
        return tf.zeros([1 + self.n_channels + math.prod(self._shape)], tf.float64)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        table, n_rows = segment.table, segment.memory[:1]
        # The segment's first values were predicted from the segment before it.
        own = tf.cast(n_rows >= self.whitening.reach, tf.float64)
        moments = self._older(segment) + own * table.moments.between(segment.start, start)
        n_rows += tf.cast(start - segment.start, tf.float64)
        return tf.concat([n_rows, table.origin, tf.reshape(moments, [-1])], 0)

    def remembered(self, segment: OpenSegment, starts: tf.Tensor) -> tf.Tensor | float:
        if not self.remembers:
            return 0.0
        whole = tf.reshape(tf.cast(starts == segment.start, tf.float64), [-1, 1, 1, 1, 1])
        return whole * self._older(segment)

    def _older(self, segment: OpenSegment) -> tf.Tensor:
        """The memory's moments, about the origin of this page."""
        _, origin, moments = tf.split(segment.memory, [1, self.n_channels, -1])
        shift = tf.reshape(segment.table.origin - origin, [-1, self.group_size])
        return Moments.unpack(tf.reshape(moments, self._shape)).about(shift).packed()

    @property
    def _shape(self) -> list[int]:
        size = self.group_size
        return [len(self.whitening.candidates), self.n_channels // size, 5 + size, size]

    def moments(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> tf.Tensor:
        reach = self.whitening.reach
        if not reach:
            return table.moments.between(starts, stops)
        # A segment's first values may not be predicted from the segment before it.
        head = _excerpt(table.samples, starts, stops, reach)
        rest = table.moments.between(tf.minimum(starts + reach, stops), stops)
        return self.whitening.moments(head, coupled=self.coupled) + rest

    def distances(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Equation 3. With noise r and P = K^-1, the residual r P y has covariance 2r - r^2 P."""
        if not self.whitening.reach:
            return super().distances(segment, split, stop)
        table, start, _ = segment
        best, mean, covariance, used = (x[0] for x in self.choose(table, start[None], stop[None]))
        samples = _excerpt(table.samples, start, stop, self.window) - tf.reshape(mean, [-1])
        values, present = observed(samples)
        ratio = tf.gather(np.array(self.whitening.candidates)[:, 1], best)
        precision = self.whitening.precision(best, present)
        before = tf.range(self.window) < split - start
        sides = tf.cast(tf.stack([before, ~before], -1), tf.float64)
        sides *= tf.transpose(present * tf.reshape(used, [-1]))[..., None]
        residual = sides * precision.times(tf.transpose(values)[..., None])

        def improve(step: tf.Tensor, solution: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
            error = residual - sides * (2 * solution - ratio * precision.times(solution))
            return step + 1, solution + error / tf.gather(_ROOTS, step)

        # The eigenvalues of 2 - r P lie between 1 and 2, so the Chebyshev roots converge fast.
        _, solution = tf.while_loop(
            lambda step, _: step < len(_ROOTS), improve, (1, residual / _ROOTS[0])
        )
        grouped = [-1, self.group_size, 2 * self.window]
        weighted = tf.matmul(inverse(covariance), tf.reshape(solution, grouped))
        return ratio * tf.reduce_sum(residual * tf.reshape(weighted, residual.shape), [0, 1])


_ROOTS = 1.5 + 0.5 * np.cos(np.pi * (np.arange(4) + 0.5) / 4)


def complete_rows(samples: tf.Tensor) -> tf.Tensor:
    """Drop a row that lacks a channel, unless few of the last rows were complete.

    Complete rows keep the likelihood of the coupling exact. Where they are scarce, as when a
    channel is lost, the rows stay and the channels with holes count as independent.
    """
    incomplete = 1 - tf.reduce_min(observed(samples)[1], 1, keepdims=True)
    dropped = (incomplete > 0) & (trailing_sums(incomplete, 16) < 12.5)
    return tf.where(dropped, NAN, samples)


def _excerpt(samples: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor, length: int) -> tf.Tensor:
    """`length` rows from each start, NaN from its stop on: [..., length, channel]."""
    rows = starts[..., None] + tf.range(length)
    taken = tf.gather(samples, tf.minimum(rows, samples.shape[0] - 1))
    return tf.where((rows < stops[..., None])[..., None], taken, NAN)
