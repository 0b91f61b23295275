"""What each channel of a recording has been like lately, leaving out its seizures."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .bands import N_BANDS, N_BINS

FIRST = 8
"""Seconds at the start, which only serve as the first background."""
LAG = 30
"""Seconds that the background trails by, so that a growing seizure is not compared with itself."""
ROWS, THINNING = 150, 4
"""The background is this many seconds. Once it is full, one in four enters: ten minutes in all."""
LONGEST_SEIZURE = 3600
"""Seconds. What lasts longer is more likely a new state of things, and becomes background."""
WHITE = 2.0
"""A dead lead's log band powers from 2 Hz up lie within this of each other."""
FAINT = 2.0
"""A second this far under the background, in mean log power, is of a lead that has come off."""
SHIFTED, STALE_AFTER = 1.5, 90
"""A background is stale once nine in ten of this many seconds lie so far to one side of it."""
_FEWEST = 5
_EARLY_REVISIONS, _REVISION = (FIRST, 16, 24, 32, 48, 64, 96), 64


@dataclass
class Background:
    """Each channel's typical spectrum, revised at fixed seconds so that chunks never matter."""

    learnt: np.ndarray
    """Log powers [second, channel, band or bin]."""
    waiting: np.ndarray
    """The powers of the seconds that are too recent to learn."""
    ictal: np.ndarray
    """Whether each of those lies in a seizure."""
    median: np.ndarray
    """The median log band power, [channel, band]. It and the next two are NaN until known."""
    spread: np.ndarray
    """How far the 90th percentile lies above it."""
    spectrum: np.ndarray
    """The typical power [channel, bin]."""
    n_seconds: int = 0
    withheld: int = 0
    """Seconds that have been left out since any was learnt."""

    @classmethod
    def empty(cls, n_channels: int) -> Self:
        none = np.empty((0, n_channels, N_BANDS + N_BINS))
        bands, bins = (np.full((n_channels, size), np.nan) for size in (N_BANDS, N_BINS))
        return cls(none.astype(np.float32), none, np.empty(0, bool), bands, bands.copy(), bins)

    @property
    def room(self) -> int:
        """The seconds that may be added before the next revision."""
        later = (self.n_seconds // _REVISION + 1) * _REVISION
        return next((n for n in _EARLY_REVISIONS if n > self.n_seconds), later) - self.n_seconds

    def add(self, powers: np.ndarray, ictal: np.ndarray, span: int) -> None:
        """Add at most `room` seconds. An `ictal` one keeps the `span` up to it unlearnt."""
        full = len(powers) == self.room
        self.n_seconds += len(powers)
        self.waiting = np.concatenate([self.waiting, powers])
        self.ictal = np.concatenate([self.ictal, ictal])
        for row in np.flatnonzero(ictal) + len(self.ictal) - len(ictal):
            self.ictal[max(row + 1 - span, 0) : row] = True
        if full:
            self._learn()

    def _learn(self) -> None:
        # Early on there is nothing a whole lag old, and the older half stands in.
        recent = min(LAG, self.n_seconds // 2, self.n_seconds - FIRST)
        due, stale = len(self.waiting) - recent, self._stale()
        ictal, rows = self.ictal[:due], self.waiting[:due]
        self.waiting, self.ictal = self.waiting[due:], self.ictal[due:]
        self.withheld = self.withheld + due if ictal.all() else 0
        if self.withheld > LONGEST_SEIZURE:
            self.learnt, self.withheld = self.learnt[:0], 0
        else:
            rows = rows[~ictal]
        if not len(rows):
            return
        thinned = len(self.learnt) == ROWS and not stale.any()
        new = np.log(rows[:: THINNING if thinned else 1]).astype(np.float32)
        self.learnt[:, stale] = np.nan
        new[self._unfit(new) & ~stale] = np.nan
        leaving = self.learnt[: max(len(self.learnt) + len(new) - ROWS, 0)]
        # A channel that has nothing new keeps what it had.
        np.copyto(new[: len(leaving)], leaving, where=np.isnan(new[: len(leaving)]))
        self.learnt = np.concatenate([self.learnt, new])[-ROWS:]
        self._revise()

    def _stale(self) -> np.ndarray:
        """Which channels have had another gain or contact for long. A dead lead's hiss is none."""
        if len(self.waiting) < STALE_AFTER or self.ictal.any():
            return np.zeros(len(self.median), bool)
        logs = np.log(self.waiting[::THINNING, :, 1:N_BANDS])
        shifts = (logs - self.median[:, 1:]).mean(-1)
        stale = np.maximum((shifts > SHIFTED).mean(0), (shifts < -SHIFTED).mean(0)) >= 0.9
        if stale.any():
            was, now = self.median[stale, 1:], np.nanmean(logs[:, stale], 0)
            stale[stale] = (np.ptp(now, axis=1) >= WHITE) | (np.ptp(was, axis=1) < WHITE)
        return stale

    def _unfit(self, logs: np.ndarray) -> np.ndarray:
        """Which [second, channel] are faint, or the scraps of a channel that is mostly missing."""
        shifts = (logs[..., 1:N_BANDS] - self.median[:, 1:]).mean(-1)
        scraps = (np.isnan(shifts).mean(0) > 0.5) & (shifts > SHIFTED)
        return (shifts < -FAINT) | scraps

    def _revise(self) -> None:
        counts = np.isfinite(self.learnt[..., 0]).sum(0)
        unknown = np.where(counts < _FEWEST, np.nan, 0)[:, None]
        ordered, channels = np.sort(self.learnt[..., :N_BANDS], 0), np.arange(len(counts))
        self.median = ordered[counts // 2, channels] + unknown
        self.spread = ordered[9 * counts // 10, channels] - self.median
        bins = self.learnt[..., N_BANDS:]
        total = (np.sum if counts.min() == len(bins) else np.nansum)(bins, 0, float)
        # The mean log of an exponential variable is the log of its mean, less Euler's constant.
        self.spectrum = np.exp(total / np.maximum(counts, 1)[:, None] + np.euler_gamma + unknown)
