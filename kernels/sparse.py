"""What GPflow's sparse models, such as `SVGP`, need to know of an LMC.

Each column of each W_q is one latent process, with a column of `q_mu` to itself.
"""

from typing import Any

import tensorflow as tf
from gpflow.covariances import Kuf, Kuu
from gpflow.inducing_variables import (
    InducingPoints,
    SeparateIndependentInducingVariables,
    SharedIndependentInducingVariables,
)
from gpflow.kernels import Combination, LinearCoregionalization, MultioutputKernel
from gpflow.kullback_leiblers import prior_kl
from gpflow.posteriors import (
    FullyCorrelatedPosterior,
    LinearCoregionalizationPosterior,
    get_posterior_class,
)

from .lmc import LMC

MULTI_OUTPUT = (SharedIndependentInducingVariables, SeparateIndependentInducingVariables)


class _Columns(LinearCoregionalization):
    """An LMC in GPflow's own form, less its noise. The two share their parameters."""

    def __init__(self, lmc: LMC) -> None:
        super(Combination, self).__init__()
        self.lmc = lmc
        pairs = zip(lmc.kernels, lmc.mixing, strict=True)
        self.kernels = [kernel for kernel, matrix in pairs for _ in range(matrix.shape[1])]

    @property
    def W(self) -> tf.Tensor:  # type: ignore[override]
        return tf.concat(list(self.lmc.mixing), 1)


class _Posterior(LinearCoregionalizationPosterior):
    def _post_process_mean_and_cov(
        self, mean: Any, cov: Any, full_cov: bool, full_output_cov: bool
    ) -> Any:
        """Mix the latents, and add the noise that `LMC.K(X)` has."""
        mean, cov = super()._post_process_mean_and_cov(mean, cov, full_cov, full_output_cov)
        if (noise := self.kernel.lmc.noise) is None:
            return mean, cov
        if not full_cov:
            return mean, cov + (tf.linalg.diag(noise) if full_output_cov else noise)
        same = tf.eye(tf.shape(mean)[-2], dtype=mean.dtype)
        if full_output_cov:
            return mean, cov + same[:, None, :, None] * tf.linalg.diag(noise)[:, None, :]
        return mean, cov + noise[:, None, None] * same


def _as_independent(inducing: Any, kernel: LMC, q_mu: Any) -> Any:
    """The inducing variables of the latents, or None if `q_mu` is [points * channels, 1]."""
    kernel.coregionalization()  # Says so if the kernel does not know its channels.
    if isinstance(inducing, InducingPoints):
        if tuple(q_mu.shape) == (inducing.Z.shape[0] * kernel.n_channels, 1):
            return None
        inducing = SharedIndependentInducingVariables(inducing)
    if q_mu.shape[1] != kernel.num_latent_gps:
        raise ValueError(
            f"This LMC has {kernel.num_latent_gps} latent processes, and the model has "
            f"{q_mu.shape[1]}. Give the model num_latent_gps=kernel.num_latent_gps."
        )
    return inducing


def _posterior(kernel: LMC, inducing: Any, q_mu: Any, *more: Any, **options: Any) -> Any:
    if (independent := _as_independent(inducing, kernel, q_mu)) is None:
        return FullyCorrelatedPosterior(kernel, inducing, q_mu, *more, **options)
    return _Posterior(_Columns(kernel), independent, q_mu, *more, **options)


@get_posterior_class.register(LMC, (InducingPoints, *MULTI_OUTPUT))
def _posterior_class(kernel: LMC, inducing: Any) -> Any:
    return _posterior


@prior_kl.register((InducingPoints, *MULTI_OUTPUT), LMC, object, object)
def _prior_kl(inducing: Any, kernel: LMC, q_mu: Any, q_sqrt: Any, whiten: bool = False) -> Any:
    if (independent := _as_independent(inducing, kernel, q_mu)) is None:
        joint: Any = prior_kl.dispatch(InducingPoints, MultioutputKernel, object, object)
        return joint(inducing, kernel, q_mu, q_sqrt, whiten=whiten)
    return prior_kl(independent, _Columns(kernel), q_mu, q_sqrt, whiten=whiten)


@Kuu.register(MULTI_OUTPUT, LMC)
def _kuu(inducing: Any, kernel: LMC, *, jitter: float = 0.0) -> tf.Tensor:
    return Kuu(inducing, _Columns(kernel), jitter=jitter)


@Kuf.register(MULTI_OUTPUT, LMC, object)
def _kuf(inducing: Any, kernel: LMC, inputs: Any) -> tf.Tensor:
    return Kuf(inducing, _Columns(kernel), inputs)
