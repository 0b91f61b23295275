"""Each channel's own RBF process, with learnt lengthscale, noise, mean and scale.

A sample is predicted from the `ORDER` before it (Vecchia's approximation), for every kernel of a
grid. The squared errors add, and mean and scale then have a closed form. A prediction reaches
back neither past the segment's start nor past a missing sample.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..engine.runtime import tf
from .sums import from_first, observed, scanned_sums, shifted

ORDER = 8
LENGTHSCALES = (1.0, 1.7, 2.8, 4.7, 8.0, 16.0)
NOISE_RATIOS = (0.04, 0.12, 0.35, 1.0)
"""The noise's standard deviation over the smooth part's."""
ROUGH_LENGTHSCALES = (1.5, 6.0, 50.0)
"""Of Matérn 1/2 kernels, for series that move like a random walk."""


def correlations(lengthscale: float, noise_ratio: float, size: int) -> np.ndarray:
    lags = np.subtract.outer(np.arange(size), np.arange(size))
    smooth = np.exp(-0.5 * (lags / lengthscale) ** 2)
    return (smooth + noise_ratio**2 * np.eye(size)) / (1 + noise_ratio**2)


@cache
def whiteners() -> np.ndarray:
    """Inverse Cholesky factors [kernel, ORDER + 1, ORDER + 1]. The first is of white noise.

    Each is scaled so that a full prediction's error has the variance 1.
    """
    grid = [correlations(s, r, ORDER + 1) for s in LENGTHSCALES for r in NOISE_RATIOS]
    lags = np.abs(np.subtract.outer(np.arange(ORDER + 1), np.arange(ORDER + 1)))
    grid += [np.exp(-lags / lengthscale) for lengthscale in ROUGH_LENGTHSCALES]
    factors = np.linalg.inv(np.linalg.cholesky([np.eye(ORDER + 1), *grid]))
    return factors / factors[:, -1:, -1:]


class Marginals(NamedTuple):
    """Rows a to b sum to `closing[b] - opening[a]`: [rows + 1, channel, 5, kernel]."""

    opening: tf.Tensor
    closing: tf.Tensor
    values: tf.Tensor
    """[rows, channel]"""
    errors: tf.Tensor
    """The whitened values [rows, channel, kernel]."""
    ones: tf.Tensor
    """A constant 1, whitened alike."""


class Fit(NamedTuple):
    """Each is [..., channel, kernel]."""

    log_likelihood: tf.Tensor
    mean: tf.Tensor
    variance: tf.Tensor
    weight: tf.Tensor
    """The mean's precision, times `variance`."""
    count: tf.Tensor


def tabulate(rows: tf.Tensor) -> Marginals:
    rows = from_first(rows)
    values, seen = observed(rows)
    n_rows, n_channels = rows.shape
    factors = whiteners().transpose(2, 1, 0)  # [sample, order, kernel]
    ones, log_scales = factors.sum(0), -np.log(np.diagonal(factors).T)

    def run(step: int) -> tf.Tensor:
        """[rows, channel, order]: 1 while no row is missing, going `step` at a time."""
        unbroken = [seen]
        for by in range(1, ORDER + 1):
            unbroken.append(unbroken[-1] * shifted(seen, -step * by, 0.0))
        return tf.stack(unbroken, -1)

    # The errors of a segment that starts at each row: [rows, channel, order, kernel].
    ahead = tf.stack([shifted(values, -by, 0.0) for by in range(ORDER + 1)], -1)
    fresh = tf.tensordot(ahead, factors, 1)

    order = tf.cast(tf.maximum(tf.reduce_sum(run(-1), -1) - 1, 0.0), tf.int32)
    row, channel = tf.meshgrid(tf.range(n_rows), tf.range(n_channels), indexing="ij")
    cell = (row - order) * n_channels + channel
    errors = tf.gather(tf.reshape(fresh, [-1, fresh.shape[-1]]), cell * (ORDER + 1) + order)
    unit = tf.gather(ones, order)
    terms = _terms(errors, unit, tf.gather(log_scales, order), seen[..., None])
    closing = scanned_sums(tf.stack(terms, 2))

    in_head = run(1)[..., :ORDER]
    head = _terms(fresh[:, :, :ORDER], ones[:ORDER], log_scales[:ORDER], in_head[..., None])
    past_head = row + tf.cast(tf.reduce_sum(in_head, -1), tf.int32)
    opening = tf.gather(
        tf.reshape(closing, [-1, *closing.shape[2:]]), past_head * n_channels + channel
    )
    opening -= tf.stack([tf.reduce_sum(term, 2) for term in head], 2)
    return Marginals(opening, closing, rows, errors, unit)


def _terms(
    errors: tf.Tensor, ones: tf.Tensor, log_scales: tf.Tensor, seen: tf.Tensor
) -> list[tf.Tensor]:
    every = tf.ones_like(errors)
    terms = [errors * errors, errors * ones, ones * ones * every, log_scales * every, every]
    return [term * seen for term in terms]


def fit(sums: tf.Tensor, floor: tf.Tensor) -> Fit:
    """The maximum likelihood for sums [..., channel, 5, kernel]. No variance is below `floor`.

    Likelihoods leave out a constant for each sample, so only those of one floor compare.
    """
    squares, cross, weight, log_scales, count = tf.unstack(sums, axis=-2)
    mean = cross / tf.maximum(weight, 1e-9)
    variance = tf.maximum(squares - mean * cross, 0.0) / tf.maximum(count, 1.0) + floor
    # In single precision the logarithm is vectorized. The floor's scale keeps it within range.
    log_variance = tf.cast(tf.math.log(tf.cast(variance / floor, tf.float32)), tf.float64)
    log_likelihood = -count / 2 * log_variance - log_scales
    return Fit(log_likelihood, mean, variance, weight, count)
