"""How much an accelerometer moved in each column."""

from collections.abc import Callable

import numpy as np

from mogpcpd.activity.minutes import Minutes
from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording


def intensity_of_minutes(minutes: Minutes, width: int) -> np.ndarray:
    """The root mean square of the deviations of each `width` minutes."""
    variance = minutes.movement**2
    cuts = np.arange(0, len(variance), width)
    count = np.add.reduceat(np.isfinite(variance), cuts, dtype=int)
    return np.sqrt(np.add.reduceat(np.nan_to_num(variance), cuts) / np.where(count, count, np.nan))


def read_intensity(
    recording: Recording, axes: list[int], edges: np.ndarray, report: Callable[[int], None]
) -> np.ndarray:
    """Each column's standard deviation, over all the axes. `report` is told how many are done."""
    intensity = np.full(len(edges) - 1, np.nan)
    step = max(CHUNK_VALUES // (int(edges[1] - edges[0]) * len(recording.channels)), 1)
    for first in range(0, len(intensity), step):
        own = edges[first : first + step + 1]
        if any(start < stop for start, stop in runs(recording, own[0], own[-1])):
            samples = np.ascontiguousarray(recording.read(own[0], own[-1])[:, axes].T)
            intensity[first : first + step] = _deviations(samples, own - own[0])
        report(first + len(own) - 1)
    return intensity


def _deviations(samples: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Of samples [axis, time], between each two edges."""
    known, cuts = np.isfinite(samples), edges[:-1]
    count = np.add.reduceat(known, cuts, axis=1, dtype=int)
    mean = np.add.reduceat(np.where(known, samples, 0), cuts, axis=1) / np.maximum(count, 1)
    centred = np.where(known, samples - np.repeat(mean, np.diff(edges), axis=1), 0)
    variance = np.add.reduceat(centred**2, cuts, axis=1) / np.maximum(count, 1)
    return np.where(count.any(axis=0), np.sqrt(variance.sum(axis=0)), np.nan)
