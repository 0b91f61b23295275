"""The `eeg` and `motion` presets: a Dirac process over the log scales of blocks."""

import math
from dataclasses import dataclass

import numpy as np

from ..engine.method import Aspect
from ..engine.runtime import tf
from .base import ClosedForm
from .significance import surprise
from .sums import from_first, observed, prefix_sums


@dataclass(frozen=True)
class BandEvidence(ClosedForm):
    n_channels: int
    block: int
    bands: tuple[tuple[float, float], ...]
    window: int = 64
    lag: int = 0

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        return tuple(("power", band) for band in self.bands)

    def threshold(self, interval: float, min_steps: int) -> float:
        return math.log(interval) + 8

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        blocks = tf.reshape(samples, [-1, self.block, self.n_channels])
        blocks -= tf.reduce_mean(blocks, 1, keepdims=True)
        taper = np.hanning(self.block + 2)[1:-1] ** 0.5
        spectra = tf.signal.rfft(tf.transpose(blocks, [0, 2, 1]) * taper)
        frequencies = np.fft.rfftfreq(self.block)
        inside = np.array([(low <= frequencies) & (frequencies < high) for low, high in self.bands])
        power = tf.math.real(spectra) ** 2 + tf.math.imag(spectra) ** 2
        scales = tf.math.log(tf.tensordot(power, inside.T.astype(float), 1) + 1e-100)
        return tf.reshape(scales, [-1, self.n_channels * len(self.bands)])

    def tabulate(self, rows: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        values, seen = observed(from_first(rows))
        return prefix_sums(tf.stack([seen, values, values**2], 1)), values

    def _split(
        self, table: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tuple[tf.Tensor, tf.Tensor]:
        middle = tf.gather(table[0], splits)
        n1, s1, q1 = tf.unstack(middle - tf.gather(table[0], start), axis=1)
        n2, s2, q2 = tf.unstack(tf.gather(table[0], stop) - middle, axis=1)
        m1, m2 = s1 / (n1 + 1e-9), s2 / (n2 + 1e-9)
        spread = (q1 - s1 * m1 + q2 - s2 * m2 + 2.0) / (n1 + n2 + 2)
        return n1 * n2 / (n1 + n2 + 1e-9) * (m2 - m1) ** 2 / spread / 2, (m2 - m1) / spread

    def weigh(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        splits: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        gains = self._split(table, start, splits, stop)[0]
        return surprise(tf.reduce_mean(gains, -1) * 8, 8.0)

    def leanings(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        return tf.reduce_sum(table[1] * self._split(table, start, split[None], stop)[1], -1)

    def explain(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        return tf.reshape(self._split(table, start, split[None], stop)[0], [self.n_channels, -1])
