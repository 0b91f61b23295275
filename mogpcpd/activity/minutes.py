"""What an accelerometer did in each minute: enough for a week's plot, its wear time and ENMO."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.models.spectral.sensors import group_axes

UNITS = {"g": 1.0, "m/s²": 9.80665, "mg": 1000.0}
"""One g in the units that devices write."""


@dataclass(frozen=True, kw_only=True)
class Seconds:
    """Only those that have a sample on every axis, so a long gap takes no room."""

    size: int
    """The samples in one."""
    first: np.ndarray
    """[second]: its first sample."""
    count: np.ndarray
    """[second]: its samples that have every axis."""
    excess: np.ndarray
    """[second, unit]: their sum of the norm's excess over one g, if they are in that of UNITS."""


@dataclass(frozen=True, kw_only=True)
class Minutes:
    """Each array is [minute, axis], in the recording's unit, and NaN where there is no sample."""

    edges: np.ndarray
    """[minute + 1], in samples. The last minute may be short."""
    low: np.ndarray
    """The least of the means of its seconds, which hold little of the sensor's noise."""
    high: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    length: np.ndarray
    """[minute]: the mean length of the means of its seconds, which turning hardly shortens."""
    seconds: Seconds
    unit: str

    @property
    def movement(self) -> np.ndarray:
        """[minute]: the standard deviation of the acceleration, over all its axes."""
        missing = np.isnan(self.variance).all(axis=1)
        return np.where(missing, np.nan, np.sqrt(np.nansum(self.variance, axis=1)))


_last_read: WeakKeyDictionary[Recording, Minutes] = WeakKeyDictionary()


def read_minutes(recording: Recording, span: tuple[int, int]) -> Minutes:
    """Of the first sensor, which is the accelerometer. A table and a plot share one pass."""
    minutes = _last_read.get(recording)
    if minutes is None or (minutes.edges[0], minutes.edges[-1]) != tuple(span):
        minutes = _read(recording, span)
        # An array is quick to read again, and its owner may write to it.
        if recording.path:
            _last_read[recording] = minutes
    return minutes


def _read(recording: Recording, span: tuple[int, int]) -> Minutes:
    axes, rate = list(group_axes(recording.channels)[0]), recording.rate or 1
    second = max(round(rate), 1)
    size = second * max(round(60 * rate / second), 1)
    edges = np.append(np.arange(*span, size), span[1])
    moments = np.full((4, len(edges) - 1, len(axes)), np.nan)
    length = np.full(len(edges) - 1, np.nan)
    firsts, counts, excesses = [np.empty(0, int)], [np.empty(0, int)], [np.empty((0, len(UNITS)))]
    step, done = max(CHUNK_VALUES // 4 // (size * len(recording.channels)), 1), 0
    for start, stop in runs(recording, *span):
        last = -((span[0] - stop) // size)
        for first in range(max((start - span[0]) // size, done), last, step):
            done = min(first + step, last)
            read = recording.read(edges[first], edges[done])
            samples = np.full((len(axes), (done - first) * size), np.nan)
            for row, axis in zip(samples, axes, strict=True):
                row[: len(read)] = read[:, axis]
            count, excess = _excess(samples.reshape(len(axes), -1, second))
            kept = np.flatnonzero(count)
            firsts.append(edges[first] + second * kept)
            counts.append(count[kept])
            excesses.append(excess[kept])
            by_minute = samples.reshape(len(axes), done - first, -1, second)
            moments[:, first:done], length[first:done] = _moments(by_minute)
    seconds = Seconds(
        size=second,
        first=np.concatenate(firsts),
        count=np.concatenate(counts),
        excess=np.concatenate(excesses),
    )
    low, high, mean, variance = moments
    unit = recording.units[axes[0]]
    return Minutes(
        edges=edges,
        low=low,
        high=high,
        mean=mean,
        variance=variance,
        length=length,
        seconds=seconds,
        unit=unit,
    )


def _excess(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From [axis, second, sample]. The unit shows only after the pass, so each is tried."""
    norm = np.sqrt(np.einsum("ast,ast->st", samples, samples))
    sums = [np.fmax(norm - gravity, 0).sum(axis=1) for gravity in UNITS.values()]
    return np.isfinite(norm).sum(axis=1), np.column_stack(sums)


def _moments(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Low, high, mean and variance [4, minute, axis], and the length [minute].

    The samples are [axis, minute, second, sample], and are overwritten.
    """
    missing = ~np.isfinite(samples)
    count = samples.shape[3] - missing.sum(axis=3)
    samples[missing] = 0
    with np.errstate(invalid="ignore"):
        sums = samples.sum(axis=3)
        means, mean = sums / count, sums.sum(axis=2) / count.sum(axis=2)
        samples -= mean[..., None, None]
        samples[missing] = 0
        variance = np.einsum("amst,amst->am", samples, samples) / count.sum(axis=2)
        lengths = np.linalg.norm(means, axis=0)
        length = np.nansum(lengths, axis=1) / np.isfinite(lengths).sum(axis=1)
    ends = np.fmin.reduce(means, axis=2), np.fmax.reduce(means, axis=2)
    return np.stack([*ends, mean, variance]).transpose(0, 2, 1), length
