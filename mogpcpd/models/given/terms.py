"""A GPflow kernel as a sum of terms. Types must match exactly: a subclass may be anything."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.runtime import tf

# isort: split
from gpflow import kernels

from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac
from mogpcpd.kernels.lmc import noise_of, ranks_of

from .covariances import covariance_matrix
from .precision import double_precision, in_double_precision

GPFLOWS_LMCS = (
    kernels.SharedIndependent,
    kernels.SeparateIndependent,
    kernels.LinearCoregionalization,
)


class Term(NamedTuple):
    """A kernel with one output, and the rank of its B_q if that is not full."""

    kernel: kernels.Kernel
    rank: int | None

    @property
    def is_white(self) -> bool:
        return is_white(self.kernel)


@dataclass(frozen=True)
class Given:
    kernel: kernels.Kernel
    rank: int | None
    """The setting, which serves the latents that have no rank of their own."""

    @classmethod
    def of(cls, kernel: Any, rank: int | None) -> Self:
        if not isinstance(kernel, kernels.Kernel):
            raise InputError(
                f"{kernel!r} is not a kernel. Give an instance, such as gpflow.kernels.RBF()."
            )
        if rank and any(term.rank not in (None, rank) for term in _terms(kernel)):
            raise InputError(
                f"The kernel has a rank of its own, which is not {rank}. Leave `rank` out."
            )
        return cls(in_double_precision(kernel), rank)

    @property
    def white(self) -> list[Term]:
        return [term for term in self._terms if term.is_white]

    @property
    def signals(self) -> list[Term]:
        """The other terms. Every model has a mean of its own, which is all that a constant adds."""
        others = (term for term in self._terms if not term.is_white)
        return [term for term in others if type(term.kernel) is not kernels.Constant]

    @property
    def is_sum_of_latents(self) -> bool:
        """Whether it is an LMC in all but name. A user's own multi-output kernel may not be."""
        joint = (k for k, _ in self._terms if isinstance(k, kernels.MultioutputKernel))
        return all(type(kernel) in GPFLOWS_LMCS for kernel in joint)

    @property
    def has_noise(self) -> bool:
        """Any kernel but an LMC is given a noise."""
        kernel = self.kernel
        return bool(self.white) or not isinstance(kernel, LMC) or noise_of(kernel) is not None

    def check(self, n_channels: int, n_columns: int) -> None:
        """Refuse a kernel that is for other channels than these, at inputs this wide."""
        for part in _parts(self.kernel):
            if isinstance(part, LMC) and part.n_channels not in (None, n_channels):
                raise InputError(
                    f"The kernel is for {part.n_channels} channels, and the samples have "
                    f"{n_channels}. Leave out its `n_channels`, and it follows the samples."
                )
            if isinstance(part, LMC) or not isinstance(part, kernels.MultioutputKernel):
                continue
            if (outputs := n_outputs(part, n_columns)) != n_channels:
                raise InputError(
                    f"The kernel has {outputs} outputs, and the samples have {n_channels} "
                    "channels. Give it one for each."
                )

    @property
    def _terms(self) -> list[Term]:
        return [Term(kernel, rank or self.rank) for kernel, rank in _terms(self.kernel)]


def summed_rank(terms: Iterable[Term]) -> int | None:
    """The rank of a sum of their B_q, or None if one is full."""
    ranks = [term.rank or 0 for term in terms]
    return sum(ranks) if ranks and all(ranks) else None


def is_white(kernel: kernels.Kernel) -> bool:
    return type(kernel) in (kernels.White, Delta)


def is_stationary(kernel: kernels.Kernel) -> bool:
    """Whether it is known to depend on the difference of its inputs alone."""
    combined = isinstance(kernel, LMC | kernels.Combination)
    if combined and not isinstance(kernel, kernels.ChangePoints):
        return all(map(is_stationary, kernel.kernels))
    if isinstance(kernel, kernels.SharedIndependent):
        return is_stationary(kernel.kernel)
    known = kernels.Stationary | kernels.Static | kernels.Periodic | BandLimited | Delta
    return isinstance(kernel, known)


def _terms(kernel: kernels.Kernel, rank: int | None = None) -> list[Term]:
    if type(kernel) is kernels.Sum:
        return [term for part in kernel.kernels for term in _terms(part, rank)]
    if type(kernel) in (LMC, Dirac):
        pairs = zip(kernel.kernels, ranks_of(kernel), strict=True)
        return [term for part, own in pairs for term in _terms(part, own)]
    return [Term(kernel, rank)]


def _parts(kernel: kernels.Kernel) -> list[kernels.Kernel]:
    return list(kernel.kernels) if type(kernel) is kernels.Sum else [kernel]


@double_precision()
def n_outputs(kernel: kernels.Kernel, n_columns: int) -> int:
    with plain_failure(n_columns):
        return len(covariance_matrix(kernel, np.zeros((1, n_columns))))


@contextmanager
def plain_failure(n_columns: int) -> Iterator[None]:
    """Put into words the error of a kernel that is evaluated within."""
    try:
        yield
    except (ValueError, TypeError, IndexError, tf.errors.OpError) as error:
        raise InputError(
            f"The kernel fails on {n_columns} column(s) of float64 inputs "
            f"({str(error).strip().splitlines()[0]}). Check its active_dims and parameters."
        ) from error
