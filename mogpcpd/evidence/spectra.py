"""What a frame of samples says about a band LMC: its Whittle estimate of each B_q.

The diagonal of B_q gives a log power for each channel, and the rest a coherence for each pair.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mogpcpd.engine.runtime import tf

from .pairs import channel_pairs

FLAT = -np.inf
"""The log power of a channel that does not move."""
SHRINKAGE = 0.95
"""Of coherence, to keep that of a duplicated channel finite."""


@dataclass(frozen=True)
class Spectra:
    n_channels: int
    edges: tuple[int, ...]
    """Band q holds the frequencies from edges[q] up to edges[q + 1], in cycles a frame."""
    blocks: int
    """Blocks in a frame. A frame ends with every block, so several overlap."""
    phases: bool
    """Whether coherence is complex and by band, or one real number for all the bands."""

    @cached_property
    def counts(self) -> np.ndarray:
        """Independent complex coefficients in each band. The taper ties neighbours together."""
        window = taper(240) ** 2
        ties = np.abs(np.fft.fft(window) / window.sum()) ** 2
        widths = np.diff(self.edges)
        return np.array([n**2 / ties[np.subtract.outer(range(n), range(n))].sum() for n in widths])

    @cached_property
    def power_variances(self) -> np.ndarray:
        """Of a band's log power from frame to frame: the trigamma function of its count."""
        return 1 / self.counts + 1 / (2 * self.counts**2) + 1 / (6 * self.counts**3)

    @cached_property
    def coherence_variances(self) -> np.ndarray:
        """Of Fisher's z between unrelated channels. For a band of few coefficients it is low."""
        counts = np.repeat(self.counts, 2) if self.phases else self.counts.sum(keepdims=True)
        return SHRINKAGE**2 / (2 * counts - 0.5)

    @cached_property
    def redundancy(self) -> float:
        """How many overlapping frames are worth one that stands alone."""
        window = taper(240)
        ties = np.correlate(window, window, "full")
        ties = (ties[239 :: 240 // self.blocks] / ties[239]) ** 2
        return float(2 * ties.sum() - 1)

    def measure(self, samples: tf.Tensor, block: int) -> tuple[tf.Tensor, ...]:
        """Log power [frame, channel, band], coherence [frame, pair, part], mean and variance.

        `samples` [time, channel] start with the blocks that the first frame reaches back to.
        """
        frames = tf.reshape(samples, [-1, block, self.n_channels])
        if self.blocks > 1:
            frames = tf.concat(
                [frames[i : i + 1 - self.blocks or None] for i in range(self.blocks)], 1
            )
        # One product tapers, centres and transforms, and skips the frequencies that no band holds.
        basis = _basis(block * self.blocks, self.edges[0], self.edges[-1])
        transformed = tf.matmul(tf.constant(basis), frames)
        mean, waves = transformed[:, 0], transformed[:, 1:]
        bands = tf.split(waves, 2 * np.diff(self.edges), axis=1)
        power = tf.stack([tf.reduce_sum(band * band, 1) for band in bands], -1)
        total = tf.reduce_sum(power, -1)
        # Rounding leaves a constant a trace of power.
        flat = (total <= (1e-14 * mean) ** 2)[..., None]
        power = tf.where(flat, tf.zeros_like(power), power + 1e-12 * total[..., None])
        return tf.math.log(power), self._coherence(bands, power), mean, total

    def _coherence(self, bands: list[tf.Tensor], power: tf.Tensor) -> tf.Tensor:
        """Fisher's z of it, which has one variance whatever its mean. NaN beside a flat channel."""
        scales = tf.where(power > 0, tf.math.rsqrt(power), tf.constant(np.nan, tf.float64))
        units = [band * scales[:, None, :, q] for q, band in enumerate(bands)]
        if self.phases:
            products = [(unit, other) for unit in units for other in (unit, _delayed(unit))]
        else:
            shares = np.sqrt(self.counts / self.counts.sum())
            pooled = tf.concat([unit * share for unit, share in zip(units, shares, strict=True)], 1)
            products = [(pooled, pooled)]
        first, second = channel_pairs(self.n_channels)
        size, cells = self.n_channels**2, first * self.n_channels + second
        parts = [
            tf.gather(tf.reshape(tf.matmul(a, b, transpose_a=True), [-1, size]), cells, axis=1)
            for a, b in products
        ]
        coherence = SHRINKAGE * tf.stack(parts, -1)
        return tf.math.log((1 + coherence) / (1 - coherence)) / 2


def taper(size: int) -> np.ndarray:
    """Tukey's window, flat over its middle half."""
    from_end = np.minimum(np.arange(size), np.arange(size)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(4 * from_end / size, 1)) ** 2


def _basis(size: int, lowest: int, beyond: int) -> np.ndarray:
    """[1 + 2 frequencies, size]: the mean, then a cosine and a sine for each frequency."""
    window = taper(size)
    angles = 2 * np.pi * np.outer(np.arange(lowest, beyond), np.arange(size)) / size
    waves = np.stack([np.cos(angles), np.sin(angles)], 1).reshape(-1, size) * window
    mean = window / window.sum()
    waves -= np.outer(waves.sum(1), mean)
    return np.vstack([mean, waves * np.sqrt(2 / size / (window**2).sum())])


def _delayed(waves: tf.Tensor) -> tf.Tensor:
    """Coefficients [frame, 2 frequencies, channel] of the same waves, a quarter cycle later."""
    turn = np.kron(np.eye(waves.shape[1] // 2), [[0, -1], [1, 0]])
    return tf.matmul(tf.constant(turn), waves)
