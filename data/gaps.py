"""A run of missing samples as an array that takes no memory, and no time to pass over."""

from collections.abc import Iterator

import numpy as np

from .recording import CHUNK_VALUES, Recording


def gap(n_samples: int, n_channels: int) -> np.ndarray:
    """NaN [time, channel], read-only. Any slice of it is a gap too."""
    return np.broadcast_to(np.nan, (n_samples, n_channels))


def is_gap(samples: np.ndarray) -> bool:
    return bool(samples.size and not any(samples.strides) and np.isnan(samples[0, 0]))


def runs(recording: Recording, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """The spans from `start` to `stop` between the long gaps in the clock. Some may be empty."""
    for first, last in recording.gaps:
        first, last = max(first, start), min(last, stop)
        if (last - first) * len(recording.channels) > CHUNK_VALUES // 16:
            yield start, first
            start = last
    yield start, stop


def chunks_and_gaps(recording: Recording, start: int, stop: int) -> Iterator[np.ndarray]:
    """The samples of `recording.chunks`, with each long gap in the clock as one `gap`."""
    for first, last in runs(recording, start, stop):
        if start < first:
            yield gap(first - start, len(recording.channels))
        yield from recording.chunks(first, last)
        start = last


def spread(recording: Recording, start: int, stop: int, count: int, length: int) -> np.ndarray:
    """The first samples of `count` pieces of this length, evenly over all but the long gaps."""
    firsts, lasts = np.transpose(list(runs(recording, start, stop)))
    ends = np.cumsum(lasts - firsts)
    places = np.linspace(0, max(ends[-1] - length, 0), count).round().astype(int)
    run = np.minimum(np.searchsorted(ends, places, "right"), len(ends) - 1)
    return np.clip(lasts[run] - ends[run] + places, start, stop - length)
