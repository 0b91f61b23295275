"""Maximum likelihood for one run of samples under any GPflow kernel.

The covariance is the kernel over its mean variance, plus noise, times the form's scale. A vector of
parameters holds the kernel's, and last the logarithm of the noise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from gpflow.kernels import Kernel, MultioutputKernel
from tensorflow_probability import optimizer

from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC
from mogpcpd.models.family import MOST_COUPLED
from mogpcpd.models.given.covariances import beside, covariance_matrix, variances
from mogpcpd.models.given.parameters import LOG_LIMIT, KernelFunction
from mogpcpd.models.given.precision import double_precision, in_double_precision
from mogpcpd.models.given.terms import is_stationary, n_outputs
from mogpcpd.models.sums import observed

from .forms import Form, JointForm, SeparableForm, masked_factor

STARTING_NOISE, LEAST_NOISE = 0.1, 1e-6
# A fit ends when a step gains less log likelihood than this, or no slope is steeper.
LEAST_GAIN, LEAST_SLOPE = 0.01, 0.1
# In a stream the next step goes on from where a fit stopped. A fit on its own gets more.
STEP_ITERATIONS, FULL_ITERATIONS = 10, 100


class Window(NamedTuple):
    inputs: tf.Tensor
    values: tf.Tensor
    """[row, channel], standardized. NaN where missing, and in a channel that tells nothing."""


@dataclass(frozen=True, kw_only=True)
class DenseFit:
    function: KernelFunction
    form: Form
    n_inputs: int
    spacing: float
    """With no inputs, the time from one sample to the next."""

    @property
    def start(self) -> np.ndarray:
        return np.append(self.function.start, math.log(STARTING_NOISE))

    @property
    def n_shape_parameters(self) -> int:
        """The kernel's free parameters: one more for the noise, and one fewer for the scale."""
        return max(len(self.function.start), 1)

    def window(self, rows: tf.Tensor) -> Window:
        """The window of rows [row, column], which hold the channels and then any inputs."""
        samples, inputs = rows[:, : self.form.n_channels], rows[:, self.form.n_channels :]
        if self.n_inputs:
            inputs = observed(inputs)[0]
            if is_stationary(self.function.kernel):  # Squares of time stamps would lose all digits.
                inputs -= inputs[0]
        else:
            inputs = tf.cast(tf.range(tf.shape(rows)[0]), tf.float64)[:, None] * self.spacing
        centre, spread = moments_of(samples)
        return Window(inputs, self.form.informative((samples - centre) / spread))

    def parts(self, vector: tf.Tensor, window: Window) -> tuple[Kernel, tf.Tensor, tf.Tensor]:
        """The kernel, its mean variance in the window, and the noise."""
        kernel = self.function(vector)
        noise = LEAST_NOISE + tf.exp(tf.minimum(vector[-1], LOG_LIMIT))
        return kernel, tf.reduce_mean(variances(kernel, window.inputs)) + 1e-100, noise

    def covariance(self, vector: tf.Tensor, window: Window, inputs: tf.Tensor) -> tf.Tensor:
        kernel, level, noise = self.parts(vector, window)
        matrix = covariance_matrix(kernel, inputs) / level
        return matrix + tf.linalg.diag(tf.fill(tf.shape(matrix)[:1], noise))

    def sums(self, vector: tf.Tensor, window: Window, run: tf.Tensor) -> tf.Tensor:
        """The form's statistics of the window's rows `run[0]` to `run[1]`."""
        inputs, values = (field[run[0] : run[1]] for field in window)
        rows = self.form.statistics(self.covariance(vector, window, inputs), values)
        return tf.reduce_sum(rows, 0)

    @cached_property
    def statistics_both_ways(self) -> Callable[[tf.Tensor, Window], tf.Tensor]:
        """Each row's statistics given the earlier rows, and given the later: [2, row, ...]."""

        def both_ways(vector: tf.Tensor, window: Window) -> tf.Tensor:
            covariance = self.covariance(vector, window, window.inputs)
            rows = tf.reshape(tf.range(tf.shape(covariance)[0]), [-1, self.form.outputs])
            order = tf.reshape(rows[::-1], [-1])
            reverse = tf.gather(tf.gather(covariance, order), order, axis=1)
            backward = self.form.statistics(reverse, window.values[::-1])[::-1]
            return tf.stack([self.form.statistics(covariance, window.values), backward])

        return self._traced_once(both_ways)

    @cached_property
    def maximize(self) -> Callable[[tf.Tensor, Window, tf.Tensor, tf.Tensor], tf.Tensor]:
        """The best parameters for a run, from the warm start or a cold one, whichever is better."""

        def loss_and_slope(vector: tf.Tensor, window: Window, run: tf.Tensor) -> Any:
            with tf.GradientTape() as tape:
                tape.watch(vector)
                sums = self.sums(vector, window, run)[None]
                loss = -self.form.profile(sums, window.values).likelihood.value[0]
            slope = tape.gradient(loss, vector)
            # A failed factorization gives NaN, and the line search backs away only from infinity.
            valid = tf.math.is_finite(loss + tf.reduce_sum(slope))
            infinity = tf.constant(math.inf, tf.float64)
            return tf.where(valid, loss, infinity), tf.where(valid, slope, infinity)

        objective = self._traced_once(loss_and_slope, tf.TensorSpec([2], tf.int32))

        def maximize(
            warm: tf.Tensor, window: Window, run: tf.Tensor, iterations: tf.Tensor
        ) -> tf.Tensor:
            starts = tf.stack([warm, *self._cold_starts(window)])
            losses = tf.stack([objective(start, window, run)[0] for start in tf.unstack(starts)])
            start = starts[tf.argmin(losses, output_type=tf.int32)]
            # The first step is as long as the slope is steep, so the loss is taken for each row.
            size = tf.cast(tf.maximum(run[1] - run[0], 1), tf.float64)
            found = optimizer.lbfgs_minimize(
                lambda vector: [part / size for part in objective(vector, window, run)],
                start,
                tolerance=LEAST_SLOPE / size,
                f_absolute_tolerance=LEAST_GAIN / size,
                max_iterations=iterations,
                max_line_search_iterations=10,
            )
            better = found.objective_value * size < tf.reduce_min(losses)
            return tf.where(better, found.position, start)

        return self._traced_once(maximize, *(tf.TensorSpec(x, tf.int32) for x in ([2], [])))

    def converge(self, window: Window) -> tf.Tensor:
        """The best parameters for the whole window, from a cold start."""
        run = tf.constant([0, len(window.values)])
        return self.maximize(tf.constant(self.start), window, run, tf.constant(FULL_ITERATIONS))

    def posterior_distances(
        self, vector: tf.Tensor, mean: tf.Tensor, scale: tf.Tensor, window: Window, split: tf.Tensor
    ) -> tf.Tensor:
        """Equation 3, squared, for the rows before `split` and the rest, given them all."""
        kernel, level, _ = self.parts(vector, window)
        covariance = self.covariance(vector, window, window.inputs)
        signal = covariance_matrix(kernel, window.inputs, beside(window.inputs)) / level
        centred = window.values - tf.reshape(mean, [-1])
        values, present = observed(self.form.grouped(centred))
        factor = masked_factor(covariance, present)
        reach = tf.linalg.triangular_solve(factor, present[..., None] * signal)
        white = tf.linalg.triangular_solve(factor, values[..., None])
        residual = values - tf.matmul(reach, white, transpose_a=True)[..., 0]
        posterior = covariance - tf.matmul(reach, reach, transpose_a=True)
        before = tf.range(tf.shape(values)[1]) < split * self.form.outputs

        def distance(side: tf.Tensor) -> tf.Tensor:
            members = present * tf.cast(side, tf.float64)
            factor = masked_factor(posterior, members)
            white = tf.linalg.triangular_solve(factor, (members * residual)[..., None])[..., 0]
            return self.form.squared_distance(white, scale)

        return tf.stack([distance(before), distance(~before)])

    def _cold_starts(self, window: Window) -> list[tf.Tensor]:
        """The kernel as given, and with lengthscales that suit the spacing of the inputs.

        A lengthscale far below that spacing has no slope to leave it by.
        """
        starts = [tf.constant(self.start)]
        if self.function.is_log_lengthscale.any():
            steps = tf.reduce_mean(tf.abs(window.inputs[1:] - window.inputs[:-1]), 0)
            suited = tf.minimum(3 * steps, moments_of(window.inputs)[1])
            suited = tf.math.log(tf.where(suited > 0, suited, tf.ones_like(suited)))
            columns = max(self.n_inputs, 1)
            place = np.append(self.function.dimension, -1)
            place = np.where((place < 0) | (place >= columns), columns, place)
            suited = tf.gather(tf.concat([suited, [tf.reduce_max(suited)]], 0), place)
            marks = np.append(self.function.is_log_lengthscale, False)
            starts.append(tf.where(marks, suited, starts[0]))
        return starts

    def _traced_once(self, function: Callable[..., Any], *more: tf.TensorSpec) -> Any:
        """A function traced once for any window. Copies at each call would be slow to optimize."""
        widths = max(self.n_inputs, 1), self.form.n_channels
        window = Window(*(tf.TensorSpec([None, width], tf.float64) for width in widths))
        traceable = tf.function(
            function, autograph=False, experimental_attributes={"_noinline": True}
        )
        vector = tf.TensorSpec(self.start.shape, tf.float64)
        return traceable.get_concrete_function(vector, window, *more)


# Equal fits are one object, so a detector and its segments trace L-BFGS once between them.
_shared = lru_cache(maxsize=32)(DenseFit)


def moments_of(samples: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """Each column's mean and standard deviation. The latter is NaN where nothing varies."""
    values, present = observed(samples)
    count = tf.maximum(tf.reduce_sum(present, 0), 1.0)
    centre = tf.reduce_sum(values, 0) / count
    spread = tf.sqrt(tf.reduce_sum(present * (values - centre) ** 2, 0) / count)
    varies = spread > 1e-13 * tf.abs(centre)
    return centre, tf.where(varies, spread, tf.constant(math.nan, tf.float64))


@double_precision()
def dense_fit(kernel: Kernel, *, rate: float | None, n_channels: int, n_inputs: int) -> DenseFit:
    kernel = in_double_precision(kernel)
    if isinstance(kernel, LMC):
        kernel = kernel.with_channels(n_channels)
    n_outputs(kernel, max(n_inputs, 1))  # Says so if it fails on such inputs.
    joint = isinstance(kernel, MultioutputKernel)
    form = JointForm(n_channels) if joint else SeparableForm(n_channels, n_channels <= MOST_COUPLED)
    function, spacing = KernelFunction(kernel), 1 / (rate or 1)
    return _shared(function=function, form=form, n_inputs=n_inputs, spacing=spacing)
