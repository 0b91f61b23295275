"""The model for any GPflow kernel, at any inputs: Cholesky factors, and L-BFGS in the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.model import GaussianProcess, Likelihood, OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.gaussian.samples import SampleModel
from mogpcpd.models.gaussian.whitening import Whitening

from .fit import STEP_ITERATIONS, DenseFit, Window, dense_fit
from .forms import Profile

# A step costs the cube of the window's values, so more outputs get fewer samples.
MOST_ROWS, USUAL_VALUES, MOST_OUTPUTS = 128, 384, 12
# Room for three of the shortest segments.
FEWEST_ROWS = 48
# The order of the fits in the memory.
WHOLE, BEFORE, AFTER = range(3)


@dataclass(frozen=True, kw_only=True)
class DenseModel(GaussianProcess):
    """An exact GP on the window.

    Its memory holds the last fits to the whole window and to the candidate's two sides.
    Its likelihood is no sum over rows, so it forgets those that leave the window.
    """

    fit: DenseFit
    refit_probes: bool
    """Whether each probe gets a fit by gradient, as in the paper.

    If not, a probe takes the best of the remembered kernels, with a mean and a scale of its own.
    """
    window: int = field()
    widens: bool = False
    longest_gap: int = 32

    @property
    def compilable(self) -> bool:
        return False

    @property
    def least(self) -> int:
        return self.fit.form.least

    @property
    def n_parameters(self) -> int:
        return self.fit.form.n_parameters + self.fit.n_shape_parameters

    def tabulate(self, rows: tf.Tensor) -> tf.Tensor:
        size = self.fit.form.n_channels
        return tf.concat([self.fit.form.usable(rows[:, :size]), rows[:, size:]], 1)

    def initial_memory(self) -> tf.Tensor:
        return tf.constant(np.tile(self.fit.start, 3))

    def refit(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        table, start, memory = segment
        window, middle, end = self.fit.window(table[start:stop]), split - start, stop - start
        runs = tf.stack([[0, end], [0, middle], [middle, end]])
        vectors = _each(lambda run: self._refit(window, memory, run), runs)
        return tf.reshape(vectors, memory.shape)

    def log_likelihood(
        self, segment: OpenSegment, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        """Each run's best fit. Runs share a first or a last row, so two factorizations do."""
        table, _, memory = segment
        window, runs = self._window_of(table, starts, stops)
        value, optimism, count = self._best(window, memory, runs)[1].likelihood
        # As in the corrected AIC, parameters gain more by chance as they near the values in number.
        extra = self.fit.n_shape_parameters
        optimism += extra / 2 * count / tf.maximum(count - self.n_parameters, count / 2 + 1)
        return Likelihood(value, optimism, count)

    def distances(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        table, start, memory = segment
        window, runs = self._window_of(table, start[None], stop[None])
        vectors, (means, scales, _) = self._best(window, memory, runs)
        return self.fit.posterior_distances(vectors[0], means[0], scales[0], window, split - start)

    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """What changed, by the grid of RBF kernels: a dense kernel's parameters name no channel."""
        model = SampleModel(n_channels=self.fit.form.n_channels, whitening=Whitening())
        return model.explain(segment._replace(table=model.tabulate(segment.table)), split, stop)

    def _window_of(
        self, table: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> tuple[Window, tf.Tensor]:
        """The window that the probes span, and their first and last rows in it, [probes, 2]."""
        start, stop = tf.reduce_min(starts), tf.reduce_max(stops)
        return self.fit.window(table[start:stop]), tf.stack([starts, stops], 1) - start

    def _refit(self, window: Window, memory: tf.Tensor, run: tf.Tensor) -> tf.Tensor:
        side = tf.where(
            run[0] > 0, AFTER, tf.where(run[1] < tf.shape(window.values)[0], BEFORE, WHOLE)
        )
        warm = tf.gather(tf.reshape(memory, [3, -1]), side)
        return self.fit.maximize(warm, window, run, tf.constant(STEP_ITERATIONS))

    def _best(
        self, window: Window, memory: tf.Tensor, runs: tf.Tensor
    ) -> tuple[tf.Tensor, Profile]:
        """Each run's parameters, and its fit with them."""
        if self.refit_probes:
            vectors = _each(lambda run: self._refit(window, memory, run), runs)
            sums = _each(lambda x: self.fit.sums(x[0], window, x[1]), (vectors, runs))
            return vectors, self.fit.form.profile(sums, window.values)

        rows = tf.range(tf.shape(window.values)[0])
        inside = (runs[:, :1] <= rows) & (rows < runs[:, 1:])
        forward = runs[:, :1] == 0
        members = tf.cast(tf.stack([inside & forward, inside & ~forward], 1), tf.float64)

        def sums_under(vector: tf.Tensor) -> tf.Tensor:
            return tf.tensordot(members, self.fit.statistics_both_ways(vector, window), 2)

        remembered, n_runs = tf.reshape(memory, [3, -1]), runs.shape[0]
        sums = _each(sums_under, remembered)
        fits = self.fit.form.profile(tf.reshape(sums, [3 * n_runs, *sums.shape[2:]]), window.values)
        values = tf.reshape(fits.likelihood.value, [3, n_runs])
        values = tf.where(tf.math.is_nan(values), tf.constant(-math.inf, tf.float64), values)
        best = tf.argmax(values, output_type=tf.int32)
        chosen = best * n_runs + tf.range(n_runs)
        return tf.gather(remembered, best), tf.nest.map_structure(
            lambda x: tf.gather(x, chosen), fits
        )


def dense_model(kernel: Any, *, refit_probes: bool, **source: Any) -> DenseModel:
    """Takes the arguments of `dense_fit`."""
    fit = dense_fit(kernel, **source)
    if fit.form.outputs > MOST_OUTPUTS:
        raise InputError(
            f"This kernel takes the dense path, which joins at most {MOST_OUTPUTS} "
            f"channels, not {fit.form.n_channels}. Choose fewer channels, or give the "
            "default method an LMC."
        )
    window = min(max(USUAL_VALUES // fit.form.outputs, FEWEST_ROWS), MOST_ROWS)
    return DenseModel(fit=fit, refit_probes=refit_probes, window=window)


def _each(function: Callable[[Any], tf.Tensor], items: Any) -> tf.Tensor:
    return tf.map_fn(function, items, fn_output_signature=tf.float64, parallel_iterations=1)
