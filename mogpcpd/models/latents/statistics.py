"""What frames of samples say of each latent, however that is computed."""

from typing import NamedTuple, Protocol

import numpy as np

LONG_RUN = 16


class Statistics(NamedTuple):
    """NaN where a frame lacks a channel."""

    mean: np.ndarray
    """[frame, channel]"""
    power: np.ndarray
    """[frame, channel, latent]: the statistic's diagonal, as a variance within the frame."""
    coherence: np.ndarray
    """[frame, channel, coupled latent, mixture]: the statistic scaled to a diagonal of 1, less
    that diagonal."""
    mean_variance: np.ndarray
    """[frame, channel]: the long-run variance that the latents give the mean."""
    time: np.ndarray
    """[frame, channel]: the first input at which the mean holds, in steps."""


class Statistic(Protocol):
    @property
    def freedom(self) -> np.ndarray:
        """Of each latent's power in one frame, as if it were chi-squared."""

    def __call__(self, samples: np.ndarray) -> Statistics:
        """Of the frames in samples [time, columns]: the channels, then any inputs."""


def mean_variance(covariance: np.ndarray, block: int) -> float:
    """The long-run variance of a block's mean, from a stationary latent's covariance by lag.

    It is the Allan variance of up to `LONG_RUN` blocks, at the scale where that is greatest. So a
    constant part of the latent does not count.
    """
    variances = [0.0]
    for count in (1, 4, LONG_RUN):
        if 2 * (size := count * block) <= len(covariance):
            lags = np.arange(2 * size)
            pairs = np.where(lags < size, 2 * size - 3 * lags, lags - 2 * size) * np.where(
                lags, 2, 1
            )
            variances.append(count * float(pairs @ covariance[: 2 * size]) / (2 * size**2))
    return max(variances)
