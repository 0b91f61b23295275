"""The spectrogram and the aEEG of each side, a few columns at a time."""

import math
from collections.abc import Callable

import numpy as np

from . import aeeg
from .frames import HOP_SECONDS, Framer
from .sides import Sides, capped_mean

SHOWN = slice(2, None)
"""The bins from 0.5 Hz. Below that there is only what is left of the drift."""
ALLOWANCE = 2.0
"""In amplitude: see `capped_mean`."""
GROUP = 64
"""The columns that are measured together, if they have no more than `GROUP_FRAMES`."""
GROUP_FRAMES = 2048


def measure_eeg(
    framer: Framer, sides: Sides, width: int, report: Callable[[int], None]
) -> tuple[np.ndarray, np.ndarray]:
    """Decibels [side, column, bin] and margins [side, column, 2], in columns of `width` frames.

    `report` is told how many columns are done.
    """
    columns = math.ceil(framer.count / width)
    power = np.empty((len(sides.names), columns, len(framer.frequencies[SHOWN])))
    margins = np.empty((len(sides.names), columns, 2))
    step = min(max(GROUP_FRAMES // width, 1), GROUP)
    for first in range(0, columns, step):
        last = min(first + step, columns)
        each_power, each_margins = _derivations(framer, len(sides.plus), width, first, last)
        for side, rows in enumerate(sides.rows):
            power[side, first:last] = capped_mean(each_power[rows], ALLOWANCE**2)
            margins[side, first:last] = capped_mean(each_margins[rows], ALLOWANCE)
        report(last)
    if framer.frequencies[-1] < aeeg.BAND[1]:
        margins[:] = np.nan
    return 10 * np.log10(np.where(power > 0, power, np.nan)), margins


def colour_range(decibels: np.ndarray) -> tuple[float, float]:
    """Round ends, 40 dB apart or more, that neither an artefact nor a quiet hour sets."""
    known = decibels[np.isfinite(decibels)]
    low, high = np.quantile(known, [0.05, 0.995]) if known.size else (-10, 30)
    bottom = 5.0 * math.floor(low / 5)
    top = 5.0 * math.ceil(high / 5)
    return max(bottom, top - 50), max(top, bottom + 40)


def _derivations(
    framer: Framer, count: int, width: int, first: int, last: int
) -> tuple[np.ndarray, np.ndarray]:
    """The density of power [derivation, column, bin], and margins [derivation, column, 2]."""
    frequencies, length = framer.frequencies, len(framer.taper)
    total = np.zeros((count, last - first, len(frequencies[SHOWN])))
    used = np.zeros((count, last - first, 1))
    around = max(math.ceil((aeeg.EPOCH_SECONDS / HOP_SECONDS - width) / 2), 0)
    numbers, amplitudes = [], []
    for frames in framer.frames(first * width - around, last * width + around):
        numbers.append(frames.numbers)
        amplitude = aeeg.peak_to_peak(frames.spectra, frequencies, length)
        amplitudes.append(np.where(frames.alive, amplitude, np.nan))
        alive = frames.alive.any(axis=2, keepdims=True)
        power = np.square(np.abs(frames.spectra[..., SHOWN]) * alive, dtype=float)
        columns = frames.numbers // width - first
        for column in range(max(columns[0], 0), min(columns[-1] + 1, last - first)):
            own = slice(*np.searchsorted(columns, [column, column + 1]))
            # A mean keeps a seizure that fills part of a column, where a median would not.
            total[:, column] += power[:, own].sum(axis=1)
            used[:, column] += alive[:, own].sum(axis=1)

    margins = np.full((count, last - first, 2), np.nan)
    if numbers:
        number, amplitude = np.concatenate(numbers), np.concatenate(amplitudes, axis=1)
        for column in np.flatnonzero(used.any(axis=(0, 2))):
            start = (first + column) * width
            own = slice(*np.searchsorted(number, [start - around, start + width + around]))
            margins[:, column] = aeeg.margins(amplitude[:, own].reshape(count, -1))
    density = 2 / (frequencies[1] * length * np.square(framer.taper, dtype=float).sum())
    return density * total / np.where(used, used, np.nan), np.where(used, margins, np.nan)
