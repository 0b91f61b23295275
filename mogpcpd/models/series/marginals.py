"""Each channel's own RBF process, with learnt lengthscale, noise, mean and scale.

A sample is predicted from those present of the `ORDER` before it (Vecchia's approximation), for
every kernel of a grid. The squared errors add, and mean and scale then have a closed form. No
prediction reaches back past the segment's start.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.patterns import pattern_filters
from mogpcpd.models.sums import first_values, observed, scanned_sums, shifted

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
    """Filters [pattern, lag, kernel]. The first kernel is white noise.

    Each kernel is scaled so that a full prediction's error has the variance 1.
    """
    grid = [correlations(s, r, ORDER + 1) for s in LENGTHSCALES for r in NOISE_RATIOS]
    lags = np.abs(np.subtract.outer(np.arange(ORDER + 1), np.arange(ORDER + 1)))
    grid += [np.exp(-lags / lengthscale) for lengthscale in ROUGH_LENGTHSCALES]
    filters = pattern_filters(np.array([np.eye(ORDER + 1), *grid]))
    return filters / filters[-1, 0]


class Marginals(NamedTuple):
    """Rows a to b, `ORDER` or more, sum to `closing[b] - opening[a]`: [channel, 5, kernel]."""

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
    rows -= first_values(rows)
    values, seen = observed(rows)
    lagged = [shifted(values, lag, 0.0) for lag in range(ORDER + 1)]
    bits = (shifted(seen, lag, 0.0) * 2 ** (lag - 1) for lag in range(1, ORDER + 1))
    patterns, filters = tf.cast(sum(bits), tf.int32), whiteners()

    def predicted(order: int) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """From at most `order` earlier rows: errors, ones, and the five terms that add."""
        own, known = filters[: 2**order], patterns % 2**order
        errors = sum(
            tf.gather(own[:, lag], known) * lagged[lag][..., None] for lag in range(order + 1)
        )
        ones, log_scales = tf.gather(own.sum(1), known), tf.gather(-np.log(own[:, 0]), known)
        terms = [errors * errors, errors * ones, ones * ones, log_scales, tf.ones_like(ones)]
        return errors, ones, tf.stack(terms, 2) * seen[..., None, None]

    errors, ones, terms = predicted(ORDER)
    closing = scanned_sums(terms)
    # A segment's first rows have fewer before them.
    head = sum(shifted(predicted(order)[2], -order, 0.0) for order in range(ORDER))
    return Marginals(shifted(closing, -ORDER, 0.0)[:-1] - head, closing, rows, errors, ones)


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
