"""Telling the family of a GPflow kernel. Types must match exactly: a subclass may be anything."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.runtime import tf  # noqa: F401 (imported quietly, before GPflow does it)

from .families import FULL_RANK, Bands, Dense, Family, Separable
from .gaussian.whitening import SHAPES

# isort: split
from gpflow import kernels

from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac

_SHAPES = {getattr(kernels, name): name for name in SHAPES}


class Term(NamedTuple):
    """A kernel with one output, and the rank of its B_q if that is not full."""

    kernel: kernels.Kernel
    rank: int | None


def recognize(kernel: Any, *, rate: float | None, regular: bool, sampled: Bands | None) -> Family:
    """`sampled` holds the preset's bands, if it has any."""
    if not isinstance(kernel, kernels.Kernel):
        raise InputError(
            f"{kernel!r} is not a kernel. Give an instance, such as gpflow.kernels.RBF()."
        )
    terms = _terms(kernel)
    white = [term for term in terms if type(term.kernel) in (kernels.White, Delta)]
    # Every model has a mean of its own, which is all that a constant adds.
    signals = [t for t in terms if t not in white and type(t.kernel) is not kernels.Constant]
    if not signals:
        return Separable(None, _summed_rank(white))
    latents = [term.kernel for term in signals]
    if not regular or not all(map(_takes_time, latents)):
        return Dense(kernel)
    if all(type(latent) is BandLimited for latent in latents):
        return _disjoint_bands(signals, rate, noise=bool(white) or _has_noise(kernel))
    if len(latents) == 1 and type(latents[0]) in _SHAPES and latents[0].lengthscales.trainable:
        return Separable(_SHAPES[type(latents[0])], signals[0].rank)
    if sampled and type(kernel) is LMC and is_stationary(kernel):
        rank = _summed_rank(signals)
        return replace(sampled, ranks=(rank,) * len(sampled.bands) if rank else None)
    return Dense(kernel)


def unit_rbf(n_inputs: int) -> kernels.Kernel:
    """An RBF with a lengthscale for each input."""
    return kernels.SquaredExponential(lengthscales=[1.0] * n_inputs)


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
        pairs = zip(kernel.kernels, kernel._given_ranks(), strict=True)
        return [term for part, own in pairs for term in _terms(part, own)]
    return [Term(kernel, rank)]


def _summed_rank(terms: list[Term]) -> int | None:
    """The rank of a sum of their B_q, or None if one is full."""
    ranks = [term.rank for term in terms if term.rank]
    return sum(ranks) if ranks and len(ranks) == len(terms) else None


def _has_noise(kernel: kernels.Kernel) -> bool:
    """An LMC has no parameters until it knows its channels. Other kernels are given a noise."""
    if not isinstance(kernel, LMC):
        return True
    return kernel.with_channels(kernel.n_channels or 1).noise is not None


def _takes_time(kernel: kernels.Kernel) -> bool:
    """Whether one column of input is all that it asks for."""
    dimensions = kernel.active_dims
    first = dimensions == slice(None) if isinstance(dimensions, slice) else list(dimensions) == [0]
    return first and np.size(getattr(kernel, "lengthscales", 1)) == 1


def _disjoint_bands(terms: list[Term], rate: float | None, *, noise: bool) -> Bands:
    per_second, latents = rate or 1.0, [term.kernel for term in terms]
    for latent in latents:
        if latent.low >= per_second / 2:
            remedy = "Lower the band." if rate else "Give the rate, or bands in cycles a sample."
            raise InputError(
                f"The band from {latent.low:g} to {latent.high:g} lies above the highest "
                f"frequency that the samples hold, {per_second / 2:g}. {remedy}"
            )
    edges = {min(edge, per_second / 2) for latent in latents for edge in (latent.low, latent.high)}
    ranks = {
        (low / per_second, high / per_second): _summed_rank(covering)
        for low, high in pairwise(sorted(edges))
        if not np.isclose(low, high, atol=0)
        and (covering := [t for t in terms if t.kernel.low <= low and high <= t.kernel.high])
    }
    limited = tuple(rank or FULL_RANK for rank in ranks.values()) if any(ranks.values()) else None
    return Bands(tuple(ranks), noise, limited)
