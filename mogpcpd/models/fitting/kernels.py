"""Writing a fit as a GPflow kernel in the data's own units, with its noise."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mogpcpd.engine.runtime import tf

# isort: split
from check_shapes import inherit_check_shapes
from gpflow import kernels
from gpflow.base import Parameter, TensorType
from gpflow.utilities import positive

from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac
from mogpcpd.kernels.trend import Trend
from mogpcpd.models.given.latents import Latent

from .stretch import scattered

# Stands for no variance, where a parameter must be positive.
TINY = 1e-200
MOST_INPUTS = 400


def shaped_kernel(shape: str, lengthscale: float) -> kernels.Kernel:
    return getattr(kernels, shape)(lengthscales=lengthscale)


def separable_kernel(
    latent: kernels.Kernel | None,
    covariance: np.ndarray,
    *,
    signal: float,
    noise: float,
    rank: int | None = None,
) -> kernels.Kernel:
    """covariance * (signal * latent + noise). The latent becomes a part of it."""
    roots = _roots(covariance, rank)
    if latent is None and len(roots) == 1:
        return Dirac(covariance=noise * covariance)
    if latent is None:
        return LMC([Delta(), Delta()], mixing=[noise**0.5 * root for root in roots], noise=None)
    if len(covariance) == 1:
        variance = covariance.item()
        return _times(latent, signal * variance) + kernels.White(max(noise * variance, TINY))
    whole = _root(np.hstack(roots) @ np.hstack(roots).T)
    mixing = [*(signal**0.5 * root for root in roots), noise**0.5 * whole]
    return LMC([*[latent] * len(roots), Delta()], mixing=mixing, noise=None)


def lmc_kernel(
    latents: Sequence[kernels.Kernel],
    covariances: Sequence[np.ndarray] | np.ndarray,
    noise: np.ndarray | None,
    ranks: Sequence[int | None] | None = None,
) -> LMC:
    """These latents, and then each that has a rank once more, for its diagonal."""
    pairs = zip(covariances, ranks or [None] * len(latents), strict=True)
    roots = [_roots(covariance, rank) for covariance, rank in pairs]
    terms = [(q, own[0]) for q, own in enumerate(roots)]
    terms += [(q, own[1]) for q, own in enumerate(roots) if len(own) > 1]
    noise = None if noise is None else np.maximum(noise, TINY)
    return LMC([latents[q] for q, _ in terms], mixing=[root for _, root in terms], noise=noise)


def with_shared_noise(kernel: LMC, covariance: np.ndarray) -> LMC:
    """With this noise in place of its own: as much as can be each channel's, and a last latent."""
    values = _spectrum(covariance + np.diag(covariance.diagonal() == 0))[1]
    own = values[0] * covariance.diagonal()
    mixing = [*(matrix.numpy() for matrix in kernel.mixing), _root(covariance - np.diag(own))]
    return LMC([*kernel.kernels, Delta()], mixing=mixing, noise=np.maximum(own, TINY))


def summed_kernel(latents: Sequence[kernels.Kernel], variances: np.ndarray) -> kernels.Kernel:
    """For one channel: each latent times its variance, plus noise of the last variance."""
    terms = [_times(*term) for term in zip(latents, variances, strict=False)]
    noise = kernels.White(max(variances[-1], TINY))
    return kernels.Sum([*terms, noise]) if terms else noise


def unit_kernel(kernel: kernels.Kernel, inputs: np.ndarray) -> kernels.Kernel:
    """The kernel, scaled so that its draws vary by 1 about their own mean on these inputs.

    A constant part, such as a periodic kernel has, is lost in that mean, and so does not count. A
    line goes through the inputs' middle.
    """
    if type(kernel) in (kernels.Linear, Trend):
        kernel = Trend(kernel.variance.numpy(), inputs.mean(0), kernel.active_dims)
    some = inputs if len(inputs) <= MOST_INPUTS else inputs[scattered(MOST_INPUTS, len(inputs))]
    matrix = Latent(kernel).on_frames(some[None])[0].numpy()
    level = matrix.diagonal().mean()
    return _times(kernel, 1 / (max(level - matrix.mean(), 1e-6 * level) or 1))


def joint_kernel(kernel: Any, scales: np.ndarray, noise: np.ndarray) -> kernels.Kernel:
    """A kernel with many outputs, each times its scale, plus noise."""
    if not isinstance(kernel, LMC):
        return Rescaled(kernel, scales, noise)
    if kernel.noise is not None:
        noise = noise + kernel.noise.numpy() * scales**2
    mixing = [scales[:, None] * matrix.numpy() for matrix in kernel.mixing]
    return LMC(kernel.kernels, mixing=mixing, noise=np.maximum(noise, TINY))


class Rescaled(kernels.MultioutputKernel):
    """`kernel` with each output times its entry of `scales`, plus `noise` in each."""

    def __init__(
        self, kernel: kernels.MultioutputKernel, scales: np.ndarray, noise: np.ndarray
    ) -> None:
        super().__init__()
        self.kernel, self.scales, self.noise = kernel, scales, noise

    @property
    def num_latent_gps(self) -> int:
        return self.kernel.num_latent_gps

    @property
    def latent_kernels(self) -> tuple[kernels.Kernel, ...]:
        return self.kernel.latent_kernels

    @inherit_check_shapes
    def K(
        self, X: TensorType, X2: TensorType | None = None, full_output_cov: bool = True
    ) -> tf.Tensor:
        blocks = self.kernel(X, X2, full_cov=True, full_output_cov=True)
        blocks *= self.scales[:, None, None] * self.scales
        if X2 is None:
            identity = tf.eye(tf.shape(X)[0], dtype=tf.float64)
            blocks += identity[:, None, :, None] * np.diag(self.noise)[:, None, :]
        return blocks if full_output_cov else tf.einsum("acbc->cab", blocks)

    @inherit_check_shapes
    def K_diag(self, X: TensorType, full_output_cov: bool = True) -> tf.Tensor:
        blocks = self.kernel(X, full_cov=False, full_output_cov=True)
        blocks = blocks * np.outer(self.scales, self.scales) + np.diag(self.noise)
        return blocks if full_output_cov else tf.linalg.diag_part(blocks)


def _times(kernel: kernels.Kernel, factor: float) -> kernels.Kernel:
    """The factor goes into the kernel's own variances, where it is known to have them."""
    if type(kernel) is kernels.Sum:
        return kernels.Sum([_times(term, factor) for term in kernel.kernels])
    if type(kernel) is kernels.Product:
        return kernels.Product([_times(kernel.kernels[0], factor), *kernel.kernels[1:]])
    owner = kernel.base_kernel if type(kernel) is kernels.Periodic else kernel
    known = kernels.Stationary | kernels.Static | BandLimited | Delta
    if not isinstance(owner, known) and type(owner) not in (kernels.Linear, Trend):
        return kernel * kernels.Constant(max(factor, TINY))
    variance = np.maximum(owner.variance.numpy() * factor, TINY)
    owner.variance = Parameter(variance, transform=positive())
    return kernel


def _root(covariance: np.ndarray) -> np.ndarray:
    """W with W W' = covariance, less any directions in which that is negative."""
    scale, values, vectors = _spectrum(covariance)
    return scale[:, None] * (vectors * np.sqrt(values)) @ vectors.T


def _roots(covariance: np.ndarray, rank: int | None) -> list[np.ndarray]:
    """The root of a covariance; or with a rank, W and the root of a diagonal, in closed form.

    W holds the correlations' leading eigenvectors, by how far they stand above the mean of the
    others (probabilistic PCA). The diagonal makes up each channel's variance.
    """
    if rank is None or rank >= len(covariance):
        return [_root(covariance)]
    if not rank:
        return [np.diag(np.sqrt(covariance.diagonal()))]
    scale, values, vectors = _spectrum(covariance)
    shared = vectors[:, -rank:] * np.sqrt(np.maximum(values[-rank:] - values[:-rank].mean(), 0))
    own = np.maximum(vectors**2 @ values - (shared**2).sum(1), 0)
    return [scale[:, None] * shared[:, ::-1], np.diag(scale * np.sqrt(own))]


def _spectrum(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each channel's deviation, and the correlations' rising eigenvalues and their vectors."""
    scale = np.sqrt(np.abs(covariance).diagonal())
    safe = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
    return scale, np.maximum(values, 0), vectors
