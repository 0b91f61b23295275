"""How long a frame must be to tell a kernel's latents apart."""

import numpy as np

from mogpcpd.models.spectral.spectra import taper

from .fourier import expected_spectra

LENGTHS = tuple(base * 2**power for power in range(11) for base in (8, 12))[:-1]
"""In samples, up to 8,192."""
PURITY, FREEDOM = 0.55, 4.0
"""What every latent's statistic needs: to be mostly its own, with a few degrees of freedom."""
NEARLY = 0.6
"""A latent that no frame gives as much needs this share of what the longest gives."""


def resolving_length(covariances: np.ndarray) -> int:
    """The shortest of `LENGTHS` that serves every latent. `covariances` are [latent, lag]."""
    needed = np.minimum([[PURITY], [FREEDOM]], NEARLY * _merits(covariances, LENGTHS[-1]))
    return next(length for length in LENGTHS if (_merits(covariances, length) >= needed).all())


def _merits(covariances: np.ndarray, length: int) -> np.ndarray:
    """[2, latent]: the part of the statistic's mean that is the latent's own, and its freedom."""
    spectra = expected_spectra(covariances, taper(length, 1))
    shares = spectra / spectra.sum(0)
    total, squares = shares.sum(1), (shares**2).sum(1)
    return np.array([squares / total, 2 * total**2 / squares])
