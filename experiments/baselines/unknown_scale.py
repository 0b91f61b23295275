"""Gaussian residuals whose variance, one for each channel and run, is integrated out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaln

from .base import Detection
from .run_lengths import Bayesian, Predictor, Slots, declare, follow_runs, rarity

PRIOR_SHAPE = 1.0
# The prior variance of a segment's mean, in units of its own variance.
MEAN_VARIANCE = 10.0


class UnknownScale(ABC):
    """A predictor with an inverse-gamma prior on the variance, hence Student-t predictions."""

    def __init__(self, values: np.ndarray, shape: tuple[int, int, int], scale: np.ndarray) -> None:
        self.values, self._shape = values, shape
        self._prior_rate = PRIOR_SHAPE * scale[:, None]
        self.ages = np.zeros(np.prod(shape), dtype=int)
        self._rates = np.tile(self._prior_rate, len(self.ages))
        self._log_rates = np.log(self._rates).sum(axis=0)
        self._prior_log_rate = self._log_rates[0]
        shapes = PRIOR_SHAPE + np.arange(len(values) + 1) / 2
        self._constants = gammaln(shapes + 0.5) - gammaln(shapes) - np.log(2 * np.pi) / 2

    @abstractmethod
    def residuals(self, time: int) -> tuple[np.ndarray, np.ndarray]:
        """Each run's errors [channel, run], and their variance at unit scale [run]."""

    def restart(self, slots: np.ndarray) -> None:
        self.ages[slots] = 0
        self._rates[:, slots] = self._prior_rate
        self._log_rates[slots] = self._prior_log_rate

    def observe(self, time: int) -> np.ndarray:
        errors, variance = self.residuals(time)
        self._rates += errors**2 / (2 * variance)
        before, self._log_rates = self._log_rates, np.log(self._rates).sum(axis=0)
        shapes = PRIOR_SHAPE + self.ages / 2
        score = len(errors) * (self._constants[self.ages] - np.log(variance) / 2)
        score += shapes * (before - self._log_rates) - self._log_rates / 2
        self.ages += 1
        return score.reshape(self._shape)


@dataclass(frozen=True, kw_only=True)
class LikeliestRun(Bayesian):
    """A baseline that declares a change when the most probable run length falls."""

    wait: int = 3
    """The age in samples that a run must reach, and the least distance between changes."""

    @staticmethod
    @abstractmethod
    def predictor(values: np.ndarray, shape: tuple[int, int, int], prefix: int) -> Predictor:
        """The segment model, for hypotheses of this shape."""

    @classmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        wanted = [detector.log_hazard(values.shape[1]) for detector in detectors]
        hazards = sorted(set(wanted))
        shape = (1, len(hazards), Slots.count())
        runs = follow_runs(cls.predictor(values, shape, prefix), shape, hazards, len(values))
        return [
            declare(runs.likeliest[:, hazards.index(hazard)], detector.wait)
            for detector, hazard in zip(detectors, wanted, strict=True)
        ]

    @classmethod
    def candidate(cls, variant: int, level: float) -> Self:
        return cls(wait=(3, 20)[variant], **rarity(level))
