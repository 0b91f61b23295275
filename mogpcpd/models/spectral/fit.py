"""A segment's LMC of bands."""

import numpy as np
from scipy.fft import dct

from mogpcpd.engine.holes import bridge_holes
from mogpcpd.models.fitting.kernels import lmc_kernel
from mogpcpd.models.fitting.stretch import (
    CHEAP_VALUES,
    Fitted,
    Stretch,
    matched_means,
    only_complete_rows,
)
from mogpcpd.models.gaussian import estimates
from mogpcpd.models.given.precision import double_precision

# isort: split
from mogpcpd.kernels import BandLimited, Delta

SHORTEST_RUN, ROWS_A_CHANNEL = 64, 20


@double_precision()
def fit_bands(
    stretch: Stretch,
    bands: tuple[tuple[float, float], ...],
    ranks: tuple[int, ...] | None,
    *,
    shared_noise: bool,
) -> Fitted:
    """Whittle's estimate: each band's covariance is what it holds above the noise.

    The noise is always fitted. Without it, what lies outside the bands would be forced into them,
    and a forecast would run wild. `shared_noise` has a full covariance, as a last latent.
    """
    pieces, mean = stretch.centred_excerpt(CHEAP_VALUES)
    pieces = np.stack([_bridged(piece) for piece in pieces])
    runs = _complete_runs(pieces) or list(pieces)
    counts = np.maximum(sum(np.isfinite(run).sum(0) for run in runs), 1)
    waves = np.vstack([dct(np.nan_to_num(run), norm="ortho", axis=0) for run in runs]) / np.sqrt(
        counts
    )
    frequencies = np.concatenate([np.arange(len(run)) / (2 * len(run)) for run in runs])
    inside = [(low <= frequencies) & (frequencies < high) for low, high in bands]
    outside = ~np.any(inside, 0)
    white = waves[outside].T @ waves[outside] / max(outside.mean(), 1e-9)
    white = white if shared_noise else np.diag(white.diagonal())
    covariances = [waves[own].T @ waves[own] - white * own.mean() for own in inside]
    # A band with few coefficients for so many channels would be singular.
    shares = [min(len(mean) / max(own.sum(), 1), 1) ** 2 / 2 for own in inside]
    covariances = [
        (1 - s) * b + s * np.diag(b.diagonal()) for s, b in zip(shares, covariances, strict=True)
    ]
    if not np.array_equal(complete := only_complete_rows(pieces), pieces, equal_nan=True):
        shift = np.nansum(complete, (0, 1)) / np.maximum(np.isfinite(complete).sum((0, 1)), 1)
        mean = mean + matched_means(0 * shift, shift, waves.T @ waves, pieces)
    latents = [BandLimited(*band) for band in np.array(bands) * (stretch.recording.rate or 1)]
    noise = estimates.RIDGE * (waves**2).sum(0)
    if not (shared_noise and outside.any()):
        return Fitted(lmc_kernel(latents, covariances, noise + white.diagonal(), ranks), mean)
    ranks = ranks and (*ranks, ranks[0])
    return Fitted(lmc_kernel([*latents, Delta()], [*covariances, white], noise, ranks), mean)


def _complete_runs(pieces: np.ndarray) -> list[np.ndarray]:
    """The runs in which no channel is missing that has values elsewhere, if they are enough.

    Zeros in place of a lost lead would weaken its coupling.
    """
    present = np.isfinite(pieces)
    complete = (present | ~present.any((0, 1))).all(-1)
    runs = [
        piece[first:last]
        for piece, rows in zip(pieces, complete, strict=True)
        for first, last in np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
        if last - first >= min(SHORTEST_RUN, len(piece))
    ]
    enough = min(present.any(-1).sum() / 2, ROWS_A_CHANNEL * pieces.shape[-1])
    return runs if sum(map(len, runs)) >= enough else []


def _bridged(samples: np.ndarray, block: int = 128) -> np.ndarray:
    padded = np.pad(samples, [(0, -len(samples) % block), (0, 0)], mode="symmetric").copy("C")
    bridge_holes(padded, block)
    return padded[: len(samples)]
