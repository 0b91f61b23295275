"""The mean and covariance that maximize the likelihood of whitened values, in closed form."""

import math
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.model import Likelihood
from mogpcpd.engine.runtime import tf

from .moments import Moments

# Each variance is raised by this share of the window's: a singular covariance stays finite.
RIDGE = 1e-6
# Sums of squares are not to be trusted below this share of their size.
ROUNDING = 1e-14
# Up to this many channels, elimination written out is faster than a call for each matrix.
SMALL = 6


class Gaussian(NamedTuple):
    """Fits, with the leading axes [probe, candidate, group]."""

    mean: tf.Tensor
    covariance: tf.Tensor
    used: tf.Tensor
    """1 for a channel that varies in the window, else 0. It has no axis of probes."""
    likelihood: Likelihood
    """Summed over the groups: [probe, candidate]."""


def fit(probes: tf.Tensor) -> Gaussian:
    """Fit packed moments [probe, candidate, group, ...], of which the last is the whole window.

    A probe with too few values for a covariance of its own takes the window's fit.
    """
    moments = Moments.unpack(probes)
    window = Moments.unpack(probes[-1])
    mean = tf.math.divide_no_nan(moments.total, moments.weight)
    scatter = moments.about(mean).product
    spread, squares = tf.linalg.diag_part(scatter[-1]), tf.linalg.diag_part(window.product)
    used = _number(spread > ROUNDING * squares)
    ridge = (RIDGE * spread + ROUNDING * squares) / tf.maximum(window.count, 1.0)

    joined = used * _number(window.apart < 0.5)
    identity = tf.eye(probes.shape[-1], dtype=tf.float64)
    kept = tf.maximum(joined[..., :, None] * joined[..., None, :], tf.linalg.diag(used))
    count = moments.count * used
    covariance = kept * scatter / tf.maximum(count, 1.0)[..., None]
    covariance += identity * (used * ridge + (1 - used))[..., None]

    # Each channel is regressed on its mean and on the joined channels before it.
    earlier = np.tri(probes.shape[-1], k=-1)
    has_mean = _number(moments.weight > 0)
    freedom = count - has_mean - joined * tf.reduce_sum(earlier * joined[..., None, :], -1)
    needed = tf.maximum(joined * tf.reduce_sum(joined, -1, keepdims=True), 1.0)
    own = count >= needed + has_mean
    if probes.shape[-1] > 1:
        precision = inverse(covariance[-1])
        both = own[..., :, None] & own[..., None, :]
        covariance = tf.where(both, covariance, tf.where(own[..., None], 0 * kept, covariance[-1]))
    else:
        precision = 1 / covariance[-1]
        covariance = tf.where(own[..., None], covariance, covariance[-1])
    borrowed = used * tf.reduce_sum(precision * moments.about(mean[-1]).product, -1)
    misfit = tf.where(own, count, borrowed)
    value = used * moments.log_gain - (count * log_normalizers(covariance) + misfit) / 2
    # The expected log of a chi-squared variable gives the optimism exactly.
    shrinkage = _digamma(tf.maximum(freedom, 1.0) / 2) - tf.math.log(tf.maximum(count, 1.0) / 2)
    optimism = -_number(own) * count * shrinkage / 2
    return Gaussian(
        mean=tf.where(own, mean, mean[-1]),
        covariance=covariance,
        used=used,
        likelihood=Likelihood(*(tf.reduce_sum(x, [-2, -1]) for x in (value, optimism, count))),
    )


def cost_of_rank(covariance: tf.Tensor, moments: tf.Tensor, ranks: tuple[int, ...]) -> tf.Tensor:
    """The log likelihood [probe] that fits [probe, group, ...] lose as W W' plus a diagonal.

    It is probabilistic PCA of the correlations: all but the leading eigenvalues take their mean.
    """
    covariance, size = covariance[:, : len(ranks)], covariance.shape[-1]
    scale = tf.math.rsqrt(tf.linalg.diag_part(covariance))
    values = tf.linalg.eigvalsh(covariance * scale[..., None] * scale[..., None, :])
    values = tf.maximum(values, RIDGE / 10)
    n_rest = np.maximum(size - np.array(ranks, float), 1)
    shares = (np.arange(size) < n_rest[:, None]) / n_rest[:, None]
    mean, mean_log = (tf.reduce_sum(shares * x, -1) for x in (values, tf.math.log(values)))
    count = tf.reduce_max(Moments.unpack(moments[:, : len(ranks)]).count, -1)
    return tf.reduce_sum(count * n_rest * (tf.math.log(mean) - mean_log), -1) / 2


def squared_distance(moments: Moments, mean: tf.Tensor, covariance: tf.Tensor) -> tf.Tensor:
    """Each channel's part of the squared Mahalanobis distance, [..., channel]."""
    return tf.reduce_sum(inverse(covariance) * moments.about(mean).product, -1)


def log_normalizers(covariance: tf.Tensor) -> tf.Tensor:
    """log(2 pi v), with v each channel's variance given the channels before it."""
    if covariance.shape[-1] > SMALL:
        variances = tf.linalg.diag_part(tf.linalg.cholesky(covariance)) ** 2
    else:
        pivots = [covariance[..., 0, 0]]
        while covariance.shape[-1] > 1:
            slopes = covariance[..., :1, 1:] / covariance[..., :1, :1]
            covariance = covariance[..., 1:, 1:] - covariance[..., 1:, :1] * slopes
            pivots.append(covariance[..., 0, 0])
        variances = tf.stack(pivots, -1)
    return tf.math.log(2 * math.pi * variances)


def inverse(covariance: tf.Tensor) -> tf.Tensor:
    size = covariance.shape[-1]
    identity = tf.eye(size, dtype=tf.float64)
    if size > SMALL:
        identity = tf.broadcast_to(identity, tf.shape(covariance))
        return tf.linalg.cholesky_solve(tf.linalg.cholesky(covariance), identity)
    # Gauss-Jordan elimination in place, which needs no pivoting on a definite matrix.
    for index in range(size):
        unit, row, column = identity[index], covariance[..., index, :], covariance[..., :, index]
        others = (1 - unit[:, None]) * (1 - unit)
        row = (row * (1 - unit) + unit) / row[..., index, None]
        column = column * (1 - unit) - unit
        covariance = covariance * others - column[..., :, None] * row[..., None, :]
    return covariance


def shares_of_change(sides: tf.Tensor) -> tf.Tensor:
    """Each channel's gain in level, power and coupling: [group, channel, 3].

    `sides` are packed moments [3, group, ...]: before the change, after it, and the two together.
    """
    moments = Moments.unpack(sides)
    fitted = fit(sides[:, None])
    covariance, count = fitted.covariance[:, 0], moments.count * fitted.used[0]
    variance = tf.linalg.diag_part(covariance)
    pooled = tf.math.divide_no_nan(tf.reduce_sum(count[:2] * variance[:2], 0), count[2])
    pooled = tf.where(pooled > 0, pooled, variance[2])
    level = count[2] * tf.math.log(variance[2] / pooled) / 2
    power = tf.reduce_sum(count[:2] * tf.math.log(pooled / variance[:2]), 0) / 2
    correlation = covariance / tf.sqrt(variance[..., :, None] * variance[..., None, :])
    fisher = tf.atanh(0.99 * correlation)
    harmonic = tf.math.divide_no_nan(count[0] * count[1], count[2])
    # Among many pairs the largest is of this size by chance alone.
    chance = math.log(sides.shape[-1])
    coupling = tf.reduce_max((fisher[0] - fisher[1]) ** 2, -1) * harmonic / 2 - chance
    return tf.stack([level, power, tf.maximum(coupling, 0.0)], -1)


def _digamma(x: tf.Tensor) -> tf.Tensor:
    """Within 0.006 from 0.5 on. TensorFlow's own takes XLA seconds to compile."""
    return tf.math.log(x + 0.5) + 1 / (24 * (x + 0.5) ** 2) - 1 / x


def _number(condition: tf.Tensor) -> tf.Tensor:
    return tf.cast(condition, tf.float64)
