"""A stream of samples as the spectra of half-overlapping frames."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

BATCH = 10
"""Frames that are always computed together, so that the size of a chunk never matters."""
HIGHEST = 30
"""Hz. Mains hum, and most of the power of muscle, lie above."""
MOST_MISSING = 0.3
FEWEST_TO_REFERENCE = 8


class Spectrogram:
    """Power [frame, trace, bin]. Frame `i` is centred on sample `(i + 1) * hop`.

    The traces are the channels. With enough of them, their median is taken out of each, which
    uncovers a focal rhythm, and follows as a last trace, which keeps a generalized one.
    A frame that is flat, largely missing or a copy of another channel's is NaN.
    """

    def __init__(self, *, rate: float, n_channels: int, seconds: float) -> None:
        self.hop = round(rate * seconds / 2)
        self.resolution = rate / (2 * self.hop)
        # A recorder's own filter takes the last tenth below the Nyquist frequency.
        self.n_bins = int(min(HIGHEST, 0.45 * rate) / self.resolution) + 1
        self._taper = np.hanning(2 * self.hop + 1)[:-1]
        self._pending = np.empty((n_channels, (BATCH + 1) * self.hop))
        self._filled = 0

    def update(self, samples: np.ndarray) -> Iterator[np.ndarray]:
        """Each batch that the samples [time, channel] complete."""
        size = self._pending.shape[1]
        while len(samples):
            piece, samples = np.split(samples, [size - self._filled])
            self._pending[:, self._filled : self._filled + len(piece)] = piece.T
            self._filled += len(piece)
            if self._filled == size:
                power = self._power(self._pending)
                self._pending[:, : self.hop] = self._pending[:, -self.hop :]
                self._filled = self.hop
                yield power

    def finish(self) -> Iterator[np.ndarray]:
        """The last, shorter batch, if there is one."""
        filled, self._filled = self._filled, 0
        if filled >= 2 * self.hop:
            yield self._power(self._pending[:, :filled])

    def _frames(self, values: np.ndarray) -> np.ndarray:
        """[channel, time] -> [frame, channel, time]."""
        return sliding_window_view(values, 2 * self.hop, axis=1)[:, :: self.hop].swapaxes(0, 1)

    def _power(self, samples: np.ndarray) -> np.ndarray:
        missing = ~np.isfinite(samples)
        holed = missing.any()
        frames = self._frames(_bridged(samples, missing) if holed else samples)
        usable = np.ptp(frames, axis=2) > 0
        if holed:
            usable &= self._frames(missing).mean(axis=2) <= MOST_MISSING
        tapered = frames - frames.mean(axis=2, keepdims=True)
        tapered *= self._taper
        spectra = np.ascontiguousarray(fft.rfft(tapered)[..., : self.n_bins])
        spectra[~(usable & _originals(spectra))] = complex(np.nan, np.nan)
        if len(samples) >= FEWEST_TO_REFERENCE:
            common = median(spectra.view(float), axis=1).view(complex)
            spectra = np.concatenate([spectra - common, common], axis=1)
        power = spectra.real**2 + spectra.imag**2
        # Rounding error is no rhythm, and has to have a logarithm.
        power += 1e-9 * power.max(axis=2, keepdims=True)
        power[power == 0] = np.nan
        return power


def _originals(spectra: np.ndarray) -> np.ndarray:
    """Whether each channel [channel] is no copy or mirror image, which would be a second vote."""
    sizes = np.abs(spectra).sum(axis=(0, 2))
    order = np.argsort(sizes, kind="stable")
    original = np.ones(len(sizes), bool)
    original[order[1:]] = sizes[order[:-1]] < sizes[order[1:]] * (1 - 1e-9)
    return original


def median(values: np.ndarray, axis: int) -> np.ndarray:
    """`np.nanmedian` with `keepdims`, many times faster on short axes, and silent on all NaN."""
    ordered = np.sort(values, axis=axis)
    count = np.sum(~np.isnan(ordered), axis=axis, keepdims=True)
    below, above = (np.take_along_axis(ordered, i // 2, axis) for i in (count - 1, count))
    return np.ascontiguousarray((below + above) / 2)


def _bridged(samples: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """The samples [channel, time] with straight lines across their holes."""
    bridged = np.where(missing, 0, samples)
    for row, holes in zip(bridged, missing, strict=True):
        if holes.any() and not holes.all():
            row[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), row[~holes])
    return bridged
