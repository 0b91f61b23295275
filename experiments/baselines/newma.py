"""NEWMA with its adaptive threshold (Keriven, Garreau and Poli, 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.spatial.distance import pdist

from .base import Baseline, Detection, between

CHUNK = 512


@cache
def forgetting_rates(window: int) -> tuple[float, float]:
    """The fast and slow rates whose averages weigh a sample `window` steps old equally."""
    peak = 1 / (window + 1)

    def slow_for(fast: float) -> float:
        def excess(log_rate: float) -> float:
            decay = np.log1p(-np.exp(log_rate)) - np.log1p(-fast)
            return log_rate - np.log(fast) + window * decay

        return float(np.exp(brentq(excess, -10.0 * window, np.log(peak))))

    def bound(fast: float) -> float:
        slow = slow_for(fast)
        slow_old, fast_old = (1 - slow) ** window, (1 - fast) ** window
        return (np.sqrt(fast + slow) + slow_old**2 - fast_old**2) / (slow_old - fast_old)

    # The bound is flat, so the grid decides the fourth digit.
    grid = np.geomspace(1.001 * peak, np.exp(-0.01), 1000)
    fast = float(min(grid, key=bound) + peak) / 2
    return fast, slow_for(fast)


def count_frequencies(window: int) -> int:
    return max(int(1 / (4 * sum(forgetting_rates(window)) ** 2)), 1)


def draw_frequencies(head: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Frequencies [count, channel] of a Gaussian kernel as wide as the median distance."""
    bandwidth = np.median(pdist(head)) or 1.0
    return np.random.default_rng(seed).normal(size=(count, head.shape[1])) / bandwidth


def squared_distances(
    values: np.ndarray, frequencies: np.ndarray, window: int, prefix: int
) -> np.ndarray:
    """The squared distance [time] between the two averages, which start at the prefix's mean."""

    def features(rows: np.ndarray) -> np.ndarray:
        phases = frequencies @ rows.T
        return np.vstack([np.cos(phases), np.sin(phases)])

    fast, slow = forgetting_rates(window)
    centre = features(values[:prefix]).mean(axis=1, keepdims=True)
    # The difference of two first-order filters is one filter of second order.
    numerator, denominator = [fast - slow, slow - fast], np.poly([1 - fast, 1 - slow])
    state = np.zeros((len(centre), 2))
    pieces = []
    for begin in range(0, len(values), CHUNK):
        centred = features(values[begin : begin + CHUNK]) - centre
        difference, state = lfilter(numerator, denominator, centred, zi=state)
        pieces.append(np.einsum("ft,ft->t", difference, difference))
    return np.concatenate(pieces) / len(frequencies)


def rising_edges(squared: np.ndarray, rate: float, deviations: float) -> np.ndarray:
    """The samples at which the statistic climbs over its running mean plus some deviations."""
    weight, *sums = lfilter([rate], [1, rate - 1], squared ** np.arange(3)[:, None])
    first, second = sums / weight
    above = squared > first + deviations * np.sqrt(np.maximum(second - first**2, 0))
    return np.flatnonzero(above[1:] & ~above[:-1]) + 1


@dataclass(frozen=True, kw_only=True)
class NEWMA(Baseline):
    """It raises alarms and does not locate changes, so a change is placed at its alarm."""

    window: int = 50
    deviations: float = 1.645
    seed: int = 0

    @classmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        @cache
        def statistic(window: int, seed: int) -> np.ndarray:
            frequencies = draw_frequencies(values[:prefix], count_frequencies(window), seed)
            return squared_distances(values, frequencies, window, prefix)

        found = []
        for detector in detectors:
            _, slow = forgetting_rates(detector.window)
            squared = statistic(detector.window, detector.seed)
            alarms = rising_edges(squared, slow, detector.deviations)
            # The statistic climbs from zero, so the first window is all alarms.
            found.append([Detection(time, time) for time in alarms[alarms >= detector.window]])
        return found

    @classmethod
    def candidate(cls, variant: int, level: float) -> Self:
        return cls(deviations=(1.645, 3.0)[variant], window=max(round(between(2, 200, level)), 2))
