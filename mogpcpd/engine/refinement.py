"""Placing a change within its block."""

import numpy as np

ORDER = 4
"""Of the autoregression."""
REACH = 5
"""Blocks on each side of a split that serve to place it."""
PLACING_CHANNELS = 4


def most_changed(shares: np.ndarray) -> np.ndarray:
    """The channels that place a change, from their shares in it [channel, aspect]."""
    return np.argsort(-shares.sum(1), kind="stable")[:PLACING_CHANNELS]


def refine(samples: np.ndarray, split: int, block: int) -> int:
    """The likeliest first sample of the new segment, within a block of `split`.

    Each side of samples [time, channel] gets a vector autoregression, which sees level, spectrum
    and coupling alike. It is fitted away from the blocks in doubt.
    """
    low = max(split - block, block + ORDER)
    high = min(split + block, len(samples) - block)
    near = samples[:, np.isfinite(samples).all(0)]
    near = near[:, np.ptp(near, axis=0) > 0]
    if not near.size or not low <= split <= high:
        return split
    near = (near - near.mean(0)) / near.std(0)
    lagged = [near[ORDER - lag : len(near) - lag] for lag in range(ORDER + 1)]
    target, past = lagged[0], np.column_stack([*lagged[1:], np.ones(len(lagged[0]))])
    doubt = slice(low - ORDER, high - ORDER)
    old, new = (
        _log_densities(past, target, fitted)[doubt]
        for fitted in (slice(doubt.start), slice(doubt.stop, None))
    )
    return low + int(np.argmax(np.concatenate([[0], np.cumsum(old - new)])))


def _log_densities(past: np.ndarray, target: np.ndarray, fitted: slice) -> np.ndarray:
    """Each row's log density under a regression on the `fitted` rows.

    The errors are Student's t, so that a spike does not decide.
    """
    inputs, outputs = past[fitted], target[fitted]
    gram = inputs.T @ inputs + 1e-6 * len(inputs) * np.eye(past.shape[1])
    errors = target - past @ (_inverse(gram) @ (inputs.T @ outputs))
    n_channels, freedom = target.shape[1], 8
    covariance = errors[fitted].T @ errors[fitted] / max(len(inputs) - past.shape[1], 1)
    covariance += 1e-6 * np.eye(n_channels)
    distance = (errors * (errors @ _inverse(covariance))).sum(1)
    tails = (freedom + n_channels) * np.log1p(distance / freedom)
    return -(np.linalg.slogdet(covariance)[1] + tails) / 2


def _inverse(symmetric: np.ndarray) -> np.ndarray:
    """The inverse, by eigenvalues: `inv` would wake OpenBLAS's threads, which then spin."""
    values, vectors = np.linalg.eigh(symmetric)
    return vectors / values @ vectors.T
