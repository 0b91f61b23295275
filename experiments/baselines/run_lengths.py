"""The run-length recursion of Adams and MacKay (2007), shared by the Bayesian baselines.

Hypotheses lie in a fixed array [model, setting, slot], so that one pass serves many settings.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .base import Baseline, Detection, between

# Runs older than about RUNS_PER_OCTAVE * 2**OCTAVES samples compete for one slot.
OCTAVES = 9
RUNS_PER_OCTAVE = 3


class Predictor(Protocol):
    """The posterior of each hypothesis about its own segment."""

    def restart(self, slots: np.ndarray) -> None:
        """Return to the prior at these flat positions of [model, setting, slot]."""

    def observe(self, time: int) -> np.ndarray:
        """Score the sample at `time` in log units [model, setting, slot], then learn from it."""


@dataclass(frozen=True, kw_only=True)
class Bayesian(Baseline):
    hazard: float = 0.01
    """The prior probability of a change at each sample."""
    penalty: float = 0.0
    """Lowers the log hazard by this much for each channel, as misspecified models need."""

    def log_hazard(self, channels: int) -> float:
        return np.log(self.hazard) - self.penalty * channels


def rarity(level: float) -> dict[str, Any]:
    """The prior on changes that tuning tries at a level."""
    return {"hazard": 0.1, "penalty": between(0.3, 300, level)}


@dataclass(frozen=True, kw_only=True)
class Runs:
    likeliest: np.ndarray
    """[time, setting]: where the most probable run began."""
    last_cut: np.ndarray
    """[time, setting]: where the last segment of the most probable segmentation began."""
    starts: np.ndarray
    """[model, setting, slot]: where each run began, after the last sample."""
    log_posterior: np.ndarray
    """[model, setting, slot], after the last sample."""


class Slots:
    """Prunes by age: a few runs survive from each octave of run lengths.

    Keeping the most probable runs instead fails at low hazards: the near copies of the current
    run fill every slot, and no new run lives long enough to gather evidence.
    """

    def __init__(self, shape: tuple[int, int, int]) -> None:
        self._free = list(np.arange(np.prod(shape)).reshape(-1, shape[2]).T)
        self._octaves: list[deque[np.ndarray]] = [deque() for _ in range(OCTAVES + 1)]
        self._per_octave = (shape[2] - 2) // OCTAVES

    @staticmethod
    def count(runs_per_octave: int = RUNS_PER_OCTAVE) -> int:
        return OCTAVES * runs_per_octave + 2

    def claim(self, log_weights: np.ndarray) -> np.ndarray:
        """Flat positions [model * setting] for new runs. Pruned runs get weight zero."""
        for octave, runs in enumerate(self._octaves):
            if len(runs) <= (self._per_octave if octave < OCTAVES else 1):
                break
            older, newer = runs.popleft(), runs.popleft()
            winner = np.where(log_weights[0, older] >= log_weights[0, newer], older, newer)
            loser = older + newer - winner
            log_weights[:, loser] = -np.inf
            self._free.append(loser)
            self._octaves[min(octave + 1, OCTAVES)].append(winner)
        self._octaves[0].append(self._free.pop())
        return self._octaves[0][-1]


def follow_runs(
    predictor: Predictor, shape: tuple[int, int, int], log_hazards: Sequence[float], length: int
) -> Runs:
    """Filter `length` samples. Each new run draws its model uniformly."""
    models, settings, _ = shape
    grow = np.log1p(-np.exp(log_hazards))[:, None]
    begin = np.asarray(log_hazards) - np.log(models)
    # Row 0 sums over the earlier changes, and row 1 maximizes over them.
    flat = np.full((2, np.prod(shape)), -np.inf)
    log_weights = flat.reshape(2, *shape)
    flat_starts = np.zeros(flat.shape[1], dtype=int)
    by_setting = np.arange(flat.shape[1]).reshape(shape).transpose(1, 0, 2).reshape(settings, -1)
    each = np.arange(settings)
    setting_of = np.tile(each, models)
    history = np.empty((2, length, settings), dtype=int)
    slots = Slots(shape)
    for time in range(length):
        new = slots.claim(flat)
        # Both rows are normalized, so a new run's weight is the hazard alone.
        log_weights += grow
        flat[:, new] = begin[setting_of]
        flat_starts[new] = time
        predictor.restart(new)
        log_weights += predictor.observe(time)
        grouped = flat[:, by_setting]
        history[:, time] = flat_starts[by_setting[each, grouped.argmax(axis=2)]]
        total = grouped.max(axis=2)
        total[0] += np.log(np.exp(grouped[0] - total[0, :, None]).sum(axis=1))
        log_weights -= total[:, None, :, None]
    return Runs(
        likeliest=history[0],
        last_cut=history[1],
        starts=flat_starts.reshape(shape),
        log_posterior=log_weights[0],
    )


def declare(likeliest: np.ndarray, wait: int) -> list[Detection]:
    """Declare, online, each later run that is the most probable when `wait` samples old."""
    old_enough = np.flatnonzero(np.arange(len(likeliest)) - likeliest >= wait)
    found, last = [], 0
    for time, start in zip(old_enough.tolist(), likeliest[old_enough].tolist(), strict=True):
        if start > last + wait:
            found.append(Detection(start, time))
            last = start
    return found


def trace_back(last_cut: np.ndarray) -> list[Detection]:
    """The most probable segmentation, which depends on every sample."""
    found, stop = [], len(last_cut)
    while stop := int(last_cut[stop - 1]):
        found.append(Detection(stop, len(last_cut) - 1))
    return found[::-1]
