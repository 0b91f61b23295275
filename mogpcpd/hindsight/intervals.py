"""How sure the place of a cut is."""

import numpy as np

COVERAGE = 0.9


def interval(points: np.ndarray, cut: int, memory: int) -> tuple[int, int]:
    """The first and last likely place of the one step in points [row, coordinate], near `cut`.

    A split's gain over the chance gain is twice its log likelihood ratio. With every place as
    likely beforehand, that gives the posterior. Only the direction of the step matters.
    """
    values = points @ (points[cut:].mean(0) - points[:cut].mean(0))
    chance = max(_long_run_variance(side, memory) for side in (values[:cut], values[cut:]))
    splits, cusums = np.arange(1, len(values)), np.cumsum(values - values.mean())[:-1]
    gains = cusums**2 * len(values) / (splits * (len(values) - splits))
    scale = 2 * chance + 1e-12 * gains.max() + 1e-300
    posterior = np.cumsum(np.exp((gains - gains.max()) / scale))
    tails = np.array([1 - COVERAGE, 1 + COVERAGE]) / 2
    first, last = splits[np.searchsorted(posterior, tails * posterior[-1])].tolist()
    return min(first, cut), max(last, cut)


def _long_run_variance(values: np.ndarray, memory: int) -> float:
    """By overlapping batch means, whose best length grows as the cube root of the rows."""
    size = len(values)
    block = min(max(round(size ** (1 / 3)), memory), size - 1)
    sums = np.cumsum(np.append(0, values - values.mean()))
    return float(np.mean((sums[block:] - sums[:-block]) ** 2) * size / block / (size - block))
