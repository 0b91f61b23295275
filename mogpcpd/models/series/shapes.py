"""The shapes of a cycle: which of some inducing windows each short window lies nearest."""

from dataclasses import dataclass
from typing import Self

import numpy as np

SHORTEST, MOST_POINTS = 6, 32
"""Of a window. A longer one is averaged down."""
FLAT = 0.02
"""Added to a window's deviation, as a share of the channel's, so that a flat one has no shape."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """Inducing windows of one width, drawn from one channel of the recording itself."""

    width: int
    floor: float
    places: np.ndarray
    """The sample in the middle of each."""
    windows: np.ndarray

    @classmethod
    def drawn(cls, places: np.ndarray, values: np.ndarray, width: int, count: int) -> Self:
        """From excerpts [piece, time] of the channel, whose sample numbers are `places`."""
        width, floor = max(width, SHORTEST), FLAT * float(np.nan_to_num(deviation(values)))
        inside = np.arange(values.size).reshape(values.shape)[:, width // 2 : -width // 2].ravel()
        # RandomState's stream never changes, so neither does a result.
        chosen = np.random.RandomState(width).choice(inside, count, replace=len(inside) < count)
        windows = _windows(values.ravel(), chosen, width, floor)
        return cls(width, floor, places.ravel()[chosen], np.nan_to_num(windows))

    def shares(self, values: np.ndarray, middles: np.ndarray, first: int) -> np.ndarray:
        """[row, inducing window]: the share of a row's windows that lie nearest to each.

        `middles` [row, window] are places in `values`, which begin at sample `first`.
        """
        windows = _windows(values, middles.ravel(), self.width, self.floor)
        whole, count = np.isfinite(windows[:, 0]), len(self.places)
        distances = (self.windows**2).sum(1) - 2 * np.nan_to_num(windows) @ self.windows.T
        # A window would always be nearest to itself, and mark its own place as a segment.
        samples = first + middles.ravel()
        lows, highs = np.searchsorted(samples, [self.places - self.width, self.places + self.width])
        for inducing in np.flatnonzero(lows < highs):
            distances[lows[inducing] : highs[inducing], inducing] = np.inf
        cells = np.repeat(count * np.arange(len(middles)), middles.shape[1]) + distances.argmin(1)
        counts = np.bincount(cells[whole], minlength=len(middles) * count).reshape(-1, count)
        totals = counts.sum(1, keepdims=True)
        return counts / np.where(totals, totals, np.nan)


def deviation(values: np.ndarray) -> float:
    """Of the values that are there, or NaN."""
    there = values[np.isfinite(values)]
    return float(there.std()) if len(there) else np.nan


def _windows(values: np.ndarray, middles: np.ndarray, width: int, floor: float) -> np.ndarray:
    """[window, point], less their level and scale. One that lacks a sample is NaN."""
    stride = -(-width // MOST_POINTS)
    means = np.convolve(values, np.full(stride, 1 / stride), "same")
    windows = means[middles[:, None] + np.arange(-width // 2, width // 2, stride)]
    windows -= windows.mean(1, keepdims=True)
    return (windows / (windows.std(1, keepdims=True) + floor + 1e-300)).astype(np.float32)
