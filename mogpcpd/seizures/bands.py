"""The engine's one-second spectra as the powers that the annotator compares."""

from itertools import pairwise

import numpy as np

EDGES = (1, 2, 5, 8, 13, 20, 31)
"""Hz. A band runs up to the next edge, without it. All but the first are the `eeg` preset's."""
NAMES = tuple(f"{low}-{high - 1} Hz" if low > 1 else "1 Hz" for low, high in pairwise(EDGES))
N_BANDS = len(NAMES)
N_BINS = 24
"""A rhythm is looked for in the bins from 1 Hz to this."""
_TOP = EDGES[-1] - 1
_MEANS = np.array(
    [(a <= np.arange(1, EDGES[-1])) & (np.arange(1, EDGES[-1]) < b) for a, b in pairwise(EDGES)]
).T / np.diff(EDGES)


def powers(waves: np.ndarray) -> np.ndarray:
    """[second, channel, hertz] -> the mean power in each band, and then the power in each bin.

    NaN where a channel is missing or flat.
    """
    power = waves.real**2 + waves.imag**2
    if power.shape[-1] < _TOP:
        # The recorder's own filter takes the two bins under the Nyquist frequency.
        kept = power[..., :-2]
        above = np.repeat(kept[..., -2:].mean(-1, keepdims=True), _TOP - kept.shape[-1], -1)
        power = np.concatenate([kept, above], -1)
    bands = power[..., :_TOP] @ _MEANS
    # Rounding error is no rhythm, and has to have a logarithm.
    floor = bands @ np.full((N_BANDS, 1), 1e-7 / N_BANDS)
    joined = np.concatenate([bands, power[..., :N_BINS]], -1)
    joined += np.where(floor > 0, floor, np.nan)
    return joined
