"""The statistic on a regular clock: the cross-periodogram, weighted by S_q / S^2.

S_q is the periodogram that latent q is expected to have, and S is their sum. Within a band
the weight of a band-limited latent is flat, which gives the presets' `Spectra`.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, fftpack
from scipy.signal import fftconvolve

from mogpcpd.engine.holes import LARGEST
from mogpcpd.models.spectral.spectra import VALUES_AT_ONCE, taper

from .statistics import Statistics, mean_variance

TAIL = 0.005
"""For speed, a latent leaves out this much of its information at each end of the spectrum."""


class Fourier:
    def __init__(
        self,
        covariances: np.ndarray,
        block: int,
        blocks: int,
        coupled: list[int],
        mixtures: np.ndarray,
    ) -> None:
        """`covariances` are [latent, lag], over two frames or more."""
        self._block, self._window = block, taper(block, blocks)
        spectra = expected_spectra(covariances, self._window)
        shares, variances = spectra / spectra.sum(0), spectra.sum(1)
        told = np.cumsum(shares**2, 1) / (shares**2).sum(1, keepdims=True)
        shares[(told < TAIL) | (np.pad(told[:, :-1], [(0, 0), (1, 0)]) > 1 - TAIL)] = 0
        self.weights = shares / spectra.sum(0) * (variances / shares.sum(1))[:, None]
        """[latent, frequency from 1], such that a power is a variance."""
        self.freedom = 2 * shares.sum(1) ** 2 / (shares**2).sum(1)
        self._moves = np.array([mean_variance(own, block) for own in covariances]) / variances
        self._coupled, self._mixtures = coupled, mixtures
        # In the order of `fftpack.rfft`: the mean, and then each real and imaginary part.
        self._packed = np.zeros((len(spectra), len(self._window)), np.float32)
        self._packed[:, 1 : 1 + 2 * spectra.shape[1]] = self.weights.repeat(2, 1)
        self._bins = [
            slice(own.argmax(), len(own) - own[::-1].argmax()) for own in self._packed > 0
        ]

    def __call__(self, samples: np.ndarray) -> Statistics:
        frames = sliding_window_view(samples, len(self._window), axis=0)[:: self._block]
        # Each piece stays in the processor's cache from its transform to its products.
        count = max(2 * VALUES_AT_ONCE // frames[0].size, 1)
        mean, size = np.empty((2, *frames.shape[:2]))
        power = np.empty((*mean.shape, len(self.weights)))
        coherence = np.empty((*mean.shape, len(self._coupled), self._mixtures.shape[1]))
        with np.errstate(all="ignore"):
            for some in (slice(at, at + count) for at in range(0, len(frames), count)):
                mean[some], size[some], waves = self._transform(frames[some])
                power[some] = np.square(waves) @ self._packed.T
                for at, q in enumerate(self._coupled):
                    coherence[some, :, at] = self._coherence(waves, power[some, :, q, None], q)
            power *= size[..., None] ** 2
        return Statistics(mean, power, coherence, power @ self._moves, np.zeros_like(mean))

    def _transform(self, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of frames [frame, channel, sample]: the mean, the size, and the waves over that size.

        Centred and scaled, a frame loses nothing in single precision, which is twice as quick.
        """
        mean = frames @ (self._window / self._window.sum())
        centred = np.subtract(frames, mean[..., None], order="C")
        size = np.sqrt(np.einsum("fcs,fcs->fc", centred, centred))
        units = np.empty(frames.shape, np.float32)
        np.multiply(centred, 1 / size[..., None], out=units, casting="same_kind")
        # Rounding leaves a constant a trace of power, and a huge value would overflow a square.
        usable = size + np.abs(mean) < LARGEST
        units[~(usable & (size > 1e-13 * np.abs(mean)))] = 0
        units *= self._window.astype(np.float32)
        mean, size = np.where(usable, [mean, size], np.nan)
        return mean, size, fftpack.rfft(units, overwrite_x=True)

    def _coherence(self, waves: np.ndarray, power: np.ndarray, latent: int) -> np.ndarray:
        """[frame, channel, mixture], from waves and their power in the same units."""
        mixtures, bins = self._mixtures, self._bins[latent]
        gain, turned = np.where(power > 0, power**-0.5, 0), waves[..., bins].swapaxes(1, 2)
        weighted = waves[..., bins] * self._packed[latent, bins]
        if len(mixtures) == mixtures.shape[1]:
            product = (weighted @ turned) * gain.swapaxes(1, 2)
        else:
            product = weighted @ (turned @ (gain * mixtures).astype(np.float32))
        return gain * product - (gain > 0) * mixtures


def expected_spectra(covariances: np.ndarray, window: np.ndarray) -> np.ndarray:
    """[latent, frequency from 1]: the mean squared transform of a tapered frame less its mean."""
    size = len(window)
    both_ways = np.hstack([covariances[:, size - 1 : 0 : -1], covariances[:, :size]])
    lagged = both_ways * fftconvolve(window, window[::-1])
    folded = lagged[:, size - 1 :] + np.pad(lagged[:, : size - 1], [(0, 0), (1, 0)])
    plain, leak = fft.rfft(folded).real, fft.rfft(window) / window.sum()
    with_mean = fft.rfft(window * fftconvolve(both_ways, window[None], "valid", 1))
    spectra = plain - 2 * (with_mean * leak.conj()).real + plain[:, :1] * abs(leak) ** 2
    # Rounding would leave a smooth latent with negative power at high frequencies.
    return np.maximum(spectra[:, 1 : (size + 1) // 2], 1e-12 * covariances[:, :1] / size)
