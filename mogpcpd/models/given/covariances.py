"""A GPflow kernel's covariance as one matrix, for one output or many."""

from gpflow.kernels import Kernel, MultioutputKernel

from mogpcpd.engine.runtime import tf


def covariance_matrix(
    kernel: Kernel, inputs: tf.Tensor, others: tf.Tensor | None = None
) -> tf.Tensor:
    """A row for each input and output, with an input's outputs next to each other."""
    if not isinstance(kernel, MultioutputKernel):
        return kernel(inputs, others)
    blocks = kernel(inputs, others, full_cov=True, full_output_cov=True)
    shape = tf.shape(blocks)
    return tf.reshape(blocks, [shape[0] * shape[1], shape[2] * shape[3]])


def variances(kernel: Kernel, inputs: tf.Tensor) -> tf.Tensor:
    """The diagonal of `covariance_matrix`."""
    if not isinstance(kernel, MultioutputKernel):
        return kernel(inputs, full_cov=False)
    return tf.reshape(kernel(inputs, full_cov=False, full_output_cov=False), [-1])


def beside(inputs: tf.Tensor) -> tf.Tensor:
    """The inputs of new observations at the same places, which share no white noise with them."""
    return inputs + 1e-15 * tf.abs(inputs) + 1e-100
