"""A segment's LMC of bands."""

import numpy as np
from scipy.fft import dct

from mogpcpd.engine.holes import bridge_holes
from mogpcpd.models.fitting.kernels import band_kernel
from mogpcpd.models.fitting.stretch import CHEAP_VALUES, Fitted, Stretch
from mogpcpd.models.gaussian import estimates
from mogpcpd.models.given.precision import double_precision


@double_precision()
def fit_bands(
    stretch: Stretch, bands: tuple[tuple[float, float], ...], ranks: tuple[int, ...] | None
) -> Fitted:
    """Whittle's estimate: each band's covariance is what it holds above the noise.

    The noise is always fitted. Without it, what lies outside the bands would be forced into them,
    and a forecast would run wild.
    """
    pieces, mean = stretch.centred_excerpt(CHEAP_VALUES)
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
