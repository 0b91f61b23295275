"""An LMC whose B_q vary from frame to frame, as those of real signals do.

Each frame's log powers, level and coherences are one draw from a Dirac process, and a change is
one in that process's mean. Their variance is not modelled: the acceptance rule measures it.
"""

from dataclasses import dataclass, field

import numpy as np

from mogpcpd.engine.carry import Running
from mogpcpd.engine.model import NAN, Aspect, Model, OpenSegment, chi_squared_bound
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from .features import Carry, Features, Layout
from .presets import Framing
from .spectra import Frames


@dataclass(frozen=True)
class SpectralModel(Model):
    """A row holds the stream's running totals: how often each feature was seen, and its sum.

    So the page is its own table, and a call of the graph costs nothing for its old rows. The
    features are logarithms and ratios, whose totals keep their precision for years of steps.
    """

    layout: Layout
    framing: Framing
    window: int = field()
    # The graph depends on none of these, so that all sampling rates share one compiled loop.
    features: Features = field(compare=False)
    block: int = field(compare=False)
    overlap: int = field(compare=False)
    aspects: tuple[Aspect, ...] = field(compare=False)

    @classmethod
    def of(cls, features: Features, window: int) -> "SpectralModel":
        spectra, framing = features.spectra, features.framing
        bands = spectra.bands or [None] * spectra.moments
        return cls(
            layout=features.layout,
            framing=framing,
            window=window,
            features=features,
            block=spectra.block,
            overlap=spectra.blocks - 1,
            aspects=(*(("power", band) for band in bands), ("level", None), ("coupling", None)),
        )

    @property
    def reach(self) -> int:
        """Half the window, so that the old side always has rows to measure chance on."""
        return self.window // 2

    @property
    def old_rows(self) -> int:
        """One more than the window, for the totals before its first row."""
        return self.window + 1

    def transform(self, samples: np.ndarray) -> Frames:
        return self.features.spectra.transform(samples)

    def initial_carry(self) -> Carry:
        return Carry()

    def summarize(self, frames: Frames, carry: Carry) -> np.ndarray:
        return running_totals(self.features.rows(frames, carry), carry.totals)

    def tabulate(self, rows: tf.Tensor) -> tf.Tensor:
        return rows

    def initial_memory(self) -> tf.Tensor:
        return tf.zeros([2 * sum(self._sizes)], tf.float64)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        leaving = _before(segment.table, start) - _before(segment.table, segment.start)
        return segment.memory + leaving

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """For each feature, twice the log likelihood ratio of two means to one, at variance 1."""
        first, middle, last = (_before(segment.table, at) for at in (starts, splits, stop))
        older = tf.cast(starts == segment.start, tf.float64)[..., None] * segment.memory
        (n_old, old), (n_new, new) = (
            tf.split(side, 2, -1) for side in (middle - first + older, last - middle)
        )
        step = self._at_rank(new / n_new) - self._at_rank(old / n_old)
        return tf.where(n_old * n_new > 0, step**2 * n_old * n_new / (n_old + n_new), NAN)

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The views: everything, each channel's own features, all coupling, each channel's."""
        own, coupled = self._by_channel(parts)
        own = tf.reduce_mean(own, -1)
        everything = tf.reduce_mean(own, -1, keepdims=True)
        if not self.layout.n_matrices:
            return everything
        coupled = tf.reduce_sum(coupled, -1) / self._n_coherences
        coupling = tf.reduce_mean(coupled, -1, keepdims=True)
        everything += self.framing.coupling_share * (coupling - everything)
        return tf.concat([everything, own, coupling, coupled], -1)

    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        size, own, coupled = self.layout.n_channels, self.layout.n_own, self._n_coherences
        # A pair's coherence stands under both its channels.
        views = [(size * (own + coupled / 2), 1, 1.0)]
        if self.layout.n_matrices:
            narrow = self.framing.narrow_view
            views += [(own, size, narrow)] * size
            views += [(size * coupled / 2, 1, narrow), *[(coupled, size, narrow)] * size]
        freedom, choices, factors = np.transpose(views)
        freedom = 1 / (1 / freedom + 1 / self.framing.most_freedom)
        return factors * chi_squared_bound(freedom, surprise + np.log(choices))

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        gains = observed(self.gains(segment, segment.start, split[None], stop)[0])[0]
        # Many small gains that are chance would otherwise outweigh the few that are the change.
        own, coupled = self._by_channel(tf.maximum(gains - 0.1 * tf.reduce_max(gains), 0.0))
        own = tf.pad(own, [[0, 0], [0, int(not self.layout.level)]])
        weight = self.framing.coupling_share * self.layout.n_own / max(self._n_coherences, 1)
        return tf.concat([own, weight * tf.reduce_sum(coupled, -1, keepdims=True)], -1)

    def _at_rank(self, means: tf.Tensor) -> tf.Tensor:
        """Mean features [probes, features], with each coherence matrix cut down to W W'.

        W holds the leading eigenvectors, by how far they stand above the mean of the others.
        """
        if not (self.layout.ranks and self.layout.n_matrices):
            return means
        mixtures, ranks = self.layout.mixtures, np.array(self.layout.ranks)[:, None]
        size, width = mixtures.shape
        own, coupled = tf.split(means, self._sizes, -1)
        matrices = tf.reshape(observed(coupled)[0], [-1, size, len(ranks), width])
        matrices = tf.transpose(matrices, [0, 2, 1, 3]) + self.framing.coupling * mixtures
        squares, vectors = tf.linalg.eigh(tf.matmul(matrices, matrices, transpose_a=True))
        values, rest = tf.sqrt(tf.maximum(squares, 1e-12)), np.arange(width) < width - ranks
        noise = tf.reduce_sum(values * (rest / np.maximum(width - ranks, 1)), -1, keepdims=True)
        kept = vectors * ((1 - noise / values) * (1.0 - rest))[..., None, :]
        low_rank = tf.transpose(matrices @ tf.matmul(kept, vectors, transpose_b=True), [0, 2, 1, 3])
        return tf.concat([own, tf.reshape(low_rank, coupled.shape)], -1)

    def _by_channel(self, parts: tf.Tensor) -> list[tf.Tensor]:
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

    @property
    def _n_coherences(self) -> int:
        """Of one channel. Its coherence with itself is left at 0."""
        size, width = self.layout.mixtures.shape
        return self.layout.n_matrices * min(width, size - 1)


def running_totals(features: np.ndarray, totals: Running) -> np.ndarray:
    """[frame, 2 * features]: the count of each feature so far, and then its sum."""
    seen = np.isfinite(features)
    values = features if seen.all() else np.where(seen, features, 0)
    return totals.sum(np.hstack([seen, values]))


def _before(totals: tf.Tensor, rows: tf.Tensor | int) -> tf.Tensor:
    """The totals before each of these rows. Only a stream's first page is asked for row 0."""
    earlier = tf.gather(totals, tf.maximum(rows - 1, 0))
    return tf.where(tf.expand_dims(rows > 0, -1), earlier, tf.zeros_like(earlier))
