"""What a frame of samples says about an LMC: Whittle's estimate of each B_q.

The diagonal of B_q is each channel's power, and the rest gives the channels' coherence.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from mogpcpd.engine.holes import LARGEST

Band = tuple[float, float]
"""In cycles a sample."""
VALUES_AT_ONCE = 2**16
"""A transform of no more stays in the processor's cache, and is three times as quick."""


class Frames(NamedTuple):
    mean: np.ndarray
    """[frame, channel]"""
    waves: np.ndarray
    """Complex [frame, channel, frequency]. Their squared sizes add up to the frame's variance."""


@dataclass(frozen=True)
class Spectra:
    """Each latent q is a band, or a spectral moment: the variance of the q-th difference."""

    block: int
    blocks: int
    bands: tuple[Band, ...] = ()
    moments: int = 0

    @cached_property
    def weights(self) -> np.ndarray:
        """The weight of each frequency's power in each latent: [latent, frequency from 1]."""
        size = self.block * self.blocks
        frequencies = np.arange(1, (size + 1) // 2) / size
        if self.moments:
            return np.sin(np.pi * frequencies) ** (2 * np.arange(self.moments)[:, None])
        inside = np.array([(low <= frequencies) & (frequencies < high) for low, high in self.bands])
        return inside[:, : np.flatnonzero(inside.any(0)).max(initial=-1) + 1].astype(float)

    def transform(self, samples: np.ndarray) -> Frames:
        """The tapered Fourier transform of each frame, NaN where a channel is missing."""
        window, response = self._taper
        frames = sliding_window_view(samples, len(window), axis=0)[:: self.block]
        mean = np.empty(frames.shape[:2])
        waves = np.empty((*mean.shape, len(response) - 1), complex)
        # NumPy's loop is slow over a few channels, unless both factors have them.
        windows = np.repeat(window[:, None], samples.shape[1], 1)
        count = max(VALUES_AT_ONCE // windows.size, 1)
        with np.errstate(invalid="ignore", over="ignore"):
            for some in (slice(at, at + count) for at in range(0, len(frames), count)):
                whole = fft.rfft(frames[some].swapaxes(1, 2) * windows, axis=1)
                mean[some], waves[some] = (
                    whole[:, 0].real,
                    whole[:, 1 : len(response)].swapaxes(1, 2),
                )
            mean /= response[0].real
            waves -= mean[..., None] * response[1:]
            size = np.sqrt(_squared_norms(waves))
        # Rounding leaves a constant a trace of power, and a huge value would overflow a square.
        waves[size < 1e-14 * np.abs(mean)] = 0
        unusable = ~(size + np.abs(mean) < LARGEST)
        waves[unusable], mean[unusable] = np.nan, np.nan
        return Frames(mean, waves)

    def power(self, waves: np.ndarray) -> np.ndarray:
        """The diagonal of each B_q: [frame, channel, latent]."""
        return np.square(waves.view(float)) @ self.weights.T.repeat(2, 0)

    def coherence(
        self, waves: np.ndarray, power: np.ndarray, mixtures: np.ndarray, *, pooled: bool
    ) -> np.ndarray:
        """Each channel's coherence with `mixtures` [channel, m]: [frame, channel, latent, m].

        It is complex, or if `pooled` the real part's mean over the latents. The waves must be 0
        where missing. A `power` above their own shrinks it, as noise in each channel would.
        """
        gains = np.divide(1, power, out=np.zeros_like(power), where=power > 0)
        if pooled:
            shares = self.weights.sum(1, keepdims=True) / self.weights.sum()
            units = [waves.view(float) * self._scaled(gains, (shares * self.weights).repeat(2, 1))]
        else:
            units = [
                waves[..., bins] * np.sqrt(gains[..., q, None] * self.weights[q, bins])
                for q, bins in enumerate(self._bins)
            ]
        products = []
        for unit in units:
            mixed = unit if len(mixtures) == mixtures.shape[1] else mixtures.T @ unit
            # Of an array and its own transpose, NumPy takes a route that is slow at this size.
            product = unit @ np.conjugate(mixed.swapaxes(1, 2), order="C")
            products.append(product - _squared_norms(unit)[..., None] * mixtures)
        return np.stack(products, 2)

    def _scaled(self, gains: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The root of `gains @ weights`. Bands do not overlap, so they need only a root each."""
        return np.sqrt(gains @ weights) if self.moments else np.sqrt(gains) @ np.sqrt(weights)

    @cached_property
    def _bins(self) -> list[slice]:
        """The frequencies that each latent has any weight in."""
        return [slice(own.argmax(), len(own) - own[::-1].argmax()) for own in self.weights > 0]

    @cached_property
    def _taper(self) -> tuple[np.ndarray, np.ndarray]:
        """The window, scaled so that powers are variances, and its own transform."""
        window = taper(self.block, self.blocks)
        return window, fft.rfft(window)[: self.weights.shape[1] + 1]


def taper(block: int, blocks: int) -> np.ndarray:
    size = block * blocks
    # Frames that do not overlap taper their outer quarters only, so as to lose few samples.
    ramp = size / (2 if blocks > 1 else 4)
    from_end = np.minimum(np.arange(size), np.arange(size)[::-1]) + 0.5
    window = np.sin(np.pi / 2 * np.minimum(from_end / ramp, 1)) ** (1 if blocks > 1 else 2)
    return window * np.sqrt(2 / size / (window**2).sum())


def _squared_norms(values: np.ndarray) -> np.ndarray:
    """Squared norms along the last axis. On so short a one, `einsum` is faster than `sum`."""
    parts = values.view(float)
    return np.einsum("...i,...i->...", parts, parts)
