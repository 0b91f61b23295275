"""White noise with a full covariance across channels."""

import numpy as np
import tensorflow as tf
from numpy.typing import ArrayLike

from .lmc import LMC
from .stationary import Delta


class Dirac(LMC):
    """K(x, x') = B wherever x = x', and zero elsewhere.

    Args:
        n_channels: Left out, it follows from `covariance`, or else from the data that the kernel
            is given to detect changes in.
        covariance: The starting value of B, [channel, channel]. Left out, it is the identity.
    """

    def __init__(
        self, n_channels: int | None = None, *, covariance: ArrayLike | None = None
    ) -> None:
        mixing = None if covariance is None else [square_root(covariance)]
        super().__init__(Delta(), n_channels, mixing=mixing, noise=None)

    @property
    def covariance(self) -> tf.Tensor:
        """B, [channel, channel]."""
        return self.kernels[0].variance * self.coregionalization()[0]


def square_root(covariance: ArrayLike) -> np.ndarray:
    """A matrix W with W W' = covariance, which may be singular."""
    matrix = np.atleast_2d(np.asarray(covariance, float))
    problem = "A covariance is a finite, symmetric, positive semidefinite matrix."
    if matrix.shape != (len(matrix),) * 2 or not np.isfinite(matrix).all():
        raise ValueError(problem)
    # Through the correlation, so that channels of very different size all keep their precision.
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1
    correlation = matrix / np.outer(scale, scale)
    values, vectors = np.linalg.eigh(correlation)
    if not np.allclose(correlation, correlation.T) or values[0] < -1e-8:
        raise ValueError(problem)
    return scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
