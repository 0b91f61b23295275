"""An LMC whose B_q vary from frame to frame, as those of real signals do.

Each frame's log powers, level and coherences are one draw from a Dirac process, and a change is
one in that process's mean. Their variance is not modelled: the acceptance rule measures it.
"""

from dataclasses import dataclass, field

import numpy as np

from mogpcpd.engine.model import OpenSegment, chi_squared_bound
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed

from .features import Carry, Features
from .presets import Framing
from .spectra import Frames
from .totals import FrameModel, mean_gains, running_totals


@dataclass(frozen=True, kw_only=True)
class SpectralModel(FrameModel):
    """Its features have a preset's weights, and are judged together across the bands."""

    framing: Framing
    features: Features = field(compare=False)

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

    def transform(self, samples: np.ndarray) -> Frames:
        return self.features.spectra.transform(samples)

    def initial_carry(self) -> Carry:
        return Carry()

    def summarize(self, frames: Frames, carry: Carry) -> np.ndarray:
        return running_totals(self.features.rows(frames, carry), carry.totals)

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        sides = self.sides(segment, starts, splits, stop)
        return mean_gains(*((n, self.at_rank(mean, self.framing.coupling)) for n, mean in sides))

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The views: everything, each channel's own features, all coupling, each channel's."""
        own, coupled = self.by_channel(parts)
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
        own, coupled = self.by_channel(tf.maximum(gains - 0.1 * tf.reduce_max(gains), 0.0))
        own = tf.pad(own, [[0, 0], [0, int(not self.layout.level)]])
        weight = self.framing.coupling_share * self.layout.n_own / max(self._n_coherences, 1)
        return tf.concat([own, weight * tf.reduce_sum(coupled, -1, keepdims=True)], -1)

    @property
    def _n_coherences(self) -> int:
        """Of one channel. Its coherence with itself is left at 0."""
        size, width = self.layout.mixtures.shape
        return self.layout.n_matrices * min(width, size - 1)
