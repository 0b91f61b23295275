"""Predicting a value from whichever of its predecessors are present."""

import numpy as np


def pattern_filters(correlations: np.ndarray) -> np.ndarray:
    """For stationary kernels [kernel, lags, lags]: filters [pattern, lag, kernel].

    Bit i of a pattern says that the value i + 1 steps back is present. Its filter gives the newest
    value less its prediction from those, over that prediction's error.
    """
    n_kernels, size, _ = correlations.shape
    filters = np.zeros((2 ** (size - 1), size, n_kernels))
    for pattern in range(len(filters)):
        lags = np.array([0, *(lag for lag in range(1, size) if pattern >> (lag - 1) & 1)])
        newest = np.linalg.inv(correlations[:, lags[:, None], lags])[:, 0]
        filters[pattern, lags] = (newest / np.sqrt(newest[:, :1])).T
    return filters
