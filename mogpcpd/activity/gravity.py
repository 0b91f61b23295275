"""The size of one g in an accelerometer's own numbers. Files seldom state their unit."""

from dataclasses import dataclass

import numpy as np

from .minutes import UNITS, Minutes

# As shares of one g: how far a unit may be off, and how little a minute at rest moves.
UNIT_ERROR, REST = 0.3, 0.05
# Any four points lie on a sphere, so only many postures that all lie near it are evidence.
LEAST_POSTURES, MOST_MISFIT = 10, 0.1
LEAST_COUNT = 100


@dataclass(frozen=True)
class Gravity:
    size: float
    unit: str | None
    """A key of UNITS, or None for raw counts."""


def find_gravity(minutes: Minutes) -> Gravity | None:
    """None unless there are three axes in which gravity shows."""
    whole = np.isfinite(minutes.length)
    if minutes.mean.shape[1] != 3 or not whole.any():
        return None
    length = float(np.median(minutes.length[whole]))
    # Counts of ten bits lie around 512, and are as long as one g in mg. But none is near 0.
    unsigned = np.nanmin(minutes.low) > LEAST_COUNT
    for unit, size in UNITS.items():
        if abs(length / size - 1) < UNIT_ERROR and not unsigned:
            return Gravity(size, unit)
    radius = _radius(minutes.mean[whole], minutes.movement[whole])
    return Gravity(radius, None) if radius else None


def error_at_rest(minutes: Minutes, gravity: Gravity) -> float | None:
    """How far the sensor is from one g, in g, in its mean minute at rest."""
    means = minutes.mean[minutes.movement < REST * gravity.size]
    lengths = np.linalg.norm(means[np.isfinite(means).all(axis=1)], axis=1)
    return float(np.abs(lengths / gravity.size - 1).mean()) if len(lengths) else None


def _radius(means: np.ndarray, movement: np.ndarray) -> float | None:
    """Of the sphere on which the postures at rest lie, whatever the offset of each axis."""
    rough = np.ptp(means, axis=0).max() / 2
    resting = means[movement < REST * rough]
    if not len(resting):
        return None
    points = _postures(resting - resting.mean(axis=0), rough)
    terms = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(terms, (points**2).sum(axis=1), rcond=None)[0][:3]
    distances = np.linalg.norm(points - centre, axis=1)
    radius = float(distances.mean())
    if not radius or len(_postures(points, radius)) < LEAST_POSTURES:
        return None
    return radius if distances.std() < MOST_MISFIT * radius else None


def _postures(means: np.ndarray, size: float) -> np.ndarray:
    """One of the means for every 30 degrees or so, or a night in one posture would outweigh all."""
    return means[np.unique(np.round(2 * means / size), axis=0, return_index=True)[1]]
