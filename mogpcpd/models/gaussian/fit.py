"""A segment's Dirac, RBF or Matern kernel, from the search's own grid, refined."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.models.family import MOST_COUPLED, WIDE_RANK
from mogpcpd.models.fitting.kernels import separable_kernel, shaped_kernel
from mogpcpd.models.fitting.stretch import CHEAP_VALUES, Fitted, Stretch, only_complete_rows
from mogpcpd.models.given.precision import double_precision

from . import estimates
from .whitening import WHITE, Whitening, whitening_for

GRID_VALUES = 2**15
"""The values in an excerpt, for the grid of lengthscales."""
REFINEMENTS = 4


@double_precision()
def fit_separable(stretch: Stretch, shape: str | None, rank: int | None) -> Fitted:
    pieces, centre = stretch.centred_excerpt(GRID_VALUES if shape else CHEAP_VALUES)
    n_channels = pieces.shape[-1]
    n_rows = pieces.shape[0] * pieces.shape[1]
    coupled = n_channels > 1 and n_rows > 2 * min(rank or n_channels, WIDE_RANK)
    if n_rows <= 2 * n_channels:
        rank = rank or WIDE_RANK
    if coupled:
        pieces = only_complete_rows(pieces)

    def best(whitening: Whitening, coupled: bool) -> tuple[Any, np.ndarray, np.ndarray]:
        sums = tf.add_n([whitening.moments(tf.constant(x), coupled=coupled) for x in pieces])
        fitted = estimates.fit(sums[None])
        index = int(np.argmax(fitted.likelihood.value[0]))
        covariance = full_covariance(fitted.covariance[0, index], fitted.used[index])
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


def full_covariance(groups: tf.Tensor, used: tf.Tensor) -> np.ndarray:
    """[channel, channel] from [group, size, size], with 0 for a channel that does not vary."""
    matrix = np.asarray(groups[0]) if len(groups) == 1 else np.diag(np.ravel(groups))
    return matrix * np.outer(used, used)
