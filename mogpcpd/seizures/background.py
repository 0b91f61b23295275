"""The recording's own running background."""

from collections import deque
from math import ceil

import numpy as np

from .spectra import median

LAG = 60
"""Seconds that the background trails by, so that a growing seizure is not compared with itself."""


class Background:
    """The median spectrum of each trace over the last `memory` seconds.

    `level` is decibels [1, trace, bin], and NaN for a trace that has no background yet.
    """

    def __init__(self, *, batch_seconds: float, memory: float) -> None:
        self._levels: deque[np.ndarray] = deque(maxlen=round(memory / batch_seconds))
        self._lag = round(LAG / batch_seconds)
        self.level: np.ndarray | float = np.nan
        self._stale = 0

    def learn(self, power: np.ndarray) -> None:
        """Take a batch's power [frame, trace, bin]."""
        level = _level(power)
        if not np.isnan(level).all():
            self._levels.append(level.astype(np.float32))
            self._stale += 1
            # The median of many batches hardly moves with one more.
            if self._stale > len(self._levels) // 10:
                self._refresh()

    def _refresh(self) -> None:
        count = len(self._levels)
        # Early on there is nothing that old, and the oldest quarter stands in.
        older = np.array(self._levels)[: max(count - self._lag, ceil(count / 4))]
        self.level, self._stale = median(older, axis=0), 0


def _level(power: np.ndarray) -> np.ndarray:
    """Mean decibels [trace, bin] of the frames, smoothed over three bins. NaN if most are."""
    padded = np.concatenate([power[..., :1], power, power[..., -1:]], axis=2)
    decibels = 10 * np.log10((padded[..., :-2] + power + padded[..., 2:]) / 3)
    count = np.sum(~np.isnan(decibels), axis=0)
    return np.nansum(decibels, axis=0) / np.where(2 * count > len(power), count, np.nan)
