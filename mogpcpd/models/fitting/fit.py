"""A segment's kernel and mean, from an excerpt of bounded size."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import dct

from mogpcpd.engine.holes import bridge_holes
from mogpcpd.engine.runtime import tf
from mogpcpd.models.families import MOST_COUPLED, WIDE_RANK, Bands, Dense, Family, Separable, Series
from mogpcpd.models.gaussian import estimates
from mogpcpd.models.gaussian.whitening import WHITE, Whitening, whitening_for
from mogpcpd.models.precision import double_precision

from .kernels import band_kernel, joint_kernel, separable_kernel, shaped_kernel
from .stretch import Stretch

PIECES = 16
# The values in an excerpt: for closed forms, for the grid of lengthscales, and for a dense fit.
CHEAP_VALUES, GRID_VALUES, DENSE_VALUES = 2**21, 2**15, 512
REFINEMENTS = 4


class Fitted(NamedTuple):
    kernel: Any
    mean: np.ndarray


@double_precision()
def fit_segment(stretch: Stretch, family: Family) -> Fitted:
    match family:
        case Series():
            return _fit_separable(stretch, "SquaredExponential", None)
        case Separable(shape, rank):
            return _fit_separable(stretch, shape, rank)
        case Bands(bands, _, ranks, of_preset=True):
            # A preset leaves out the slowest waves to search, but a prediction needs them.
            return _fit_bands(stretch, ((0.0, bands[0][0]), *bands), ranks and (ranks[0], *ranks))
        case Bands(bands, _, ranks):
            return _fit_bands(stretch, bands, ranks)
        case Dense(given):
            return _fit_dense(stretch, given)


def _centred_excerpt(stretch: Stretch, values: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sample numbers, samples less their mean, and that mean."""
    length = max(values // PIECES // len(stretch.recording.channels), 64)
    rows, pieces = stretch.excerpt(PIECES, length)
    present = np.isfinite(pieces)
    # About one of the values, so that a constant channel comes out as exactly 0.
    origin = np.fmax.reduce(pieces, (0, 1))
    offset = np.nansum(pieces - origin, (0, 1)) / np.maximum(present.sum((0, 1)), 1)
    return rows, pieces - origin - offset, origin + offset


def _complete_rows(samples: np.ndarray) -> np.ndarray:
    """The samples with incomplete rows blanked, unless too few would remain to show coupling."""
    present = np.isfinite(samples)
    empty = ~present.reshape(-1, samples.shape[-1]).any(0)
    complete = (present | empty).all(-1, keepdims=True)
    enough = complete.sum() > max(present.any(-1).sum() / 4, 2 * samples.shape[-1])
    return np.where(complete, samples, np.nan) if enough else samples


def _fit_separable(stretch: Stretch, shape: str | None, rank: int | None) -> Fitted:
    _, pieces, centre = _centred_excerpt(stretch, GRID_VALUES if shape else CHEAP_VALUES)
    n_channels = pieces.shape[-1]
    n_rows = pieces.shape[0] * pieces.shape[1]
    coupled = n_channels > 1 and n_rows > 2 * min(rank or n_channels, WIDE_RANK)
    if n_rows <= 2 * n_channels:
        rank = rank or WIDE_RANK
    if coupled:
        pieces = _complete_rows(pieces)

    def best(whitening: Whitening, coupled: bool) -> tuple[Any, np.ndarray, np.ndarray]:
        sums = tf.add_n([whitening.moments(tf.constant(x), coupled=coupled) for x in pieces])
        fitted = estimates.fit(sums[None])
        index = int(np.argmax(fitted.likelihood.value[0]))
        covariance = _full_covariance(fitted.covariance[0, index], fitted.used[index])
        return whitening.candidates[index], np.ravel(fitted.mean[0, index]), covariance

    # Many channels choose their lengthscale as if independent, which is far cheaper.
    whitening, few = whitening_for(shape), coupled and n_channels <= MOST_COUPLED
    candidate = best(whitening, few)[0]
    for round_ in range(REFINEMENTS * (candidate != WHITE)):
        steps = np.linspace(-1, 1, 5) / 2**round_
        nearby = product(candidate[0] * 2**steps, candidate[1] * 6**steps)
        candidate = best(replace(whitening, candidates=tuple(nearby)), few)[0]
    _, mean, covariance = best(replace(whitening, candidates=(candidate,)), coupled)
    lengthscale, noise = candidate
    seconds = (lengthscale or 1) / (stretch.recording.rate or 1)
    latent = shaped_kernel(shape, seconds) if shape else None
    kernel = separable_kernel(
        latent, covariance, signal=float(lengthscale > 0), noise=noise, rank=rank
    )
    return Fitted(kernel, centre + mean)


def _full_covariance(groups: tf.Tensor, used: tf.Tensor) -> np.ndarray:
    """[channel, channel] from [group, size, size], with 0 for a channel that does not vary."""
    matrix = np.asarray(groups[0]) if len(groups) == 1 else np.diag(np.ravel(groups))
    return matrix * np.outer(used, used)


def _fit_bands(
    stretch: Stretch, bands: tuple[tuple[float, float], ...], ranks: tuple[int, ...] | None
) -> Fitted:
    """Whittle's estimate: each band's covariance is what it holds above the noise.

    The noise is always fitted. Without it, what lies outside the bands would be forced into them,
    and a forecast would run wild.
    """
    _, pieces, mean = _centred_excerpt(stretch, CHEAP_VALUES)
    length, n_channels = pieces.shape[1:]
    pieces = np.stack([_bridged(piece) for piece in pieces])
    counts = np.maximum(np.isfinite(pieces).sum((0, 1)), 1)
    coefficients = dct(np.nan_to_num(pieces) / np.sqrt(counts), norm="ortho", axis=1)
    frequencies = np.arange(length) / (2 * length)
    inside = [(low <= frequencies) & (frequencies < high) for low, high in bands]
    outside = ~np.any(inside, 0)
    noise = estimates.RIDGE * (coefficients**2).sum((0, 1))
    if outside.any():
        noise += (coefficients[:, outside] ** 2).sum((0, 1)) / outside.mean()
    covariances = []
    for chosen in inside:
        held = coefficients[:, chosen].reshape(-1, n_channels)
        covariances.append(held.T @ held - np.diag(noise * chosen.mean()))
    hertz = np.array(bands) * (stretch.recording.rate or 1)
    return Fitted(band_kernel(hertz, covariances, noise, ranks), mean)


def _bridged(samples: np.ndarray, block: int = 128) -> np.ndarray:
    padded = np.pad(samples, [(0, -len(samples) % block), (0, 0)], mode="symmetric").copy("C")
    bridge_holes(padded, block)
    return padded[: len(samples)]


def _fit_dense(stretch: Stretch, kernel: Any) -> Fitted:
    """A dense fit to the last samples that have a value, which matter most to a forecast."""
    from mogpcpd.models.dense.fit import Window, dense_fit, moments_of

    recording, n_channels = stretch.recording, len(stretch.recording.channels)
    fit = dense_fit(kernel, rate=recording.rate, n_channels=n_channels, n_inputs=stretch.n_inputs)
    length = min(DENSE_VALUES // 2, DENSE_VALUES // fit.form.outputs)
    rows, pieces = stretch.excerpt(PIECES, length)
    rows, samples = rows.ravel(), np.concatenate(pieces)
    if fit.form.coupled and not fit.form.joint:
        samples = _complete_rows(samples)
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
        covariance = _full_covariance(scale, spread)
        kernel = separable_kernel(shaped, covariance, signal=1 / level, noise=noise)
    mean = centre + spread * np.ravel(means[0])
    return Fitted(kernel, np.where(np.isfinite(samples).any(0), mean, np.nan))
