"""What an accelerometer did in each minute: enough for a week's plot, and for its wear time."""

from dataclasses import dataclass

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.models.spectral.sensors import group_axes


@dataclass(frozen=True, kw_only=True)
class Minutes:
    """Each array is [minute, axis], in the recording's unit, and NaN where there is no sample."""

    edges: np.ndarray
    """[minute + 1], in samples. The last minute may be short."""
    low: np.ndarray
    high: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    unit: str

    @property
    def movement(self) -> np.ndarray:
        """[minute]: the standard deviation of the acceleration, over all its axes."""
        missing = np.isnan(self.variance).all(axis=1)
        return np.where(missing, np.nan, np.sqrt(np.nansum(self.variance, axis=1)))


def read_minutes(recording: Recording, span: tuple[int, int]) -> Minutes:
    """Of the first sensor, which is the accelerometer. One pass, in bounded memory."""
    axes, size = list(group_axes(recording.channels)[0]), round(60 * (recording.rate or 1))
    edges = np.append(np.arange(*span, size), span[1])
    low, high, mean, variance = np.full((4, len(edges) - 1, len(axes)), np.nan)
    step = max(CHUNK_VALUES // (size * len(recording.channels)), 1)
    for start, stop in runs(recording, *span):
        last = -((span[0] - stop) // size)
        for first in range((start - span[0]) // size, last, step):
            own = slice(first, min(first + step, last))
            samples = np.full((len(axes), (own.stop - first) * size), np.nan)
            read = recording.read(edges[first], edges[own.stop])
            samples[:, : len(read)] = read.T[axes]
            samples = samples.reshape(len(axes), -1, size)
            low[own], high[own] = np.fmin.reduce(samples, 2).T, np.fmax.reduce(samples, 2).T
            there = ~np.isnan(samples)
            count = np.where(there.any(axis=2), there.sum(axis=2), np.nan)
            level = np.sum(samples, axis=2, where=there) / count
            squares = np.sum((samples - level[..., None]) ** 2, axis=2, where=there)
            mean[own], variance[own] = level.T, (squares / count).T
    unit = recording.units[axes[0]]
    return Minutes(edges=edges, low=low, high=high, mean=mean, variance=variance, unit=unit)
