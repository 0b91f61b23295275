"""How one second of one channel differs from the channel's background."""

import numpy as np

from .background import Background
from .bands import N_BANDS, N_BINS

RISE, SPREAD, SHAPE, UNEVEN = (slice(n * N_BANDS, (n + 1) * N_BANDS) for n in range(4))
PEAK, PITCH, ALPHA, JUMP, RIDGE, LONG_RIDGE, TRANSIENT, ENTROPY, IN_PHASE, QUADRATURE = range(
    UNEVEN.stop, UNEVEN.stop + 10
)
N_MEASURES = QUADRATURE + 1
N_SLOW = 9
"""The bins from 1 Hz whose phases are used."""
EARLIER = 2
"""The seconds before its own that a second is compared with."""
LEAST_FLUX = 0.12
"""The least spectral flux of a live channel. EEG has about 0.45, and a test signal has 0."""

_HERTZ = np.arange(1, N_BINS + 1)
_NEIGHBOURS = np.clip(np.arange(N_BINS)[:, None] + np.arange(-3, 4), 0, N_BINS - 1)
_DETREND = (np.eye(N_BINS) - np.eye(N_BINS)[_NEIGHBOURS].mean(1)).T.astype(np.float32)


def measure(slow: np.ndarray, powers: np.ndarray, background: Background) -> np.ndarray:
    """The measures [second, channel, measure]. NaN if missing, dead or with no background yet.

    The `slow` waves and the `powers` begin `EARLIER` seconds before those measured, which get:

    - RISE: each log band power, less the background's median.
    - SPREAD: the rise that a tenth of the background reaches.
    - SHAPE: each log band power, less their mean.
    - UNEVEN: how far each has moved since the second before.
    - PEAK, PITCH: the height and log frequency of the excess spectrum's maximum, from 2 Hz up.
    - ALPHA: whether that lies from 8 to 13 Hz. JUMP: how far its pitch has moved.
    - RIDGE, LONG_RIDGE: the correlation of the excess spectrum's fine structure with that of one
      and of two seconds before.
    - TRANSIENT: how unevenly the energy lies within the second, from 0 to 1 for an impulse.
    - ENTROPY: of the spectrum, with its 1/f taken out.
    - IN_PHASE, QUADRATURE: the slow waves' coherency with the second before. It keeps its angle
      under a steady rhythm, and so resolves frequencies that lie between the bins.
    """
    # Single precision is quicker, and holds whatever is free of the recording's unit.
    logs = np.log(powers[..., :N_BANDS]).astype(np.float32)
    ratios = np.minimum((powers[..., N_BANDS:] / background.spectrum).astype(np.float32), 1e12)
    excess = np.log1p(ratios)
    now, before = slice(EARLIER, None), slice(EARLIER - 1, -1)
    table = np.empty((len(powers) - EARLIER, powers.shape[1], N_MEASURES), np.float32)
    table[..., RISE], table[..., SPREAD] = logs[now] - background.median, background.spread
    table[..., SHAPE] = logs[now] - _mean(logs[now])[..., None]
    table[..., UNEVEN] = np.abs(logs[now] - logs[before])

    hertz = excess[..., 1:].argmax(-1) + 2
    starts = np.arange(0, excess.size, N_BINS).reshape(hertz.shape)
    pitch, height = np.log(hertz, dtype=np.float32), excess.take(starts + hertz - 1)
    table[..., PEAK], table[..., PITCH] = height[now] - _mean(excess[now]), pitch[now]
    table[..., ALPHA] = (hertz[now] >= 8) & (hertz[now] <= 13)
    # A leap to a harmonic or to noise counts as an octave, however far it goes.
    table[..., JUMP] = np.minimum(np.abs(pitch[now] - pitch[before]), np.log(2))

    fine = excess @ _DETREND
    size = np.sqrt(_dot(fine, fine)) + 1e-9
    for column, earlier in ((RIDGE, before), (LONG_RIDGE, slice(-EARLIER))):
        table[..., column] = _dot(fine[now], fine[earlier]) / (size[now] * size[earlier])
    sizes = background.spectrum[:, :N_SLOW].repeat(2, -1) ** -0.5
    parts = np.clip((slow.view(float) * sizes).astype(np.float32), -1e6, 1e6)
    parts /= np.sqrt(_dot(parts, parts) + 1e-30)[..., None]
    white = parts.view(np.complex64)
    table[..., TRANSIENT] = np.abs(_dot(white[now, :, 1:], white[now, :, :-1].conj()))
    lagged = _dot(white[now], white[before].conj())
    table[..., IN_PHASE], table[..., QUADRATURE] = lagged.real, lagged.imag
    table[..., ENTROPY] = _entropy(ratios[now], background.spectrum)

    dead = _mean(np.abs(excess[now] - excess[before])) < LEAST_FLUX
    table[dead | np.isnan(table[..., PEAK])] = np.nan
    return table


def _entropy(ratios: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    power = ratios * (_HERTZ * spectrum / spectrum[:, :1]).astype(np.float32) + np.float32(1e-30)
    total = np.einsum("...i->...", power)
    return np.log(total) - _dot(power, np.log(power)) / total


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Inner products along the last axis. On so short a one, `einsum` is faster than `sum`."""
    return np.einsum("...i,...i->...", first, second)


def _mean(values: np.ndarray) -> np.ndarray:
    return np.einsum("...i->...", values) / values.shape[-1]
