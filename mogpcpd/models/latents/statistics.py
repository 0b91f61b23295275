"""What frames of samples say of each latent, however that is computed."""

from typing import NamedTuple, Protocol

import numpy as np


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
    """[frame, channel]: how far the latents move the mean from one frame to the next."""
    time: np.ndarray
    """[frame, channel]: the first input at which the mean holds, in steps."""


class Statistic(Protocol):
    @property
    def freedom(self) -> np.ndarray:
        """Of each latent's power in one frame, as if it were chi-squared."""

    def __call__(self, samples: np.ndarray) -> Statistics:
        """Of the frames in samples [time, columns]: the channels, then any inputs."""


def mean_variance(covariance: np.ndarray) -> float:
    """Half the variance of the difference between the means of two frames, one after the other.

    `covariance` is a stationary latent's, over both. A constant part of it does not count.
    """
    size = len(covariance) // 2
    lags = np.arange(2 * size)
    pairs = np.where(lags < size, 2 * size - 3 * lags, lags - 2 * size) * np.where(lags, 2, 1)
    return max(float(pairs @ covariance[: 2 * size]) / (2 * size**2), 0.0)
