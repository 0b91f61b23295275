"""Gaussian process change point detection (Saatçi, Turner and Rasmussen, 2010)."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular, toeplitz

from .unknown_scale import MEAN_VARIANCE, LikeliestRun, UnknownScale

# A longer run predicts from this many of its latest samples.
MEMORY = 64
PIECE = 50
LENGTHSCALES = (0.5, 1.0, 1.5, 2.0, 3.0, 4.5, 7.0, 10.0, 15.0, 25.0)
NOISE_SHARES = (0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 0.95)
SMALLEST_SCALE = 1e-6


@cache
def innovations(lengthscale: float, noise_share: float) -> tuple[np.ndarray, np.ndarray]:
    """For an RBF, noise and constant kernel of unit scale: the filters and their variances.

    Row r of the filters [MEMORY + 1, MEMORY + 1] turns the samples t, t - 1, ... into the error
    of predicting sample t from the r before it.
    """
    lags = np.arange(MEMORY + 1)
    smooth = np.exp(-0.5 * (lags / lengthscale) ** 2)
    column = (1 - noise_share) * smooth + noise_share * (lags == 0) + MEAN_VARIANCE
    factor = np.linalg.cholesky(toeplitz(column))
    deviations = np.diag(factor)
    whitener = solve_triangular(factor, np.eye(len(lags)), lower=True) * deviations[:, None]
    return np.tril(whitener[lags[:, None], lags[:, None] - lags]), deviations**2


def lagged(values: np.ndarray) -> np.ndarray:
    """A view [time, channel, lag] of values [time, channel], with zeros before the first."""
    padded = np.pad(values, ((MEMORY, 0), (0, 0)))
    return np.lib.stride_tricks.sliding_window_view(padded, MEMORY + 1, axis=0)[..., ::-1]


def learn_kernel(values: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The likeliest lengthscale and noise share on a grid, and each channel's scale.

    Each short piece has a mean and a scale of its own, so that a change spoils only one.
    """
    size = len(values) // -(-len(values) // PIECE)
    pieces = values[: len(values) // size * size].reshape(-1, size, values.shape[1])
    windows = np.stack([lagged(piece) for piece in pieces])
    fits = []
    for lengthscale, noise_share in product(LENGTHSCALES, NOISE_SHARES):
        filters, variances = (part[:size] for part in innovations(lengthscale, noise_share))
        errors = np.einsum("ptcl,tl->ptc", windows, filters)
        scales = np.maximum((errors**2 / variances[:, None]).mean(axis=1), SMALLEST_SCALE)
        cost = np.log(scales).mean() + np.log(variances).mean()
        fits.append((cost, lengthscale, noise_share, np.median(scales, axis=0)))
    return min(fits, key=lambda fit: fit[0])[1:]


class GaussianProcess(UnknownScale):
    """A GP in each channel. The channels share a kernel, up to its scale."""

    def __init__(
        self,
        values: np.ndarray,
        shape: tuple[int, int, int],
        lengthscale: float,
        noise_share: float,
        scale: np.ndarray,
    ) -> None:
        super().__init__(values, shape, scale)
        self._filters, self._variances = innovations(lengthscale, noise_share)
        self._windows = lagged(values)

    def residuals(self, time: int) -> tuple[np.ndarray, np.ndarray]:
        orders = np.minimum(self.ages, MEMORY)
        errors = np.ascontiguousarray(self._windows[time]) @ self._filters.T
        return errors[:, orders], self._variances[orders]


@dataclass(frozen=True, kw_only=True)
class GPCPD(LikeliestRun):
    @staticmethod
    def predictor(values: np.ndarray, shape: tuple[int, int, int], prefix: int) -> UnknownScale:
        return GaussianProcess(values, shape, *learn_kernel(values[:prefix]))
