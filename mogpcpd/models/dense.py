"""The model for any GPflow kernel, at any inputs: Cholesky factors, and L-BFGS in the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf

from .base import Likelihood
from .closed_form import plausible
from .dense_fit import STEP_ITERATIONS, DenseFit, Window, dense_fit
from .dense_forms import Profile
from .samples import SampleModel
from .whitening import Whitening

# A step costs the cube of the window's values, so more outputs get fewer samples.
MOST_ROWS, USUAL_VALUES, MOST_OUTPUTS = 128, 384, 12
# Room for three of the shortest segments.
FEWEST_ROWS = 48
# The order of the fits in the memory.
WHOLE, BEFORE, AFTER = range(3)


@dataclass(frozen=True, kw_only=True)
class DenseModel:
    """Its memory holds the last fits to the whole window and to the candidate's two sides.

    Every probe shares its first row or its last with the window.
    """

    fit: DenseFit
    refit_probes: bool
    """Whether each probe gets a fit by gradient, as in the paper.

    If not, a probe takes the best of the remembered kernels, with a mean and a scale of its own.
    """
    block = 1
    compilable = False
    any_run = False

    @property
    def window(self) -> int:
        return min(max(USUAL_VALUES // self.fit.form.outputs, FEWEST_ROWS), MOST_ROWS)

    @property
    def least(self) -> int:
        return self.fit.form.least

    @property
    def n_parameters(self) -> int:
        return self.fit.form.n_parameters + self.fit.n_shape_parameters

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        return self._explainer.aspects

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        return plausible(samples)

    def tabulate(self, rows: tf.Tensor) -> tf.Tensor:
        size = self.fit.form.n_channels
        return tf.concat([self.fit.form.usable(rows[:, :size]), rows[:, size:]], 1)

    def initial_memory(self) -> tf.Tensor:
        return tf.constant(np.tile(self.fit.start, 3))

    def remember(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        window, middle, end = self.fit.window(table[start:stop]), split - start, stop - start
        runs = tf.stack([[0, end], [0, middle], [middle, end]])
        vectors = _each(lambda run: self._refit(window, memory, run), runs)
        return tf.reshape(vectors, memory.shape)

    def log_likelihood(
        self, table: tf.Tensor, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        window, runs = self._window_of(table, starts, stops)
        value, optimism, count = self._best(window, memory, runs)[1].likelihood
        # As in the corrected AIC, parameters gain more by chance as they near the values in number.
        extra = self.fit.n_shape_parameters
        optimism += extra / 2 * count / tf.maximum(count - self.n_parameters, count / 2 + 1)
        return Likelihood(value, optimism, count)

    def log_densities(
        self, table: tf.Tensor, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> tf.Tensor:
        window, runs = self._window_of(table, starts, stops)
        vectors, (means, scales, _) = self._best(window, memory, runs)

        def under(fitted: tuple[tf.Tensor, tf.Tensor, tf.Tensor]) -> tf.Tensor:
            rows = self.fit.statistics_both_ways(fitted[0], window)[0]
            return self.fit.form.log_densities(rows, *fitted[1:])

        densities = _each(under, (vectors, means, scales))
        seen = tf.reduce_any(tf.math.is_finite(window.values), 1)
        densities = tf.where(seen, densities, tf.constant(math.nan, tf.float64))
        margins = [tf.reduce_min(starts), table.shape[0] - tf.reduce_max(stops)]
        return tf.reshape(tf.pad(densities, [[0, 0], margins]), [starts.shape[0], table.shape[0]])

    def distances(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        window, runs = self._window_of(table, start[None], stop[None])
        vectors, (means, scales, _) = self._best(window, memory, runs)
        return self.fit.posterior_distances(vectors[0], means[0], scales[0], window, split - start)

    def explain(
        self,
        table: tf.Tensor,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
    ) -> tf.Tensor:
        """A kernel's own parameters belong to no channel, so the grid of RBF kernels answers."""
        model = self._explainer
        return model.explain(model.tabulate(model.summarize(table)), memory, start, split, stop)

    @cached_property
    def _explainer(self) -> SampleModel:
        form = self.fit.form
        return SampleModel(n_channels=form.n_channels, coupled=form.coupled, whitening=Whitening())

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
    model = DenseModel(fit=dense_fit(kernel, **source), refit_probes=refit_probes)
    if model.fit.form.outputs > MOST_OUTPUTS:
        raise InputError(
            f"This kernel takes the dense path, which joins at most {MOST_OUTPUTS} "
            f"channels, not {model.fit.form.n_channels}. Choose fewer channels, or an LMC of one "
            "RBF or Matern latent, or of band-limited ones."
        )
    return model


def _each(function: Callable[[Any], tf.Tensor], items: Any) -> tf.Tensor:
    return tf.map_fn(function, items, fn_output_signature=tf.float64, parallel_iterations=1)
