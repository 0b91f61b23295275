"""Bayesian online change point detection (Adams and MacKay, 2007)."""

from dataclasses import dataclass

import numpy as np

from .unknown_scale import MEAN_VARIANCE, LikeliestRun, UnknownScale


class NormalInverseGamma(UnknownScale):
    """Independent samples, with an unknown mean and variance in each channel."""

    def __init__(self, values: np.ndarray, shape: tuple[int, int, int]) -> None:
        super().__init__(values, shape, np.ones(values.shape[1]))
        self._means = np.zeros((values.shape[1], len(self.ages)))

    def restart(self, slots: np.ndarray) -> None:
        super().restart(slots)
        self._means[:, slots] = 0

    def residuals(self, time: int) -> tuple[np.ndarray, np.ndarray]:
        counts = 1 / MEAN_VARIANCE + self.ages
        errors = self.values[time, :, None] - self._means
        self._means += errors / (counts + 1)
        return errors, 1 + 1 / counts


@dataclass(frozen=True, kw_only=True)
class BOCPD(LikeliestRun):
    @staticmethod
    def predictor(values: np.ndarray, shape: tuple[int, int, int], prefix: int) -> UnknownScale:
        return NormalInverseGamma(values, shape)
