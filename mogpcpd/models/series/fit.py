"""A segment of a series as a trend, its cycles, wanders from smooth to rough, and noise."""

import numpy as np

from mogpcpd.models.fitting.kernels import lmc_kernel, summed_kernel
from mogpcpd.models.fitting.lmc import LONGEST_MEMORY, Excerpt, fit_shapes, solve_lmc
from mogpcpd.models.fitting.shapes import Shapes
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.given.latents import Latent
from mogpcpd.models.given.precision import double_precision

# isort: split
from gpflow import kernels, set_trainable

from mogpcpd.kernels import Delta

from .cycles import FIRST_LOOK, HISTORY, find_period

WANDERS = {kernels.RBF: 3.0, kernels.Matern32: 10.0, kernels.Matern12: 50.0}
"""From smooth to rough, with starting lengthscales in samples."""
CYCLE_SHAPE = 0.5
"""A starting lengthscale, which leaves room for a cycle's overtones."""
MOST_CYCLES = 3
FADING = 50
"""A starting lengthscale, in cycles, over which a cycle's shape drifts."""
LEAST_WORTH = 0.05
"""A latent that adds less log likelihood than this is left out."""


@double_precision()
def fit_series(stretch: Stretch, period: float | None) -> Fitted:
    """`period` is in samples. With None, the channels' own are learnt."""
    step = 1 / (stretch.recording.rate or 1)
    periods = [period] if period else _learnt_periods(stretch)
    cycles = [_cycle(own * step, learnt=not period) for own in periods]
    others = [shape(lengthscales=samples * step) for shape, samples in WANDERS.items()]
    latents = [Latent(kernel) for kernel in (kernels.Linear(), *cycles, *others)]
    excerpt = Excerpt.of(stretch, max([LONGEST_MEMORY, *(round(4 * own) for own in periods)]))
    # Each start favours one latent, or the noise.
    shapes = fit_shapes(excerpt, latents, list(0.1 + np.eye(len(latents) + 1)), restricted=True)
    kept = np.flatnonzero(shapes.worth > LEAST_WORTH)
    shapes = Shapes(
        [shapes.kernels[q] for q in kept], shapes.weights[[*kept, -1]], shapes.worth[kept]
    )
    found = solve_lmc(excerpt, shapes)
    if len(found.mean) == 1:
        kernel = summed_kernel(found.kernels, found.matrices[:, 0, 0])
    else:
        kernel = lmc_kernel([*found.kernels, Delta()], found.matrices, None)
    return Fitted(kernel, found.mean, found.memory)


def _cycle(period: float, *, learnt: bool) -> kernels.Kernel:
    cycle = kernels.Periodic(kernels.RBF(lengthscales=CYCLE_SHAPE), period)
    set_trainable(cycle.period, learnt)
    return cycle * kernels.Matern12(lengthscales=FADING * period)


def _learnt_periods(stretch: Stretch) -> list[float]:
    """The plainest of the channels' periods, as the search would have them at the segment's end."""
    from pandas import DataFrame

    for first in (stretch.start, 0):
        samples = stretch.read(max(first, stretch.stop - HISTORY), stretch.stop)
        if len(samples) < FIRST_LOOK:
            continue
        periods, scores = find_period(DataFrame(samples).ffill().to_numpy())
        if found := [float(own) for own in periods[np.argsort(-scores)] if own]:
            return list(dict.fromkeys(found))[:MOST_CYCLES]
    return []
