"""A straight line of unknown slope."""

import numpy as np
import tensorflow as tf
from check_shapes import inherit_check_shapes
from gpflow.base import TensorType
from gpflow.kernels import Linear
from gpflow.kernels.base import ActiveDims
from numpy.typing import ArrayLike


class Trend(Linear):
    """GPflow's `Linear` about `origin`, so that a segment's line passes through its own middle."""

    def __init__(
        self,
        variance: TensorType = 1.0,
        origin: ArrayLike = 0.0,
        active_dims: ActiveDims | None = None,
    ) -> None:
        super().__init__(variance, active_dims)
        self.origin = np.asarray(origin, float)
        """In all the inputs' dimensions, and not only the active ones."""

    @inherit_check_shapes
    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        return super().K(self._centred(X), None if X2 is None else self._centred(X2))

    @inherit_check_shapes
    def K_diag(self, X: TensorType) -> tf.Tensor:
        return super().K_diag(self._centred(X))

    def _centred(self, inputs: TensorType) -> tf.Tensor:
        return inputs - (self.origin[self.active_dims] if self.origin.ndim else self.origin)
