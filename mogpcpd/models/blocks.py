"""Models of fast signals, which take blocks of samples as independent of each other."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf
from mogpcpd.evidence.sums import from_first, observed

from .closed_form import ClosedFormModel, Sums, plausible
from .moments import Moments, Running, Whitened
from .whitening import Whitening


@dataclass(frozen=True, kw_only=True)
class BlockModel(ClosedFormModel):
    """A row holds a block's first sample, and the moments of the block about that sample."""

    n_channels: int
    coupled: bool
    block: int
    window: int = 64

    def measure(self, blocks: tf.Tensor) -> tf.Tensor:
        """[step, sample, channel] -> packed moments [step, candidate, group, ...]."""
        raise NotImplementedError

    @property
    def layout(self) -> tuple[int, int]:
        """The candidates, and the independent parts of a block."""
        raise NotImplementedError

    @property
    def _shape(self) -> list[int]:
        (candidates, parts), size = self.layout, self.group_size
        return [candidates, parts * self.n_channels // size, 5 + size, size]

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        samples = plausible(samples[:, : self.n_channels])
        blocks = tf.reshape(samples, [-1, self.block, self.n_channels])
        # A channel with a hole is left out of the block whole.
        first = blocks[:, :1] + 0 * tf.reduce_sum(blocks, 1, keepdims=True)
        moments = tf.reshape(self.measure(blocks - first), [-1, math.prod(self._shape)])
        return tf.concat([first[:, 0], moments], 1)

    def tabulate(self, rows: tf.Tensor) -> Sums:
        first = from_first(rows[:, : self.n_channels])
        offsets = tf.tile(observed(first)[0], [1, self.layout[1]])
        offsets = tf.reshape(offsets, [rows.shape[0], 1, -1, self.group_size])
        packed = tf.reshape(observed(rows[:, self.n_channels :])[0], [-1, *self._shape])
        return Sums(Running.of(Moments.unpack(packed).about(-offsets).packed()), first)


@dataclass(frozen=True, kw_only=True)
class GridModel(BlockModel):
    """The model of `SampleModel` within each block."""

    whitening: Whitening

    @property
    def layout(self) -> tuple[int, int]:
        return len(self.whitening.candidates), 1

    @property
    def least(self) -> int:
        return math.ceil((self.group_size + 1) / self.block)

    @property
    def n_parameters(self) -> int:
        return self.n_channels + self.n_covariances + 2 * (len(self.whitening.candidates) > 1)

    def measure(self, blocks: tf.Tensor) -> tf.Tensor:
        # One block at a time: all of them under every candidate would take gigabytes.
        return tf.map_fn(
            lambda block: self.whitening.moments(block, coupled=self.coupled, holes=False),
            blocks,
            parallel_iterations=1,
        )


@dataclass(frozen=True, kw_only=True)
class BandModel(BlockModel):
    """An LMC of band-limited latents, by Whittle's likelihood.

    A block's cosine transform has nearly independent coefficients, and those in band q have a
    covariance in proportion to B_q.
    """

    bands: tuple[tuple[float, float], ...]
    """In cycles a sample. They do not overlap."""
    noise: bool
    """Whether the frequencies outside every band count, as noise in each channel."""
    level: bool
    """Whether the means of the blocks count, with a mean and a variance for each channel."""

    @cached_property
    def parts(self) -> list[np.ndarray]:
        """The coefficients of each band, then those of the noise and the level, if they count."""
        indices = np.arange(1, self.block)
        frequencies = indices / (2 * self.block)
        inside = [(low <= frequencies) & (frequencies < high) for low, high in self.bands]
        parts = [indices[chosen] for chosen in inside]
        if self.noise and (outside := ~np.any(inside, 0)).any():
            parts.append(indices[outside])
        return parts + [np.array([0])] * self.level

    @property
    def layout(self) -> tuple[int, int]:
        return 1, len(self.parts)

    @property
    def least(self) -> int:
        narrowest = min(len(part) for part in self.parts[: len(self.bands)])
        return max(math.ceil((self.group_size + 1) / narrowest), 1 + self.level)

    @property
    def n_parameters(self) -> int:
        diagonal = len(self.parts) - len(self.bands) + self.level
        return len(self.bands) * self.n_covariances + diagonal * self.n_channels

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        bands = [*self.bands, *[None] * (len(self.parts) - len(self.bands))]
        kinds = ("level", "power", "coupling")
        return tuple((kind, None if kind == "level" else band) for band in bands for kind in kinds)

    def measure(self, blocks: tf.Tensor) -> tf.Tensor:
        values, present = observed(blocks)
        present = present[:, :1]
        angles = np.pi * (np.arange(self.block) + 0.5) / self.block
        groups = []
        for number, part in enumerate(self.parts):
            is_level = part[0] == 0
            basis = np.cos(part[:, None] * angles) * np.sqrt((2 - is_level) / self.block)
            whitened = Whitened(
                values=tf.einsum("kt,stc->skc", tf.constant(basis), values),
                units=present * is_level * self.block**0.5,
                present=present * len(part),
                log_gain=0 * present,
                apart=tf.reduce_max(present, -1, keepdims=True) - present
                if number < len(self.bands)
                else present,
            )
            groups.append(whitened.summed(coupled=self.coupled))
        return tf.concat(groups, 1)[:, None]

    def explain(
        self, table: Sums, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        shares = tf.reshape(self.shares(table, start, split, stop), [-1, self.n_channels, 3])
        return tf.reshape(tf.transpose(shares, [1, 0, 2]), [self.n_channels, -1])
