"""The means of runs of rows, and their scatter, from prefix sums."""

import numpy as np

IN_CACHE = 2**14
"""So many values, and a few times as many, stay in the processor's cache."""
LONG_RUN = 4
"""A long block is this many of the shortest segments."""
MOST_BLOCKS = 300


def prefix_sums(rows: np.ndarray) -> np.ndarray:
    """[row + 1, feature]: the sum of the rows before each."""
    sums = np.empty((len(rows) + 1, rows.shape[1]))
    sums[0], sums[1:], size = 0, rows, max(IN_CACHE // rows.shape[1], 1)
    # NumPy goes down one column at a time, which is quick only while the rows stay in the cache.
    for first in range(0, len(rows), size):
        np.cumsum(some := sums[first : first + size + 1], 0, out=some)
    return sums


def means_between(sums: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    return (sums[stops] - sums[starts]) / (stops - starts)[..., None]


def long_blocks(sums: np.ndarray, edges: np.ndarray, shortest: int) -> np.ndarray:
    """The `residual_blocks` that measure a long-run variance."""
    return residual_blocks(sums, edges, LONG_RUN * shortest, MOST_BLOCKS)


def residual_blocks(sums: np.ndarray, edges: np.ndarray, length: int, most: int) -> np.ndarray:
    """[block, feature]: what blocks of rows hold beyond their segments' means, spread evenly.

    Each is a sum over the root of its length, so its mean square estimates a long-run variance.
    """
    n_rows, means = edges[-1], means_between(sums, edges[:-1], edges[1:])
    length = min(length, max(n_rows // 2, 1))
    count = min(most, 2 * n_rows // length + 1)
    starts = np.unique(np.linspace(0, n_rows - length, count).astype(int))

    def beyond_means(rows: np.ndarray) -> np.ndarray:
        segment = np.searchsorted(edges[1:-1], rows, "right")
        return sums[rows] - sums[edges[segment]] - (rows - edges[segment])[:, None] * means[segment]

    return (beyond_means(starts + length) - beyond_means(starts)) / np.sqrt(length)
