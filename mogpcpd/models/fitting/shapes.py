"""The latents' own parameters and weights, by maximum likelihood.

Every column of samples has its own mean and scale, and all share the kernel.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from mogpcpd.engine.runtime import tf
from mogpcpd.models.given.parameters import KernelFunction
from mogpcpd.models.given.terms import is_stationary

LEAST_NOISE = 1e-6
"""Beside latents whose variances add up to about 1."""
PRIOR_WIDTH = 2.0
"""Of a normal prior about each parameter's starting logarithm. It steadies a short segment."""
WEIGHT_WIDTH = 6.0
"""The same for a latent's weight, which must be free to vanish."""
MOST_PATTERNS = 4
"""Columns with the same holes share a factorization. Those with the rarest holes are left out."""
ITERATIONS = 40


class Shapes(NamedTuple):
    kernels: list[Any]
    weights: np.ndarray
    """For each kernel at a mean variance of 1, and last for the noise."""
    worth: np.ndarray
    """The log likelihood that each kernel's loss would cost, with nothing else refitted."""


class Likelihood:
    def __init__(
        self, kernels: Sequence[Any], inputs: np.ndarray, columns: np.ndarray, *, restricted: bool
    ) -> None:
        """`inputs` are [sample, dimension], and `columns` [sample, column] with NaN for holes.

        A `restricted` likelihood is that of the samples less their mean. The plain one, which is
        GPflow's, makes a slow latent of a short segment too small to forecast with.
        """
        self._restricted = restricted
        self.functions, self._inputs = [KernelFunction(kernel) for kernel in kernels], inputs
        self._edges = np.cumsum([len(function.start) for function in self.functions], dtype=int)
        varies = np.fmax.reduce(columns) > np.fmin.reduce(columns)
        columns = columns[:, varies & (np.isfinite(columns).sum(0) > 2)]
        columns = columns / np.nanstd(columns, 0)
        patterns, which, counts = np.unique(
            np.isfinite(columns), axis=1, return_inverse=True, return_counts=True
        )
        commonest = np.argsort(-counts * patterns.sum(0), kind="stable")[:MOST_PATTERNS]
        self._groups = [
            (patterns[:, at], columns[patterns[:, at]][:, which == at]) for at in commonest
        ]
        # On a regular clock few distances occur, and a stationary kernel is needed only at those.
        distances = np.abs(inputs[:, :1] - inputs[:, 0])
        unit = distances.max() * 1e-12 or 1.0
        lags, self._lag_of = np.unique(np.round(distances / unit), return_inverse=True)
        self._lags = unit * lags[:, None]
        self._by_lag = [inputs.shape[1] == 1 and is_stationary(kernel) for kernel in kernels]

    def maximize(self, starts: Sequence[np.ndarray]) -> Shapes:
        """From the likeliest of these vectors: the kernels' parameters, then the log weights."""
        start = min(starts, key=lambda vector: self.loss_and_slope(vector)[0])
        n_weights = len(self.functions) + 1
        widths = np.append(np.full(len(start) - n_weights, PRIOR_WIDTH), [WEIGHT_WIDTH] * n_weights)
        # The first step is as long as the slope is steep, so the loss is taken for each row.
        size = max(sum(values.size for _, values in self._groups), 1)

        units = self._units(start)

        def objective(steps: np.ndarray) -> tuple[float, np.ndarray]:
            (loss, slope), away = self.loss_and_slope(start + units * steps), units * steps / widths
            return (loss + away @ away / 2) / size, units * (slope + away / widths) / size

        options = {"maxiter": ITERATIONS, "ftol": 0.002 / size, "gtol": 0.05 / size}
        bounds = np.outer(3 * widths / units, [-1, 1])
        best = (
            start
            + units * minimize(objective, 0 * start, jac=True, bounds=bounds, options=options).x
        )
        own = np.split(best, self._edges)
        matrices = self._matrices(self._values(tf.constant(best)))
        weights = np.exp(own[-1]) + LEAST_NOISE * (np.arange(n_weights) == n_weights - 1)
        losses = [
            self._profile(np.tensordot(weights * kept, matrices, 1))[0]
            for kept in (np.ones(n_weights), *1 - np.eye(n_weights)[:-1])
        ]
        kernels = [
            f.fitted(tf.constant(vector)) for f, vector in zip(self.functions, own, strict=False)
        ]
        return Shapes(kernels, weights, np.array(losses[1:]) - losses[0])

    def loss_and_slope(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log likelihood, up to a constant, and its gradient."""
        point, weights = tf.constant(vector), np.exp(vector[-1 - len(self.functions) :])
        with tf.GradientTape() as tape:
            tape.watch(point)
            values = self._values(point)
        matrices = self._matrices(values)
        total = np.tensordot(weights, matrices, 1) + LEAST_NOISE * matrices[-1]
        loss, by_entry = self._profile(total)
        by_lag = np.bincount(self._lag_of, by_entry.ravel())
        pulls = [
            tf.constant(weight * (by_lag if lagged else by_entry))
            for weight, lagged in zip(weights, self._by_lag, strict=False)
        ]
        slope = tape.gradient(values, point, pulls, unconnected_gradients="zero") if values else 0
        slope = np.nan_to_num(np.zeros_like(vector) + slope)
        slope[-len(weights) :] = weights * np.tensordot(matrices, by_entry, 2)
        return loss, slope

    def _units(self, vector: np.ndarray) -> np.ndarray:
        """The size of a step in each parameter. A period's error adds up over all its cycles."""
        periods = [function.is_log_period for function in self.functions]
        is_period = np.concatenate([*periods, np.zeros(len(periods) + 1, bool)])
        cycles = np.ptp(self._inputs, axis=0).max() * np.exp(-vector * is_period)
        return np.where(is_period, 1 / (1 + 2 * np.pi * cycles), 1.0)

    def _values(self, vector: tf.Tensor) -> list[tf.Tensor]:
        """Each kernel at the lags, or as a matrix, at a mean variance of 1."""
        values, firsts = [], [0, *self._edges]
        for at, (function, lagged) in enumerate(zip(self.functions, self._by_lag, strict=True)):
            kernel = function(vector[firsts[at] : firsts[at + 1]])
            if lagged:
                variance = kernel(self._lags[:1], full_cov=False)
                own = tf.concat([variance, kernel(self._lags, self._lags[:1])[1:, 0]], 0)
            else:
                own = kernel(self._inputs)
                variance = tf.reduce_mean(tf.linalg.diag_part(own))
            values.append(own / (variance + 1e-300))
        return values

    def _matrices(self, values: list[tf.Tensor]) -> np.ndarray:
        size = len(self._inputs)
        arrays = (own.numpy() for own in values)
        matrices = [x[self._lag_of].reshape(size, size) if x.ndim == 1 else x for x in arrays]
        return np.array([*matrices, np.eye(size)])

    def _profile(self, covariance: np.ndarray) -> tuple[float, np.ndarray]:
        """The loss at the best means and scales, and its slope in each entry of the matrix."""
        loss, slope = 0.0, np.zeros_like(covariance)
        for rows, values in self._groups:
            try:
                factor = cho_factor(covariance[np.ix_(rows, rows)], lower=True)
            except (np.linalg.LinAlgError, ValueError):
                return 1e30, 0 * slope
            (count, n_columns), inverse = values.shape, cho_solve(factor, np.eye(len(values)))
            log_size, precision = 2 * np.log(factor[0].diagonal()).sum(), without_mean(inverse)
            if self._restricted:
                count, log_size, inverse = count - 1, log_size + np.log(inverse.sum()), precision
            solved = precision @ (values - values[0])
            scales = np.maximum((solved * (values - values[0])).sum(0), 1e-300) / count
            loss += (count * np.log(scales).sum() + n_columns * log_size) / 2
            slope[np.ix_(rows, rows)] += (n_columns * inverse - solved / scales @ solved.T) / 2
        return loss, slope


def without_mean(inverse: np.ndarray) -> np.ndarray:
    """From a covariance's inverse, that for samples whose mean is unknown."""
    sums = inverse.sum(0)
    return inverse - np.outer(sums, sums) / sums.sum()
