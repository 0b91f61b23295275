"""Giving segments that look alike one number."""

from collections.abc import Iterable

import numpy as np

from .signature import Signature

# Segments further apart than this are different regimes. 1 is a factor of e in every band's power.
LIMIT = 0.9
# A difference counts only for what exceeds this many standard errors.
_DOUBT = 3.0
_COUPLING = 2.0


def group(signatures: Iterable[Signature], lengths: Iterable[int], limit: float) -> list[int]:
    """Each segment joins the nearest regime within `limit`, or founds one.

    Give the longest first, since they are known best. Only each regime's mean is held.
    """
    means: list[Signature] = []
    weights: list[int] = []
    numbers = []
    for signature, length in zip(signatures, lengths, strict=True):
        distances = [distance(signature, mean) for mean in means]
        number = int(np.argmin([*distances, limit]))
        if number == len(means):
            means.append(signature)
            weights.append(length)
        else:
            weights[number] += length
            means[number] = _blend(means[number], signature, length / weights[number])
        numbers.append(number)
    return numbers


def distance(one: Signature, other: Signature) -> float:
    """How far apart they are on the channel where they differ most, of those that both have."""
    error = _DOUBT * np.sqrt(one.noise + other.noise)

    def beyond_chance(difference: np.ndarray, scale: float) -> np.ndarray:
        return np.fmax(np.abs(difference) - scale * error[:, None], 0)

    with np.errstate(over="ignore"):
        spread = np.sqrt((one.unit + other.unit) / 2)
        level = beyond_chance(((one.level - other.level) / spread)[:, None], 2)
        shape = beyond_chance(one.shape - other.shape, 3)
        coupling = _COUPLING * beyond_chance(one.correlation - other.correlation, 1)
        squares = level[:, 0] ** 2 + (shape**2).mean(axis=1) + coupling.max(axis=1) ** 2
    shared = np.isfinite(one.level + other.level)
    if not shared.any():
        # Stretches with no sample are alike, and like nothing else.
        return 0.0 if np.isnan([one.level, other.level]).all() else np.inf
    return float(np.sqrt(squares[shared].max()))


def _blend(mean: Signature, new: Signature, share: float) -> Signature:
    def mix(old: np.ndarray, part: np.ndarray) -> np.ndarray:
        mixed = old + share * (part - old)
        return np.where(np.isnan(mixed), np.fmax(old, part), mixed)

    blended = Signature(*map(mix, mean, new))
    return blended._replace(noise=(1 - share) ** 2 * mean.noise + share**2 * new.noise)
