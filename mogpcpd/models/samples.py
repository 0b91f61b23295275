"""Dirac, RBF and Matern models at single samples: K = B (k + noise ratio)."""

from dataclasses import dataclass

import numpy as np

from ..engine.runtime import tf
from ..evidence.sums import from_first, observed, trailing_sums
from .closed_form import ClosedFormModel, Sums, plausible
from .gaussian import inverse
from .moments import Running, Whitened
from .whitening import Whitening, frames

NAN = np.float64("nan")


@dataclass(frozen=True, kw_only=True)
class SampleModel(ClosedFormModel):
    """The mean and B are closed-form, and the lengthscale and noise come from a grid."""

    n_channels: int
    coupled: bool
    whitening: Whitening
    window: int = 512
    block: int = 1

    @property
    def least(self) -> int:
        return self.group_size + 1

    @property
    def n_parameters(self) -> int:
        return self.n_channels + self.n_covariances + 2 * (len(self.whitening.candidates) > 1)

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        return plausible(samples[:, : self.n_channels])

    def tabulate(self, rows: tf.Tensor) -> Sums:
        samples = from_first(complete_rows(rows) if self.group_size > 1 else rows)
        by_row = (tf.transpose(field, [0, 2, 1])[:, :, None] for field in self.whitening(samples))
        return Sums(Running.of(Whitened(*by_row).summed(coupled=self.coupled)), samples)

    def moments(self, table: Sums, starts: tf.Tensor, stops: tf.Tensor) -> tf.Tensor:
        reach = self.whitening.reach
        if not reach:
            return table.moments.between(starts, stops)
        # A segment's first values may not be predicted from the segment before it.
        head = _excerpt(table.samples, starts, stops, reach)
        rest = table.moments.between(tf.minimum(starts + reach, stops), stops)
        return self.whitening.moments(head, coupled=self.coupled) + rest

    def distances(
        self, table: Sums, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """With noise r and P the inverse of K, the residual is r P y, of covariance 2r - r^2 P."""
        if not self.whitening.reach:
            return super().distances(table, memory, start, split, stop)
        best, mean, covariance, used = (x[0] for x in self.choose(table, start[None], stop[None]))
        samples = _excerpt(table.samples, start, stop, self.window) - tf.reshape(mean, [-1])
        values, present = observed(samples)
        ratio = tf.gather(tf.constant(np.array(self.whitening.candidates)[:, 1]), best)
        taps = tf.tensordot(
            self.whitening.orders_in_use(present),
            tf.gather(self.whitening.filters, best, axis=2),
            1,
        )
        lags = np.arange(self.whitening.reach + 1)
        # The transpose of a banded matrix is banded in reverse time.
        rows = tf.pad(tf.transpose(taps[::-1], [2, 0, 1]), [[0, 0], [len(lags), 0], [0, 0]])
        delayed = np.arange(self.window) + len(lags) - lags[:, None]
        reverse = tf.transpose(tf.gather(rows, delayed.astype(np.int32), batch_dims=1), [1, 2, 0])

        def precision(vectors: tf.Tensor) -> tf.Tensor:
            white = tf.reduce_sum(taps * frames(vectors, lags), -1)[..., ::-1, :]
            return tf.reduce_sum(reverse * frames(white, lags), -1)[..., ::-1, :]

        before = tf.range(self.window)[:, None] < split - start
        sides = tf.cast(tf.stack([before, ~before]), tf.float64) * present * tf.reshape(used, [-1])
        residual = sides * precision(values)
        # The eigenvalues of 2 - r P lie between 1 and 2, so the Chebyshev roots converge fast.
        solution = residual / _ROOTS[0]
        for root in _ROOTS[1:]:
            solution += (residual - sides * (2 * solution - ratio * precision(solution))) / root
        grouped = [2, self.window, -1, self.group_size]
        pairs = tf.reshape(residual, grouped)[..., None] * tf.reshape(solution, grouped)[..., None, :]
        return ratio * tf.reduce_sum(pairs * inverse(covariance), [1, 2, 3, 4])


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
