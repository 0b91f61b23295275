"""Simulated signals of three channels, on the time scale of each preset."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

import mogpcpd


@dataclass(frozen=True)
class Scale:
    preset: str
    rate: float | None
    segment: int
    """Samples in a segment."""
    margin: int
    """How far a change may be placed from the truth."""

    def noise(self, segments=1, seed=0, channels=3):
        rng = np.random.default_rng(seed)
        white = rng.normal(size=(2, round(segments * self.segment), channels))
        return 2 * gaussian_filter1d(white[0], 1.0, axis=0) + 0.3 * white[1]

    def amplitudes(self, *gains, seed=0):
        return self.noise(len(gains), seed) * np.repeat(gains, self.segment)[:, None]

    def detect(self, samples, **options):
        return mogpcpd.detect(samples, rate=self.rate, preset=self.preset, **options).changes

    def detector(self, **options):
        return mogpcpd.Detector(rate=self.rate, preset=self.preset, **options)

    def check(self, changes, *boundaries):
        """The changes lie at these ends of segments, and nowhere else."""
        found, wanted = [c.index for c in changes], [b * self.segment for b in boundaries]
        assert len(found) == len(wanted), (found, wanted)
        assert np.abs(np.subtract(found, wanted)).max(initial=0) <= self.margin, (found, wanted)
        assert all(np.isfinite(change.score) for change in changes)


# No segment ends where a block does.
EEG = Scale("eeg", 128.0, 40 * 128 + 37, 64)
MOTION = Scale("motion", 50.0, 20 * 50 + 9, 25)
SERIES = Scale("series", None, 150, 8)
SCALES = [EEG, MOTION, SERIES]


def smooth(random, times, lengthscale):
    """Nearly a draw from a Matern 3/2 process of variance 1, as a sum of random waves."""
    frequencies, phases = random.standard_t(3, 200) / lengthscale, random.uniform(0, 2 * np.pi, 200)
    return np.cos(np.outer(times, frequencies) + phases).sum(1) / 10
