"""A kernel as the latents of an LMC, each with a variance of 1 and a weight."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.runtime import tf

# isort: split
from gpflow import kernels
from gpflow.utilities import freeze

from mogpcpd.kernels import LMC, Dirac
from mogpcpd.kernels.lmc import noise_of, ranks_of, weights_of
from mogpcpd.kernels.trend import Trend

from .naming import name_of
from .precision import double_precision
from .terms import Given, is_stationary, is_white, plain_failure

USUAL_NOISE, LEAST_NOISE = 0.1, 1e-3
"""As shares of the latents' variance: where the kernel has no noise, and the least that counts."""


@dataclass(frozen=True)
class Latent:
    kernel: kernels.Kernel
    rank: int | None = None
    """How many sources the channels share in it. None is as many as there are channels."""
    weight: float = 1.0
    """The mean of B_q's diagonal, as the kernel has it."""

    @property
    def is_white(self) -> bool:
        return is_white(self.kernel)

    @property
    def is_linear(self) -> bool:
        return type(self.kernel).K is kernels.Linear.K or type(self.kernel) is Trend

    @property
    def is_shiftable(self) -> bool:
        """Whether its origin makes no difference to samples less their mean."""
        return self.is_stationary or self.is_linear

    @cached_property
    def is_stationary(self) -> bool:
        return is_stationary(self.kernel)

    @cached_property
    def name(self) -> str:
        return name_of(self._frozen)

    @cached_property
    def periods(self) -> list[float]:
        parts = (self._frozen, *self._frozen.submodules)
        cycles = [part.period for part in parts if isinstance(part, kernels.Periodic)]
        cycles += [part.lengthscales for part in parts if isinstance(part, kernels.Cosine)]
        return [float(value) for cycle in cycles for value in np.ravel(cycle)]

    @double_precision()
    def at_lags(self, lags: np.ndarray) -> np.ndarray:
        """A stationary latent's weighted covariance, at lags [lag, dimension] from 0 on."""
        values = np.array(self._frozen(lags, lags[:1]))[:, 0]
        # GPflow's White is 0 between two sets of inputs.
        values[0] = np.asarray(self._frozen(lags[:1], full_cov=False)).item()
        return self.weight * values

    @double_precision()
    def on_frames(self, inputs: np.ndarray) -> tf.Tensor:
        """The weighted matrices [frame, sample, sample], on inputs [frame, sample, dimension]."""
        if self.is_shiftable:
            # Squares of time stamps would lose all digits. A line's origin is lost in the mean.
            inputs = inputs - inputs.mean(1, keepdims=True) + getattr(self.kernel, "origin", 0)
        if self._takes_batches:
            return self.weight * self._frozen(tf.constant(inputs))
        return self.weight * tf.stack([self._frozen(tf.constant(frame)) for frame in inputs])

    def variance_on(self, inputs: np.ndarray) -> float:
        """The mean on inputs [sample, dimension]. It is never 0, so that it can divide."""
        return float(np.mean(np.diag(self.on_frames(inputs[None])[0]))) + 1e-300

    @cached_property
    def _frozen(self) -> kernels.Kernel:
        """A copy with constants for parameters, each of which takes a millisecond to read."""
        return freeze(self.kernel) if self.kernel.parameters else self.kernel

    @cached_property
    def _takes_batches(self) -> bool:
        """GPflow's own kernels do, but the one in its guide to writing a kernel does not."""
        parts = (self.kernel, *self.kernel.submodules)
        writers = {type(part).K.__module__ for part in parts if isinstance(part, kernels.Kernel)}
        return all(module.startswith(("gpflow.", "mogpcpd.")) for module in writers)


@dataclass(frozen=True)
class Latents:
    signals: tuple[Latent, ...]
    white: Latent
    """The noise and every Dirac term, as one. With no Dirac term, its rank is 0."""
    white_place: int
    """Where among the kernel's latents the first Dirac term stood."""

    @property
    def all(self) -> tuple[Latent, ...]:
        return (*self.signals, self.white)

    def with_noise(self, variance: float) -> "Latents":
        """With a noise that suits signals of this variance."""
        noise = max(self.white.weight or USUAL_NOISE * variance, LEAST_NOISE * variance) or 1.0
        return replace(self, white=replace(self.white, weight=noise))


@double_precision()
def latents_of(given: Given) -> Latents:
    """A sum within an LMC stays one latent, with one B_q."""
    found = [
        replace(latent, rank=given.rank) if latent.rank is None else latent
        for latent in _latents(given.kernel)
        if type(latent.kernel) is not kernels.Constant
    ]
    white = [latent for latent in found if latent.is_white]
    ranks = [latent.rank for latent in white]
    rank = None if None in ranks else sum(filter(None, ranks))
    weight = sum(latent.weight * latent.kernel.variance.numpy().item() for latent in white)
    place = next((at for at, x in enumerate(found) if x.is_white and x.rank != 0), len(found))
    signals = tuple(latent for latent in found if not latent.is_white)
    return Latents(signals, Latent(_unit_white(), rank, weight), place)


def checked_matrix(latent: Latent, inputs: np.ndarray) -> np.ndarray:
    """The latent's matrix on inputs [sample, dimension]. It is refused if that is no covariance."""
    with plain_failure(inputs.shape[1]):
        matrix = latent.on_frames(inputs[None])[0].numpy()
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] < -1e-6 * matrix.trace():
        raise InputError(
            f"{latent.name} is no covariance on these inputs: its matrix is not finite "
            "and positive semidefinite. Check its parameters, and the inputs that it is meant for."
        )
    return matrix


@cache
@double_precision()
def _unit_white() -> kernels.Kernel:
    """Made once, since a parameter takes milliseconds to make."""
    return freeze(kernels.White())


def _latents(kernel: kernels.Kernel) -> list[Latent]:
    if type(kernel) is kernels.Sum:
        return [latent for part in kernel.kernels for latent in _latents(part)]
    if type(kernel) in (LMC, Dirac):
        own = list(map(Latent, kernel.kernels, ranks_of(kernel), weights_of(kernel)))
        noise = noise_of(kernel)
        return own if noise is None else [*own, Latent(_unit_white(), 0, float(noise.mean()))]
    if type(kernel) is kernels.LinearCoregionalization:
        weights = np.mean(np.square(kernel.W), 0).tolist()
        return [Latent(part, 1, w) for part, w in zip(kernel.kernels, weights, strict=True)]
    if isinstance(kernel, kernels.MultioutputKernel):
        return [Latent(part, 0) for part in kernel.latent_kernels]
    return [Latent(kernel, 0 if type(kernel) is kernels.White else None)]
