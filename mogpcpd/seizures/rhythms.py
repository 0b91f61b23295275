"""Following ridges through time, and keeping those that behave like a seizure."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from .ages import Band
from .ridges import LENGTH, LOWEST, RIDGE, peak_heights, ridge_heights, tallest_ridge
from .spectra import Spectrogram

ENOUGH = 10
"""The evidence that a rhythm needs: decibels above `RIDGE`, summed over its ridges."""
DRIFT = 1.25
"""A rhythm evolves when its highest frequency is this many times its lowest."""
LEAP = 2
"""Bins. A longer step is to a harmonic or to another rhythm, and is no evolution."""
FEWEST_FRAMES = 5
MANY = 4
"""From this many channels on, a rhythm has to show in more than one."""
HALF_COVERED = 6
"""Decibels that a frame loses when a rhythm starts or stops at its centre."""
NAMED_WITHIN = 8
"""Decibels below the strongest channel, down to which channels are named."""


@dataclass(frozen=True)
class Rhythm:
    """Times are seconds from the stream's first sample."""

    start: float
    stop: float
    evidence: float
    channels: tuple[int, ...]


class _Run:
    """Ridges that overlap in time."""

    def __init__(self, first: int) -> None:
        self.first, self.last = first, first - 1
        self.frames, self.evidence, self.evolves = 0, 0.0, False
        self._levels: np.ndarray | float = 0.0
        self._counts: np.ndarray | int = 0
        self._pitch = self._lowest = self._highest = np.inf

    def leaps_to(self, pitch: float) -> bool:
        return abs(pitch - self._pitch) > LEAP

    def extend(self, frames: np.ndarray, pitch: float, levels: np.ndarray) -> None:
        """Add a ridge, with the height and the power along it [frame, 2, trace] in decibels."""
        new = frames > self.last
        self.last = max(self.last, int(frames[-1]))
        self.frames += int(new.sum())
        self._levels += np.nansum(levels[new], axis=0)
        self._counts += np.sum(~np.isnan(levels[new]), axis=0)
        if self.leaps_to(pitch):
            self._lowest = self._highest = pitch
        self._pitch = pitch
        self._lowest, self._highest = min(self._lowest, pitch), max(self._highest, pitch)
        # A steady rhythm between two bins shows now in one, now in the other.
        self.evolves |= self._highest >= max(DRIFT * self._lowest, self._lowest + 2)

    def channels(self, n_channels: int) -> tuple[int, ...]:
        """Those that show the rhythm, the largest first. A loose one is large, but has no peak."""
        height, power = np.asarray(self._levels / np.maximum(self._counts, 1))
        seen = np.asarray(self._counts)[1] > 0
        shown = np.where(seen & (height >= min(0, height[seen].max())), power, -np.inf)
        # A rhythm that is largest in the channels' median is in all of them.
        named = seen if shown.argmax() == n_channels else shown >= shown.max() - NAMED_WITHIN
        return tuple(int(i) for i in np.argsort(-power[:n_channels], kind="stable") if named[i])


class RhythmTracker:
    """Collects the `rhythms` of one band."""

    def __init__(
        self, band: Band, spectrogram: Spectrogram, *, n_channels: int, shortest: float
    ) -> None:
        self.rhythms: list[Rhythm] = []
        self._band, self._n_channels = band, n_channels
        resolution = spectrogram.resolution
        self._bins = slice(round(band.low / resolution), round(band.high / resolution) + 1)
        self._hop = 0.5 / resolution
        self._fewest_frames = max(FEWEST_FRAMES, ceil(round(shortest / self._hop, 1)))
        self._recent: np.ndarray | None = None
        self._n_frames = 0
        self._run: _Run | None = None

    def update(self, gain: np.ndarray, power: np.ndarray) -> None:
        """Take the next frames' gain and power [frame, trace, bin], in decibels."""
        heights = peak_heights(gain, self._bins, broad=self._band.broad, caution=self._band.caution)
        new = np.stack([heights, power[..., self._bins]], axis=1)
        if self._recent is None:
            self._recent = np.full((LENGTH - 1, *new.shape[1:]), LOWEST, new.dtype)
        joined = np.concatenate([self._recent, new])
        self._recent = joined[1 - LENGTH :]
        ridges = ridge_heights(joined[:, 0])
        # Channels that are off cannot second a rhythm, so they are not asked to.
        live = np.sum(~np.isnan(power[:, : self._n_channels, 0]).all(axis=0))
        lone = self._band.lone or live < MANY
        reached = ridges.max(axis=1) if lone else spread_level(ridges, self._n_channels)
        for offset, height in enumerate(reached.tolist()):
            first = self._n_frames + offset - LENGTH + 1
            if self._run and first > self._run.last + 1:
                self.finish()
            if height > RIDGE:
                window = joined[offset : offset + LENGTH]
                self._follow(window, first, int(ridges[offset].argmax()), height - RIDGE)
        self._n_frames += len(ridges)

    def finish(self) -> None:
        """Judge the run of ridges in progress."""
        run, self._run = self._run, None
        if run is None or run.evidence < ENOUGH or run.frames < self._fewest_frames:
            return
        if run.evolves or not self._band.must_evolve:
            start, stop = (run.first + 0.5) * self._hop, (run.last + 1.5) * self._hop
            channels = run.channels(self._n_channels)
            self.rhythms.append(Rhythm(start, stop, run.evidence, channels))

    def _follow(self, window: np.ndarray, first: int, trace: int, evidence: float) -> None:
        """Add the ridge in one trace of a window [LENGTH, 2, trace, bin] from frame `first` on."""
        frames, bins = tallest_ridge(window[:, 0, trace])
        # A loud rhythm shows in frames that it barely touches, which would make it seem longer.
        power = np.nan_to_num(window[frames, 1, trace, bins], nan=-np.inf)
        covered = np.flatnonzero(power >= np.sort(power)[3 * len(power) // 4] - HALF_COVERED)
        frames, bins = (values[covered[0] : covered[-1] + 1] for values in (frames, bins))
        pitch, run = self._bins.start + float(np.median(bins)), self._run
        # A normal rhythm does not become part of the seizure that interrupts it.
        if run is None or (self._band.must_evolve and not run.evolves and run.leaps_to(pitch)):
            run = self._run = _Run(first + int(frames[0]))
        run.evidence += evidence
        run.extend(first + frames, pitch, window[frames, :, :, bins])


def spread_level(values: np.ndarray, n_channels: int) -> np.ndarray:
    """The level [frame] that several channels reach in values [frame, trace], or their median.

    What only one electrode of many shows is that electrode's own fault.
    """
    several = 1 if n_channels < MANY else max(2, n_channels // 32)
    reached = np.sort(values[:, :n_channels], axis=1)[:, -several]
    return np.maximum(reached, values[:, -1]) if values.shape[1] > n_channels else reached
