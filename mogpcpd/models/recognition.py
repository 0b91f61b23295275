"""Telling the family of a GPflow kernel. Types must match exactly: a subclass may be anything."""

from itertools import pairwise
from typing import Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.runtime import tf  # noqa: F401 (imported quietly, before GPflow does it)

from .families import Bands, Dense, Family, Separable
from .whitening import SHAPES

# isort: split
from gpflow import kernels

from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac

_SHAPES = {getattr(kernels, name): name for name in SHAPES}


def recognize(kernel: Any, *, rate: float | None, regular: bool, sampled: Bands | None) -> Family:
    """`sampled` holds the preset's bands, if it has any."""
    if not isinstance(kernel, kernels.Kernel):
        raise InputError(
            f"{kernel!r} is not a kernel. Give an instance, such as gpflow.kernels.RBF()."
        )
    terms = _terms(kernel)
    white = [term for term in terms if type(term) in (kernels.White, Delta)]
    # Every model has a mean of its own, which is all that a constant adds.
    signals = [term for term in terms if term not in white and type(term) is not kernels.Constant]
    if not signals:
        return Separable(None)
    if not regular or not all(map(_takes_time, signals)):
        return Dense(kernel)
    if all(type(term) is BandLimited for term in signals):
        return Bands(_disjoint_bands(signals, rate), noise=bool(white) or _has_noise(kernel))
    if len(signals) == 1 and type(signals[0]) in _SHAPES and signals[0].lengthscales.trainable:
        return Separable(_SHAPES[type(signals[0])])
    if sampled and type(kernel) is LMC and is_stationary(kernel):
        return sampled
    return Dense(kernel)


def is_stationary(kernel: kernels.Kernel) -> bool:
    """Whether it is known to depend on the difference of its inputs alone."""
    if isinstance(kernel, LMC | kernels.Combination) and not isinstance(
        kernel, kernels.ChangePoints
    ):
        return all(map(is_stationary, kernel.kernels))
    if isinstance(kernel, kernels.SharedIndependent):
        return is_stationary(kernel.kernel)
    known = kernels.Stationary | kernels.Static | kernels.Periodic | BandLimited | Delta
    return isinstance(kernel, known)


def _terms(kernel: kernels.Kernel) -> list[kernels.Kernel]:
    if type(kernel) in (kernels.Sum, LMC, Dirac):
        return [term for part in kernel.kernels for term in _terms(part)]
    return [kernel]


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


def _disjoint_bands(
    latents: list[BandLimited], rate: float | None
) -> tuple[tuple[float, float], ...]:
    per_second = rate or 1.0
    for latent in latents:
        if latent.low >= per_second / 2:
            remedy = "Lower the band." if rate else "Give the rate, or bands in cycles a sample."
            raise InputError(
                f"The band from {latent.low:g} to {latent.high:g} lies above the highest "
                f"frequency that the samples hold, {per_second / 2:g}. {remedy}"
            )
    edges = {min(edge, per_second / 2) for latent in latents for edge in (latent.low, latent.high)}
    return tuple(
        (low / per_second, high / per_second)
        for low, high in pairwise(sorted(edges))
        if not np.isclose(low, high, atol=0)
        and any(latent.low <= low and high <= latent.high for latent in latents)
    )
