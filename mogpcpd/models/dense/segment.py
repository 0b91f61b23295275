"""A segment's kernel by a dense fit."""

from typing import Any

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.fitting.kernels import joint_kernel, separable_kernel
from mogpcpd.models.fitting.stretch import PIECES, Fitted, Stretch, only_complete_rows
from mogpcpd.models.gaussian.fit import full_covariance
from mogpcpd.models.given.precision import double_precision

from .fit import Window, dense_fit, moments_of

DENSE_VALUES = 512


@double_precision()
def fit_dense(stretch: Stretch, kernel: Any) -> Fitted:
    """A dense fit to the last samples that have a value, which matter most to a forecast."""
    recording, n_channels = stretch.recording, len(stretch.recording.channels)
    fit = dense_fit(kernel, rate=recording.rate, n_channels=n_channels, n_inputs=stretch.n_inputs)
    length = min(DENSE_VALUES // 2, DENSE_VALUES // fit.form.outputs)
    rows, pieces = stretch.excerpt(PIECES, length)
    rows, samples = rows.ravel(), np.concatenate(pieces)
    if fit.form.coupled and not fit.form.joint:
        samples = only_complete_rows(samples)
    last = 1 + max(np.flatnonzero(np.isfinite(samples).any(1)), default=0)
    rows, samples = rows[:last][-length:], samples[:last][-length:]
    table = np.hstack([samples, stretch.points(rows)]) if stretch.n_inputs else samples
    # A kernel that is not stationary must have the recording's own clock.
    inputs = fit.window(tf.constant(table)).inputs if stretch.n_inputs else stretch.points(rows)
    centre, spread = map(np.nan_to_num, moments_of(tf.constant(samples)))
    values = (samples - centre) / np.where(spread, spread, np.nan)
    window = Window(tf.constant(inputs), tf.constant(values))

    vector, run = fit.converge(window), tf.constant([0, len(rows)])
    means, scales, _ = fit.form.profile(fit.sums(vector, window, run)[None], window.values)
    level, noise = map(float, fit.parts(vector, window)[1:])
    shaped, scale = fit.function.fitted(vector), scales.numpy()[0]
    if fit.form.joint:
        kernel = joint_kernel(shaped, spread * np.sqrt(scale / level), noise * scale * spread**2)
    else:
        covariance = full_covariance(scale, spread)
        kernel = separable_kernel(shaped, covariance, signal=1 / level, noise=noise)
    mean = centre + spread * np.ravel(means[0])
    return Fitted(kernel, np.where(np.isfinite(samples).any(0), mean, np.nan))
