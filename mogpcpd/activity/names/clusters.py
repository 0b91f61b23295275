"""Grouping the segments of several recordings, by Ward's method."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

_POINTS, _ROUNDS = 1000, 5
# Added to the variances within segments, so that a feature that never moves is not made huge.
_RIDGE = 0.3
# A regime must explain this share of all the variance, and this much for each feature.
_LEAST_SHARE, _LEAST_GAIN = 0.03, 0.02


def group_segments(features: np.ndarray, segments: np.ndarray, n: int | None) -> np.ndarray:
    """A number for each window, alike within a segment. The commonest regime has 0.

    `features` is [window, feature], and a segment weighs by its windows. There may be under `n`.
    """
    _, owners, counts = np.unique(segments, return_inverse=True, return_counts=True)
    means = np.zeros((len(counts), features.shape[1]))
    np.add.at(means, owners, features / counts[owners, None])
    # What varies within a segment tells little about its regime.
    residuals = features - means[owners]
    within = residuals.T @ residuals / len(residuals) + _RIDGE * np.eye(features.shape[1])
    means = np.linalg.solve(np.linalg.cholesky(within), means.T).T

    points = means[owners[np.linspace(0, len(owners) - 1, _POINTS).round().astype(int)]]
    tree = linkage(points, "ward")
    if n is None:
        gains = tree[:, 2] ** 2 / 2 / _POINTS
        least = max(_LEAST_SHARE * gains.sum(), _LEAST_GAIN * features.shape[1])
        n = 1 + int((gains > least).sum())
    groups = fcluster(tree, min(n, len(np.unique(points, axis=0))), "maxclust")
    for _ in range(_ROUNDS):
        centres = np.array([points[groups == group].mean(0) for group in np.unique(groups)])
        groups = _nearest(points, centres)
    _, regimes, sizes = np.unique(
        _nearest(means, centres)[owners], return_inverse=True, return_counts=True
    )
    return np.argsort(np.argsort(-sizes, kind="stable"))[regimes]


def _nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return ((centres**2).sum(1) - 2 * points @ centres.T).argmin(1)
