"""Amplitude-integrated EEG, as a cerebral function monitor draws it."""

import numpy as np
from scipy import fft

from .frames import PARTS

BAND = (2, 15)
MARGINS = (0.05, 0.95)
"""The quantiles of the amplitude at the edges of the band that is drawn."""
EPOCH_SECONDS = 15
"""Margins are of at least this long, so that they take in both a burst and a suppression."""
_POINTS = 128
"""Of a frame's envelope: 32 a second."""


def aeeg_height(microvolts: np.ndarray) -> np.ndarray:
    """The clinical scale from 0 to 1: linear to 10 µV at half height, logarithmic to 100."""
    tens = np.clip(microvolts, 0, 100) / 10
    return (np.minimum(tens, 1) + np.log10(np.maximum(tens, 1))) / 2


def aeeg_unit(margins: np.ndarray, unit: str) -> float:
    """What stands for 1 µV on that scale: in an unknown unit, a power of ten that fits the band."""
    upper = margins[..., 1][margins[..., 1] > 0]
    if unit == "µV" or not upper.size:
        return 1.0
    return 10.0 ** round(np.log10(np.median(upper) / 25))


def asymmetric_gain(frequencies: np.ndarray) -> np.ndarray:
    """1 at 10 Hz, rising by 12 dB a decade to offset the EEG's own fall. 0 from 1 Hz outside."""
    inside = np.minimum(frequencies - BAND[0], BAND[1] - frequencies)
    return (frequencies / 10) ** (12 / 20) * np.sin(np.pi / 2 * np.clip(inside + 1, 0, 1)) ** 2


def peak_to_peak(spectra: np.ndarray, frequencies: np.ndarray, length: int) -> np.ndarray:
    """The mean amplitude of each half-second [..., part] in the middle of frames of this length."""
    # Positive frequencies alone give half the analytic signal, whose size is half a peak to peak.
    gain = (4 / length * asymmetric_gain(frequencies)).astype(np.float32)
    analytic = fft.ifft(spectra * gain, _POINTS, norm="forward")
    envelope = np.abs(analytic[..., _POINTS // 4 : -_POINTS // 4])
    return envelope.reshape(*envelope.shape[:-1], PARTS, -1).mean(axis=-1)


def margins(amplitudes: np.ndarray) -> np.ndarray:
    """The lower and upper margin [derivation, 2] of amplitudes [derivation, time], NaN aside."""
    last = np.maximum(np.isfinite(amplitudes).sum(axis=1, keepdims=True) - 1, 0)
    return np.take_along_axis(np.sort(amplitudes), np.rint(last * MARGINS).astype(int), axis=1)
