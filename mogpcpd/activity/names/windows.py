"""Short windows from all over some spans, and the spectra of their frames.

A window is three frames that overlap by half. Its features are the mean of theirs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.engine.holes import bridge_holes, plausible
from mogpcpd.models.spectral.spectra import Frames, Spectra

FRAMES = 3
_FEW = 3
# One read costs about as much as this many more values in another.
_NEAR_VALUES = 2**14


class Windows(NamedTuple):
    firsts: np.ndarray
    """Each window's first sample."""
    owners: np.ndarray
    """The number of its span."""
    inside: np.ndarray
    """Whether a frame counts, [window, frame]. A window may be longer than its span."""


@dataclass(frozen=True)
class Reader:
    """Reads windows from some channels of a recording. A column of None is a missing channel."""

    recording: Recording
    columns: Sequence[int | None]
    spectra: Spectra

    @property
    def length(self) -> int:
        return (FRAMES + 1) * self.spectra.block

    @property
    def bands(self) -> np.ndarray:
        """[frequency, band]. A band that the rate does not reach is NaN."""
        weights = self.spectra.weights.T
        return np.where(weights.any(0), weights, np.nan)

    def place(self, spans: Sequence[tuple[int, int]], most: int) -> Windows:
        """About `most` windows, evenly over the spans but for their gaps, and a few in each."""
        block, length = self.spectra.block, self.length
        bounds, gaps = np.array(spans), np.reshape(self.recording.gaps, (-1, 2)).astype(int)
        begins, ends = _without_gaps(bounds, gaps).T
        room = np.maximum(ends - begins - length, 0)
        pace = max(block, (ends - begins).sum() / most)
        counts = 1 + np.maximum(room // pace, np.minimum(room // length, _FEW - 1)).astype(int)
        owners = np.repeat(np.arange(len(spans)), counts)
        along = (np.arange(len(owners)) - np.searchsorted(owners, owners) + 0.5) / counts[owners]
        middles = _with_gaps((begins + ends)[owners] / 2 + (along - 0.5) * room[owners], gaps)
        middles = np.where((begins < ends)[owners], middles, bounds.mean(1)[owners])
        latest = max(self.recording.n_samples - length, 0)
        firsts = np.clip(middles - length / 2, 0, latest).astype(int)

        starts, stops = bounds[owners].T[..., None]
        frames = firsts[:, None] + block * np.arange(FRAMES)
        overlap = np.minimum(frames + 2 * block, stops) - np.maximum(frames, starts)
        return Windows(firsts, owners, overlap >= 0.9 * overlap.max(1, keepdims=True))

    def frames(
        self, firsts: np.ndarray, extend: Callable[[np.ndarray], np.ndarray] = lambda x: x
    ) -> Iterator[Frames]:
        """The frames of these windows, in order and in batches of bounded size.

        `extend` may add channels to the samples [..., channel].
        """
        widest = max(len(self.columns), len(self.recording.channels))
        size = max(CHUNK_VALUES // 2 // (self.length * widest), 1)
        for at in range(0, len(firsts), size):
            samples = extend(self._samples(firsts[at : at + size]))
            count, _, width = samples.shape
            # The windows lie side by side as channels, so that no frame spans two of them.
            frames = self.spectra.transform(samples.swapaxes(0, 1).reshape(self.length, -1))
            mean = frames.mean.reshape(FRAMES, count, width).swapaxes(0, 1)
            waves = frames.waves.reshape(FRAMES, count, width, -1).swapaxes(0, 1)
            yield Frames(mean.reshape(-1, width), waves.reshape(count * FRAMES, width, -1))

    def _samples(self, firsts: np.ndarray) -> np.ndarray:
        """[window, time, channel], with short holes bridged."""
        length, recording = self.length, self.recording
        there = [at for at, column in enumerate(self.columns) if column is not None]
        taken = [column for column in self.columns if column is not None]
        samples = np.full((len(firsts), length, len(recording.channels)), np.nan)
        steps = np.diff(firsts)
        apart = (steps < 0) | (steps > length + _NEAR_VALUES // len(recording.channels))
        for run in np.split(np.arange(len(firsts)), np.flatnonzero(apart) + 1):
            start = firsts[run[0]]
            read = recording.read(start, firsts[run[-1]] + length)
            for window in run:
                own = read[firsts[window] - start :][:length]
                samples[window, : len(own)] = own
        samples = np.ascontiguousarray(plausible(samples.take(taken, 2)))
        bridge_holes(samples.reshape(-1, len(taken)), length)
        if len(there) == len(self.columns):
            return samples
        padded = np.full((len(firsts), length, len(self.columns)), np.nan)
        padded[..., there] = samples
        return padded


def _without_gaps(samples: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The samples' places on a clock that stands still in every gap."""
    skipped = np.append(0, np.diff(gaps).cumsum())
    begun = np.searchsorted(gaps[:, 0], samples, "right")
    to_come = np.maximum(np.append(0, gaps[:, 1])[begun] - samples, 0)
    return samples - skipped[begun] + to_come


def _with_gaps(places: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The inverse of `_without_gaps`."""
    skipped = np.append(0, np.diff(gaps).cumsum())
    return places + skipped[np.searchsorted(gaps[:, 0] - skipped[:-1], places, "right")]


def mean_by_window(features: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """From [window * frame, feature] to [window, feature]. NaN where no frame has a value."""
    features = features.reshape(-1, FRAMES, features.shape[1])
    counted = inside[: len(features), :, None] & np.isfinite(features)
    counts = counted.sum(1)
    return np.where(counted, features, 0).sum(1) / np.where(counts, counts, np.nan)
