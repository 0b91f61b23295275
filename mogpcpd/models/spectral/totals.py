"""What the models of frames share: each frame gives features, and a change is one in their mean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mogpcpd.engine.carry import Running
from mogpcpd.engine.model import NAN, Aspect, Model, OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from .features import Layout

Side = tuple[tf.Tensor, tf.Tensor]
"""How often each feature was seen on one side of each split, and its mean: [probes, features]."""


@dataclass(frozen=True, kw_only=True)
class FrameModel(Model):
    """A row holds the stream's running totals: how often each feature was seen, and its sum.

    So the page is its own table, and a call of the graph costs nothing for its old rows. The
    features are logarithms and ratios, whose totals keep their precision for years of steps.
    """

    layout: Layout
    features: Any = field(compare=False)
    """Its `rows(frames, carry)` are the features themselves."""
    window: int = field()
    # The graph depends on none of these, so that all sampling rates share one compiled loop.
    block: int = field(compare=False)
    overlap: int = field(compare=False)
    aspects: tuple[Aspect, ...] = field(compare=False)

    @property
    def reach(self) -> int:
        """Half the window, so that the old side always has rows to measure chance on."""
        return self.window // 2

    @property
    def old_rows(self) -> int:
        """One more than the window, for the totals before its first row."""
        return self.window + 1

    def tabulate(self, rows: tf.Tensor) -> tf.Tensor:
        return rows

    def initial_memory(self) -> tf.Tensor:
        return tf.zeros([2 * sum(self._sizes)], tf.float64)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        leaving = _before(segment.table, start) - _before(segment.table, segment.start)
        return segment.memory + leaving

    def sides(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tuple[Side, Side]:
        first, middle, last = (_before(segment.table, at) for at in (starts, splits, stop))
        older = tf.cast(starts == segment.start, tf.float64)[..., None] * segment.memory
        (n_old, old), (n_new, new) = (
            tf.split(side, 2, -1) for side in (middle - first + older, last - middle)
        )
        return (n_old, old / n_old), (n_new, new / n_new)

    def at_rank(self, means: tf.Tensor, weights: float | tuple[float, ...]) -> tf.Tensor:
        """Mean features [probes, features], with each coherence matrix cut down to W W'.

        W holds the leading eigenvectors, by how far they stand above the mean of the others.
        `weights` are what a coherence of 1 counts in each matrix.
        """
        if not (self.layout.ranks and self.layout.n_matrices):
            return means
        mixtures, ranks = self.layout.mixtures, np.array(self.layout.ranks)[:, None]
        size, width = mixtures.shape
        own, coupled = tf.split(means, self._sizes, -1)
        matrices = tf.reshape(observed(coupled)[0], [-1, size, len(ranks), width])
        matrices = tf.transpose(matrices, [0, 2, 1, 3]) + np.reshape(weights, (-1, 1, 1)) * mixtures
        squares, vectors = tf.linalg.eigh(tf.matmul(matrices, matrices, transpose_a=True))
        values, rest = tf.sqrt(tf.maximum(squares, 1e-12)), np.arange(width) < width - ranks
        noise = tf.reduce_sum(values * (rest / np.maximum(width - ranks, 1)), -1, keepdims=True)
        kept = vectors * ((1 - noise / values) * (1.0 - rest))[..., None, :]
        low_rank = tf.transpose(matrices @ tf.matmul(kept, vectors, transpose_b=True), [0, 2, 1, 3])
        return tf.concat([own, tf.reshape(low_rank, coupled.shape)], -1)

    def by_channel(self, parts: tf.Tensor) -> list[tf.Tensor]:
        """[..., features] -> each channel's own and its coherences, [..., channel, feature]."""
        size = self.layout.n_channels
        return [
            tf.reshape(part, [*part.shape[:-1], size, part.shape[-1] // size])
            for part in tf.split(parts, self._sizes, -1)
        ]

    @property
    def _sizes(self) -> list[int]:
        layout = self.layout
        return [layout.n_channels * layout.n_own, layout.n_matrices * layout.mixtures.size]


def mean_gains(old: Side, new: Side) -> tf.Tensor:
    """For each feature, twice the log likelihood ratio of two means to one, at variance 1."""
    (n_old, before), (n_new, after) = old, new
    return tf.where(n_old * n_new > 0, (after - before) ** 2 * n_old * n_new / (n_old + n_new), NAN)


def running_totals(features: np.ndarray, totals: Running) -> np.ndarray:
    """[frame, 2 * features]: the count of each feature so far, and then its sum."""
    seen = np.isfinite(features)
    values = features if seen.all() else np.where(seen, features, 0)
    return totals.sum(np.hstack([seen, values]))


def _before(totals: tf.Tensor, rows: tf.Tensor | int) -> tf.Tensor:
    """The totals before each of these rows. Only a stream's first page is asked for row 0."""
    earlier = tf.gather(totals, tf.maximum(rows - 1, 0))
    return tf.where(tf.expand_dims(rows > 0, -1), earlier, tf.zeros_like(earlier))
