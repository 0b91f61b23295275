"""A fitted kernel as terms, from which the covariance of any few channels is quick to build."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from mogpcpd.models.given.covariances import beside, covariance_matrix, variances
from mogpcpd.models.given.terms import is_stationary

# isort: split
from gpflow import kernels
from gpflow.utilities import freeze

from mogpcpd.kernels import LMC, Delta

from .kernels import Rescaled
from .stretch import Fitted


@dataclass(frozen=True, eq=False)
class Process:
    """In a matrix, the channels of one input are next to each other."""

    terms: list[tuple[Any, np.ndarray]]
    """Each kernel, and its B_q. That of a kernel with many outputs is one number."""
    white: np.ndarray
    """The covariance [channel, channel] that belongs to an observation alone."""
    mean: np.ndarray
    memory: int

    @classmethod
    def of(cls, fitted: Fitted) -> Self:
        kernel, size = fitted.kernel, len(fitted.mean)
        terms, white = [(kernel, np.ones((1, 1)))], np.zeros((size, size))
        if isinstance(kernel, LMC):
            terms = list(zip(kernel.kernels, kernel.coregionalization().numpy(), strict=True))
            white += np.diag(kernel.noise) if kernel.noise is not None else 0
        white += sum(k.variance.numpy() * matrix for k, matrix in terms if type(k) is Delta)
        terms = [(freeze(k), matrix) for k, matrix in terms if type(k) is not Delta]
        return cls(terms, white, fitted.mean, fitted.memory)

    def blended(self, other: Self, own_share: float, other_share: float) -> Self:
        """A weighted sum of the two kernels. A mean that this one lacks is the other's."""
        parts = [part for part in ((self, own_share), (other, other_share)) if part[1]]
        return type(self)(
            terms=[(k, share * matrix) for part, share in parts for k, matrix in part.terms],
            white=own_share * self.white + other_share * other.white,
            mean=np.where(np.isnan(self.mean), other.mean, self.mean),
            memory=max(part.memory for part, _ in parts),
        )

    @cached_property
    def is_stationary(self) -> bool:
        return all(is_stationary(k.kernel if isinstance(k, Rescaled) else k) for k, _ in self.terms)

    def matrix(
        self, channels: np.ndarray, inputs: np.ndarray, targets: np.ndarray | None = None
    ) -> np.ndarray:
        """Among the observations at the inputs, or between those and new ones at the targets."""
        pairs = np.ix_(channels, channels)
        shape = (
            len(inputs),
            len(channels),
            len(inputs if targets is None else targets),
            len(channels),
        )
        total = np.zeros(shape)
        if targets is None:
            total[np.arange(len(inputs)), :, np.arange(len(inputs))] = self.white[pairs]
        for kernel, matrix in self.terms:
            # Squares of time stamps would lose all digits.
            shift = inputs[0] if is_stationary(kernel) else 0
            moved = None if targets is None else beside(targets - shift)
            values = covariance_matrix(kernel, inputs - shift, moved).numpy()
            if isinstance(kernel, kernels.MultioutputKernel):
                blocks = values.reshape(shape[0], len(self.mean), shape[2], -1)
                total += matrix * blocks[:, channels][..., channels]
            else:
                total += values[:, None, :, None] * matrix[pairs][:, None, :]
        return total.reshape(shape[0] * shape[1], -1)

    def variances(self, channels: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """[input, channel]"""
        total = np.tile(self.white.diagonal(), (len(inputs), 1))
        for kernel, matrix in self.terms:
            total += variances(kernel, inputs).numpy().reshape(len(inputs), -1) * matrix.diagonal()
        return total[:, channels]
