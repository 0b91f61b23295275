"""Many channels as one output, which is the form that GPflow's exact regression takes."""

from typing import Any

import numpy as np
import tensorflow as tf
from check_shapes import inherit_check_shapes
from gpflow.base import TensorType
from gpflow.kernels import Kernel
from numpy.typing import ArrayLike


def stack(inputs: ArrayLike, samples: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """A row for each value that is not NaN: its input with its channel appended, and the value.

    [time, dimensions] and [time, channel] -> [values, dimensions + 1] and [values, 1].
    """
    where, values = (np.column_stack([np.asarray(array, float)]) for array in (inputs, samples))
    if len(where) != len(values):
        raise ValueError(f"There are {len(where)} inputs for {len(values)} samples.")
    rows, channels = np.nonzero(~np.isnan(values))
    return np.column_stack([where[rows], channels]), values[rows, channels, None]


class Stacked(Kernel):
    """An LMC whose channel is the last column of the input."""

    def __init__(self, kernel: Any) -> None:
        super().__init__()
        self.kernel = kernel

    @inherit_check_shapes
    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        channels = _channels(X)
        others = None if X2 is None else X2[..., :-1]
        total = 0
        matrices = tf.unstack(self.kernel.coregionalization())
        for latent, matrix in zip(self.kernel.kernels, matrices, strict=True):
            rows = tf.gather(matrix, channels)
            if X2 is None:
                weights = tf.gather(rows, channels, axis=-1, batch_dims=len(X.shape) - 2)
            else:
                weights = tf.gather(rows, _channels(X2), axis=-1)
            total += weights * latent(X[..., :-1], others)
        if X2 is None and self.kernel.noise is not None:
            total += tf.linalg.diag(tf.gather(self.kernel.noise, channels))
        return total

    @inherit_check_shapes
    def K_diag(self, X: TensorType) -> tf.Tensor:
        variances = self.kernel.K_diag(X[..., :-1], full_output_cov=False)
        chosen = tf.one_hot(_channels(X), self.kernel.n_channels, dtype=variances.dtype)
        return tf.reduce_sum(variances * chosen, axis=-1)


def _channels(inputs: TensorType) -> tf.Tensor:
    return tf.cast(tf.round(inputs[..., -1]), tf.int32)
