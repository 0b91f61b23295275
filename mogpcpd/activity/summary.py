"""The level, covariance and spectrum of a stretch of a recording, in bounded memory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Missing samples are left out. A channel with none has NaN throughout."""

    count: np.ndarray
    """The samples that are there, [channel]."""
    level: np.ndarray
    """The mean, [channel]."""
    covariance: np.ndarray
    """[channel, channel]"""
    spectrum: np.ndarray
    """Welch's estimate of the power at each of `np.fft.rfftfreq(window)`, [frequency, channel]."""


def summarize(recording: Recording, start: int, stop: int, *, window: int) -> Summary:
    width = len(recording.channels)
    count, level, weight = np.zeros((3, width))
    scatter, pairs = np.zeros((2, width, width))
    spectrum = np.zeros((window // 2 + 1, width))
    for first, last in _pieces(recording, start, stop, max(CHUNK_VALUES // width, 2 * window)):
        samples = recording.read(first, last)
        there = np.isfinite(samples)
        more = there.sum(axis=0)
        mean = np.where(there, samples, 0).sum(axis=0) / np.maximum(more, 1)
        centred = np.where(there, samples - mean, 0)
        # Chan's update, which keeps its precision under a large offset.
        share = more / np.maximum(count + more, 1)
        shift = (mean - level) * np.sqrt(count * share)
        scatter += centred.T @ centred + np.outer(shift, shift)
        pairs += there.T.astype(float) @ there
        level, count = level + share * (mean - level), count + more
        power, energy = _periodograms(centred, there, window)
        spectrum, weight = spectrum + power, weight + energy
    return Summary(
        count=count,
        level=np.where(count > 0, level, np.nan),
        covariance=scatter / np.where(pairs > 0, pairs, np.nan),
        spectrum=2 * spectrum / window / np.where(weight > 0, weight, np.nan),
    )


def _pieces(recording: Recording, start: int, stop: int, most: int) -> Iterator[tuple[int, int]]:
    for first, last in runs(recording, start, stop):
        edges = np.linspace(first, last, math.ceil((last - first) / most) + 1)
        yield from pairwise(edges.round().astype(int).tolist())


def _periodograms(
    centred: np.ndarray, there: np.ndarray, window: int
) -> tuple[np.ndarray, np.ndarray]:
    """The sum of the periodograms [frequency, channel], and of their tapers' energy [channel]."""
    size = min(window, len(centred))
    count = math.ceil(2 * (len(centred) - size) / size) + 1
    rows = np.linspace(0, len(centred) - size, count).round().astype(int)[:, None] + np.arange(size)
    taper = np.hanning(size + 2)[1:-1, None]
    transform = np.fft.rfft(centred[rows] * taper, window, axis=1)
    return (np.abs(transform) ** 2).sum(axis=0), (there[rows] * taper**2).sum(axis=(0, 1))
