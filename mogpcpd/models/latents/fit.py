"""A segment's kernel, with the latents that were given."""

from dataclasses import replace

import numpy as np

from mogpcpd.kernels import Delta
from mogpcpd.models.fitting.kernels import lmc_kernel, summed_kernel, with_shared_noise
from mogpcpd.models.fitting.lmc import Excerpt, fit_shapes, solve_lmc
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.given.latents import Latents
from mogpcpd.models.given.precision import double_precision

FRAMES_IN_PIECE = 4


@double_precision()
def fit_latents(stretch: Stretch, latents: Latents, frame: int, *, as_lmc: bool) -> Fitted:
    """Unless it was given `as_lmc`, a kernel's noise is coupled too, and one channel gets a sum."""
    excerpt, signals = Excerpt.of(stretch, FRAMES_IN_PIECE * frame), latents.signals
    given = [latent.variance_on(excerpt.inputs[-1]) for latent in latents.all]
    shapes = fit_shapes(excerpt, signals, [np.array(given), np.ones(len(given))], restricted=False)
    white = latents.white
    if not as_lmc and white.rank == 0 and any(latent.rank != 0 for latent in signals):
        white = replace(white, rank=None)
    found = solve_lmc(excerpt, shapes)
    kernels, matrices, ranks = found.kernels, list(found.matrices), [x.rank for x in signals]
    if not as_lmc and len(found.mean) == 1:
        kernel = summed_kernel(kernels, found.matrices[:, 0, 0])
    elif white.rank == 0 and kernels:
        kernel = lmc_kernel(kernels, matrices[:-1], matrices[-1].diagonal(), ranks)
        if found.noise_is_shared and any(rank != 0 for rank in ranks):
            kernel = with_shared_noise(kernel, matrices[-1])
    else:
        place = min(latents.white_place, len(kernels))
        kernels.insert(place, Delta())
        matrices.insert(place, matrices.pop())
        ranks.insert(place, white.rank)
        kernel = lmc_kernel(kernels, matrices, None, ranks)
    return Fitted(kernel, found.mean, found.memory)
