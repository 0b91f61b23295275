"""Simulated series of RBF processes in which one hyperparameter changes at random times."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import toeplitz

SHORTEST_SEGMENT = 60
MEAN_SEGMENT = 125

Random = np.random.Generator
# Draws a segment [length, channel] of the first regime, or of the second.
Regime = Callable[[Random, int, bool], np.ndarray]


def draw(random: Random, length: int, *, lengthscale: float, noise: float) -> np.ndarray:
    """[length, 1] from a GP with an RBF kernel of variance 1, and noise of this deviation."""
    column = np.exp(-0.5 * (np.arange(length) / lengthscale) ** 2)
    column[0] += noise**2
    return np.linalg.cholesky(toeplitz(column)) @ random.standard_normal((length, 1))


def _lengthscale(random: Random, length: int, second: bool) -> np.ndarray:
    limits = (8, 14) if second else (1.5, 3)
    return draw(random, length, lengthscale=random.uniform(*limits), noise=0.1)


def _mean(random: Random, length: int, second: bool) -> np.ndarray:
    return draw(random, length, lengthscale=3, noise=0.2) + second * random.uniform(3, 5)


def _noise(random: Random, length: int, second: bool) -> np.ndarray:
    limits = (0.4, 0.7) if second else (0.08, 0.12)
    return draw(random, length, lengthscale=8, noise=random.uniform(*limits))


def _coupling(random: Random, length: int, second: bool) -> np.ndarray:
    correlation = random.uniform(0.7, 0.9) * (-1 if second else 1)
    shared, own = (draw(random, length, lengthscale=2, noise=0.3) for _ in range(2))
    return np.hstack([shared, correlation * shared + np.sqrt(1 - correlation**2) * own])


KINDS: dict[str, Regime] = {
    "lengthscale": _lengthscale,
    "mean": _mean,
    "noise": _noise,
    "coupling": _coupling,
}


def simulate_series(kind: str, *, seed: int, length: int = 1000) -> tuple[np.ndarray, list[int]]:
    """Samples [time, channel] whose two regimes take turns, and the changes between them."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    segments = max(length // MEAN_SEGMENT, 2)
    slack = np.sort(random.integers(length - segments * SHORTEST_SEGMENT + 1, size=segments - 1))
    changes = slack + SHORTEST_SEGMENT * np.arange(1, segments)
    lengths = np.diff([0, *changes, length])
    pieces = [KINDS[kind](random, size, bool(number % 2)) for number, size in enumerate(lengths)]
    return np.vstack(pieces), changes.tolist()
