"""Dense Gaussian processes, by GPflow and by plain NumPy, to hold the segment models against."""

import gpflow
import numpy as np
from scipy.stats import multivariate_normal

from mogpcpd.engine.model import OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, stack
from mogpcpd.models.given.covariances import covariance_matrix


def draw(kernel, inputs, seed=0):
    """Samples [time, channel] from the kernel's prior."""
    inputs = np.column_stack([inputs]).astype(float)
    covariance = covariance_matrix(kernel, inputs).numpy()
    factor = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(covariance)))
    return (factor @ np.random.default_rng(seed).normal(size=len(factor))).reshape(len(inputs), -1)


def gpflow_likelihood(kernel, samples, inputs=None):
    """Of samples about zero, under a kernel that holds its own noise. NaN is left out."""
    rows, values = stack(np.arange(len(samples)) if inputs is None else inputs, samples)
    if isinstance(kernel, LMC):
        kernel = kernel.stacked()
    elif isinstance(kernel, gpflow.kernels.MultioutputKernel):
        covariance = covariance_matrix(kernel, np.column_stack([inputs]).astype(float))
        return multivariate_normal(cov=covariance).logpdf(np.ravel(samples))
    else:
        rows = rows[:, :-1]
    noiseless = gpflow.likelihoods.Gaussian(1e-13, variance_lower_bound=0)
    model = gpflow.models.GPR((rows, values), kernel, likelihood=noiseless)
    return float(model.log_marginal_likelihood())


def gpflow_maximum(kernel, inputs, samples):
    """Of one channel, over the kernel's parameters, a noise and a mean."""
    data = np.column_stack([inputs]).astype(float), samples
    model = gpflow.models.GPR(data, kernel, gpflow.functions.Constant(), noise_variance=0.1)
    gpflow.optimizers.Scipy().minimize(
        model.training_loss, model.trainable_variables, compile=False
    )
    return float(model.log_marginal_likelihood())


def posterior_distances(signal, noise, centred, split):
    """Equation 3, squared, of the values before `split` and the rest, given them all."""
    gain = signal @ np.linalg.inv(signal + noise)
    residual, covariance = centred - gain @ centred, signal - gain @ signal + noise
    return [
        residual[side] @ np.linalg.solve(covariance[side, side], residual[side])
        for side in (slice(split), slice(split, None))
    ]


def table_of(model, samples):
    rows = model.summarize(model.transform(np.asarray(samples, float)), model.initial_carry())
    return model.tabulate(tf.constant(rows))


def segment_of(model, table, start=0, memory=None):
    return OpenSegment(
        table, tf.constant(start), model.initial_memory() if memory is None else memory
    )


def bounds(*runs):
    """The starts and the stops of some probes."""
    return tuple(tf.constant(side) for side in zip(*runs, strict=True))


def likelihoods(model, table, *runs):
    return model.log_likelihood(segment_of(model, table), *bounds(*runs)).value.numpy()
