"""What a tuned method is given of a recording: its samples, or their log band powers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy import signal

from experiments.baselines.base import hold_missing

from .cases import Case

PREFIX_SECONDS = 30
PREFIX_SAMPLES = 300


@dataclass(frozen=True, kw_only=True)
class Series:
    values: np.ndarray
    """[row, feature]"""
    start: float
    step: float
    """The time from one row to the next."""
    prefix: int
    """The rows from which a method learns its scale."""

    def time(self, row: int) -> float:
        return self.start + row * self.step


class Input(Protocol):
    @property
    def name(self) -> str: ...

    def __call__(self, case: Case) -> Series: ...


@dataclass(frozen=True)
class Samples:
    """The samples, filtered causally and decimated to about `rate` if one is given."""

    rate: float | None = None
    name: str = "samples"

    def __call__(self, case: Case) -> Series:
        values = hold_missing(case.samples())
        factor = max(round(case.rate / self.rate), 1) if self.rate else 1
        if factor > 1 and len(values):
            low_pass = signal.butter(4, 0.8 / factor, output="sos")
            # Without its offset, the signal does not ring as the filter starts.
            values = signal.sosfilt(low_pass, values - values[0], axis=0)[::factor]
        return _series(case, values, factor)


@dataclass(frozen=True, kw_only=True)
class BandPowers:
    """The log power of each block in the bands between `edges`, in Hz.

    The logs are averaged over channels, so that one setting serves any number of them.
    """

    edges: Sequence[float]
    seconds: float = 1.0
    name: str = "band powers"

    def __call__(self, case: Case) -> Series:
        samples, size = hold_missing(case.samples()), max(round(self.seconds * case.rate), 2)
        if len(samples) < size:
            return _series(case, np.empty((0, 1)), size)
        blocks = samples[: len(samples) // size * size].reshape(-1, size, samples.shape[1])
        frequencies, density = signal.periodogram(blocks, case.rate, "hann", axis=1)
        bands = [(low <= frequencies) & (frequencies < high) for low, high in pairwise(self.edges)]
        power = np.stack([density[:, band].sum(axis=1) for band in bands if band.any()], axis=1)
        # A flat block has no power to take the log of, so it repeats the block before it.
        logs = np.log(np.where(np.ptp(blocks, axis=1)[:, None] > 0, power + 1e-300, np.nan))
        logs = hold_missing(logs.reshape(len(logs), -1))
        return _series(case, logs.reshape(power.shape).mean(axis=2), size)


def _series(case: Case, values: np.ndarray, samples_per_row: int) -> Series:
    step = samples_per_row / case.rate
    prefix = max(round(PREFIX_SECONDS / step), 2) if case.recording.rate else PREFIX_SAMPLES
    return Series(values=values, start=case.start, step=step, prefix=prefix)
