"""Single-output kernels that GPflow lacks, for use as latents of an LMC or on their own."""

import numpy as np
import tensorflow as tf
from check_shapes import inherit_check_shapes
from gpflow.base import Parameter, TensorType
from gpflow.kernels import Kernel
from gpflow.kernels.base import ActiveDims
from gpflow.utilities import positive
from gpflow.utilities.ops import difference_matrix


class _OfDifference(Kernel):
    """A variance times a correlation that depends on x - x' alone."""

    def __init__(self, variance: float = 1.0, *, active_dims: ActiveDims | None = None) -> None:
        super().__init__(active_dims=active_dims)
        self.variance = Parameter(variance, transform=positive())

    def correlation(self, difference: tf.Tensor) -> tf.Tensor:
        """The correlation [...] of two inputs that differ by [..., dimensions]."""
        raise NotImplementedError

    @inherit_check_shapes
    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        """The covariance [N, N2]."""
        return self.variance * self.correlation(difference_matrix(X, X2))

    @inherit_check_shapes
    def K_diag(self, X: TensorType) -> tf.Tensor:
        """The variance at each input, [N]."""
        return tf.fill(tf.shape(X)[:-1], tf.squeeze(self.variance))


class Delta(_OfDifference):
    """The variance wherever x = x', and zero elsewhere.

    GPflow's `White` differs: it is zero between two sets of inputs, even where they coincide.
    """

    def correlation(self, difference: tf.Tensor) -> tf.Tensor:
        return tf.cast(tf.reduce_all(tf.equal(difference, 0), axis=-1), difference.dtype)


class BandLimited(_OfDifference):
    """A flat spectrum from `low` to `high` cycles per unit of input: Hz, for inputs in seconds.

    k(t) = variance * sinc((high - low) t) * cos(pi (high + low) t), and the product of such
    factors over several dimensions. The band is fixed, and the variance is learnt.
    """

    def __init__(
        self,
        low: float,
        high: float,
        variance: float = 1.0,
        *,
        active_dims: ActiveDims | None = None,
    ) -> None:
        if not 0 <= low < high < np.inf:
            raise ValueError(f"A band needs 0 <= low < high, but it runs from {low} to {high}.")
        super().__init__(variance, active_dims=active_dims)
        self.low = float(low)
        self.high = float(high)

    def correlation(self, difference: tf.Tensor) -> tf.Tensor:
        angle = np.pi * (self.high - self.low) * difference
        # The inner `where` keeps 0 / 0 out of the gradient.
        at_zero = tf.equal(angle, 0)
        ones = tf.ones_like(angle)
        envelope = tf.where(at_zero, ones, tf.sin(angle) / tf.where(at_zero, ones, angle))
        carrier = tf.cos(np.pi * (self.high + self.low) * difference)
        return tf.reduce_prod(envelope * carrier, axis=-1)
