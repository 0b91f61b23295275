"""The spectrum and the coupling of channels on one side of a change."""

import numpy as np
from scipy import signal

from .display import bridged

LEAST_SAMPLES = 8
MOST_POINTS = 200


def spectrum(
    samples: np.ndarray, *, rate: float, window: int, highest: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """Frequencies and Welch's power density, averaged over the traces of `samples` [time, trace].

    A window counts only where four fifths of it were recorded. None if that leaves nothing.
    """
    window = min(window, len(samples))
    if window < LEAST_SAMPLES:
        return None
    frequencies, _, power = signal.spectrogram(
        bridged(samples).T, rate, window="hann", nperseg=window, noverlap=window // 2
    )
    holes = np.lib.stride_tricks.sliding_window_view(np.isnan(samples).T, window, axis=1)
    usable = holes[:, :: window - window // 2].mean(axis=2) <= 0.2
    if not usable.any():
        return None
    density = power.transpose(0, 2, 1)[usable].mean(axis=0)
    shown = np.flatnonzero((frequencies > 0) & (frequencies <= highest))[:MOST_POINTS]
    if len(shown) < 2 or not (density[shown] > 0).all():
        return None
    return frequencies[shown], density[shown]


def coupling(samples: np.ndarray) -> np.ndarray:
    """Correlations [trace, trace] over the times that each pair shares. NaN for a flat trace."""
    present = np.isfinite(samples).astype(float)
    # Taking a sample away keeps the sums exact for a flat trace, and accurate under an offset.
    values = np.nan_to_num(samples - bridged(samples)[:1])
    count, sums, squares = present.T @ present, values.T @ present, (values**2).T @ present
    spread = count * squares - sums**2
    known = (count >= LEAST_SAMPLES) & (spread > 0) & (spread.T > 0)
    root = np.sqrt(np.where(known, spread, np.nan))
    return np.clip((count * (values.T @ values) - sums * sums.T) / root / root.T, -1, 1)
