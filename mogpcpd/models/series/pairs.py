"""Which pairs of channels have their coupling watched."""

import numpy as np

MOST_PAIRS = 2048


def channel_pairs(n_channels: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of up to 64 channels. Past that, those nearest in the file's order."""
    first, second = np.triu_indices(n_channels, 1)
    near = np.argsort(second - first, kind="stable")[: max(MOST_PAIRS, n_channels)]
    return first[np.sort(near)], second[np.sort(near)]


def membership(n_channels: int) -> np.ndarray:
    """[channels, pairs]: 1 where the channel is in the pair."""
    channels = np.arange(n_channels)[:, None]
    first, second = channel_pairs(n_channels)
    return ((channels == first) | (channels == second)).astype(float)
