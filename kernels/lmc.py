"""The linear model of coregionalization."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import tensorflow as tf
from check_shapes import inherit_check_shapes
from gpflow.base import Parameter, TensorType
from gpflow.kernels import Kernel, MultioutputKernel
from gpflow.utilities import deepcopy, positive
from numpy.typing import ArrayLike
from scipy.fft import dct

from .stacked import Stacked

FULL_RANK = 10**6
"""For a latent with no rank, beside others that have one."""


class LMC(MultioutputKernel):
    """K(x, x') = sum over q of B_q k_q(x, x'), plus noise in each channel, with B_q = W_q W_q'.

    Args:
        kernels: The latent kernels k_q, each with one output.
        n_channels: Left out, it follows from `mixing` or `noise`, or else from the data that
            the kernel is given to detect changes in.
        rank: How many sources the channels share in a latent, which are the columns of W_q: for
            all latents or for each. Left out, B_q has full rank.
        mixing: Starting values of W_q, [channel, rank] for each latent.
        noise: The starting noise variance, for all channels or for each; None for no noise.
            As with GPflow's `White`, it belongs to an observation: `K(X)` has it, `K(X, X2)` not.
    """

    def __init__(
        self,
        kernels: Kernel | Sequence[Kernel],
        n_channels: int | None = None,
        *,
        rank: int | Sequence[int] | None = None,
        mixing: Sequence[ArrayLike] | None = None,
        noise: ArrayLike | None = 0.1,
    ) -> None:
        super().__init__()
        self.kernels = [kernels] if isinstance(kernels, Kernel) else list(kernels)
        if not self.kernels or not all(
            isinstance(kernel, Kernel) and not isinstance(kernel, MultioutputKernel)
            for kernel in self.kernels
        ):
            raise ValueError("An LMC needs single-output GPflow kernels, as in LMC([RBF()]).")
        if mixing is not None and rank is not None:
            raise ValueError("Give `rank` or `mixing`, not both: the mixing sets the rank.")
        self._ranks = None if rank is None else np.asarray(rank)
        if self._ranks is not None and (
            self._ranks.shape not in [(), (len(self.kernels),)]
            or self._ranks.dtype.kind not in "iu"
            or self._ranks.min() < 1
        ):
            raise ValueError(f"`rank` is a positive integer, or one for each latent, not {rank}.")
        self._starting_noise = None if noise is None else np.asarray(noise, float)
        if self._starting_noise is not None and not np.all(self._starting_noise > 0):
            raise ValueError("Noise variances are positive. For no noise, pass noise=None.")

        self.n_channels: int | None = None
        self.mixing: list[Parameter] = []
        self.noise: Parameter | None = None
        matrices = None if mixing is None else [np.asarray(matrix, float) for matrix in mixing]
        if n_channels is None and matrices:
            n_channels = len(np.atleast_1d(matrices[0]))
        if n_channels is None and noise is not None and np.ndim(noise) == 1:
            n_channels = np.size(noise)
        if n_channels is not None:
            self._create_parameters(n_channels, matrices)

    def _create_parameters(self, n_channels: int, mixing: list[np.ndarray] | None = None) -> None:
        if not isinstance(n_channels, int | np.integer) or n_channels < 1:
            raise ValueError(f"`n_channels` is a positive integer, not {n_channels!r}.")
        if mixing is None:
            ranks = n_channels if self._ranks is None else np.minimum(self._ranks, n_channels)
            mixing = _starting_mixing(n_channels, np.broadcast_to(ranks, len(self.kernels)))
        if len(mixing) != len(self.kernels) or any(
            matrix.ndim != 2 or len(matrix) != n_channels for matrix in mixing
        ):
            raise ValueError(
                f"`mixing` needs a matrix [{n_channels}, rank] for each of {len(self.kernels)} "
                f"latents, but has shapes {[matrix.shape for matrix in mixing]}."
            )
        noise = self._starting_noise
        if noise is not None and noise.shape not in [(), (n_channels,)]:
            raise ValueError(f"`noise` is one variance, or one for each of {n_channels} channels.")
        self.n_channels = int(n_channels)
        self.mixing = [Parameter(matrix) for matrix in mixing]
        if noise is not None:
            self.noise = Parameter(np.full(n_channels, noise), transform=positive())

    def __add__(self, other: Kernel) -> Kernel:
        """One LMC with the latents of both, since GPflow's `Sum` takes only single outputs.

        The parameters of the latents are shared, and the W_q and the noise are copied.
        """
        if not isinstance(other, MultioutputKernel):
            other = LMC(other, noise=None)
        if not isinstance(other, LMC) or {type(self).K, type(other).K} != {LMC.K}:
            return super().__add__(other)
        sizes = {size for size in (self.n_channels, other.n_channels) if size is not None}
        if len(sizes) > 1:
            raise ValueError(
                f"One kernel is for {self.n_channels} channels, and the other for "
                f"{other.n_channels}. Give both the same `n_channels`, or leave it out."
            )
        parts = [self, other]
        noises = [noise for part in parts if (noise := noise_of(part)) is not None]
        options: dict[str, Any] = {
            "kernels": [*self.kernels, *other.kernels],
            "noise": sum(noises) if noises else None,
        }
        if sizes:
            (size,) = sizes
            return LMC(
                mixing=[w.numpy() for x in parts for w in x.with_channels(size).mixing], **options
            )
        return LMC(rank=[rank or FULL_RANK for x in parts for rank in ranks_of(x)], **options)

    def with_channels(self, n_channels: int) -> Self:
        """A copy for this many channels."""
        if self.n_channels not in (None, n_channels):
            raise ValueError(f"The kernel has {self.n_channels} channels, not {n_channels}.")
        copy = deepcopy(self)
        if copy.n_channels is None:
            copy._create_parameters(n_channels)
        return copy

    def coregionalization(self) -> tf.Tensor:
        """The matrices B_q, [latent, channel, channel]."""
        if self.n_channels is None:
            raise ValueError("Give the kernel `n_channels` to use it in a GPflow model.")
        return tf.stack([tf.matmul(matrix, matrix, transpose_b=True) for matrix in self.mixing])

    def stacked(self) -> Kernel:
        """This kernel with the channel as a last column of input, for `gpflow.models.GPR`.

        The two share their parameters. `stack` puts data into that form.
        """
        return Stacked(self)

    @property
    def num_latent_gps(self) -> int:
        """The columns of all the W_q, each of which is a latent process in an SVGP."""
        return sum(matrix.shape[1] for matrix in self.mixing)

    @property
    def latent_kernels(self) -> tuple[Kernel, ...]:
        """The kernels k_q."""
        return tuple(self.kernels)

    @inherit_check_shapes
    def K(
        self, X: TensorType, X2: TensorType | None = None, full_output_cov: bool = True
    ) -> tf.Tensor:
        """The covariance [N, channel, N2, channel], or each channel's own, [channel, N, N2]."""
        matrices = self.coregionalization()
        latents = tf.stack([kernel(X, X2) for kernel in self.kernels])
        if X2 is None and self.noise is not None:
            matrices = tf.concat([matrices, tf.linalg.diag(self.noise)[None]], axis=0)
            identity = tf.linalg.diag(tf.ones_like(latents[:1, ..., 0]))
            latents = tf.concat([latents, identity], axis=0)
        if not full_output_cov:
            return tf.tensordot(tf.linalg.diag_part(matrices), latents, [[0], [0]])
        # [first inputs..., second inputs..., channel, channel], then one channel axis moves up.
        blocks = tf.tensordot(latents, matrices, [[0], [0]])
        first, last = len(X.shape) - 1, len(blocks.shape) - 1
        return tf.transpose(blocks, [*range(first), last - 1, *range(first, last - 1), last])

    @inherit_check_shapes
    def K_diag(self, X: TensorType, full_output_cov: bool = True) -> tf.Tensor:
        """The covariance at each input [N, channel, channel], or its diagonal, [N, channel]."""
        latents = tf.stack([kernel(X, full_cov=False) for kernel in self.kernels])
        blocks = tf.tensordot(latents, self.coregionalization(), [[0], [0]])
        if self.noise is not None:
            blocks += tf.linalg.diag(self.noise)
        return blocks if full_output_cov else tf.linalg.diag_part(blocks)


def ranks_of(kernel: LMC) -> list[int | None]:
    """The columns of each W_q, or None where there is one for every channel."""
    if kernel.n_channels is not None:
        return [w.shape[1] if w.shape[1] < kernel.n_channels else None for w in kernel.mixing]
    ranks = np.broadcast_to(np.asarray(kernel._ranks), len(kernel.kernels)).tolist()
    return [None if rank == FULL_RANK else rank for rank in ranks]


def weights_of(kernel: LMC) -> list[float]:
    """The mean of each B_q's diagonal, also before the kernel knows its channels."""
    if kernel.n_channels is None:
        return [1 / len(kernel.kernels)] * len(kernel.kernels)
    return [float(np.square(w.numpy()).sum()) / kernel.n_channels for w in kernel.mixing]


def noise_of(kernel: LMC) -> np.ndarray | None:
    """The noise variance, also before the kernel knows its channels."""
    return kernel._starting_noise if kernel.noise is None else kernel.noise.numpy()


def _starting_mixing(n_channels: int, ranks: np.ndarray) -> list[np.ndarray]:
    """Orthogonal columns, other ones for each latent: equal columns would stay equal in a fit."""
    basis = dct(np.eye(n_channels), norm="ortho")
    return [
        np.roll(basis, -first, axis=1)[:, :rank] * np.sqrt(n_channels / rank / len(ranks))
        for first, rank in zip(np.cumsum(ranks) - ranks, ranks, strict=True)
    ]
