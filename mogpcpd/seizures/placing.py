"""GOCPD's search for where a seizure began or ended, in the rise of its leading channels."""

from functools import cache
from typing import Any

import numpy as np

from .bands import N_BANDS
from .features import LONG

REACH = 96
"""The most seconds that are searched."""
SATURATION = 2.0
"""A rise counts up to this. Otherwise the loudest step of a growing seizure would be its onset."""
BACKGROUND_ROWS = 16
"""Before an onset lies the background, whose rise is 0. It weighs as this many seconds."""


def place_onset(rises: np.ndarray, least: int) -> int:
    """The row at which a seizure begins in rises [second, channel, band], `least` or more back."""
    rises = np.nan_to_num(rises)
    rows = np.clip(rises, -SATURATION, SATURATION).mean(1)
    # A band counts as far as it rose in the seconds that were scored. The others are only noise.
    rows *= np.maximum(rises[-LONG:].mean((0, 1)), 0)
    return best_split(rows, 0, max(len(rows) - least, 0), BACKGROUND_ROWS)


def place_end(rises: np.ndarray, first: int, last: int) -> int:
    """The first row after a seizure, from `first` to `last`."""
    return best_split(np.nan_to_num(rises).mean(1), first, last, 0)


def best_split(rows: np.ndarray, first: int, last: int, zeros: int) -> int:
    """The split of rows [second, band] into two means that gains most, after `zeros` rows of 0."""
    sums = np.zeros((REACH + 1, N_BANDS))
    sums[1 : len(rows) + 1] = np.cumsum(rows, 0, float)
    return int(_search()(sums, np.array([first, last, len(rows), zeros], np.int32)))


@cache
def _search() -> Any:
    from mogpcpd.engine.runtime import tf
    from mogpcpd.engine.search import bracket, ternary_search

    def search(sums: tf.Tensor, positions: tf.Tensor) -> tf.Tensor:
        first, last, stop, zeros = tf.unstack(positions)

        def gains(splits: tf.Tensor) -> tf.Tensor:
            n_old, n_new = (
                tf.cast(n, tf.float64)[:, None] for n in (splits + zeros, stop - splits)
            )
            old = tf.gather(sums, splits)
            step = n_old * (tf.gather(sums, stop) - old) - n_new * old
            return tf.reduce_sum(tf.math.divide_no_nan(step**2, n_old * n_new), 1)

        return ternary_search(gains, bracket(gains, first, first, last, REACH)).split

    shapes = tf.TensorSpec([REACH + 1, N_BANDS], tf.float64), tf.TensorSpec([4], tf.int32)
    return tf.function(search, autograph=False).get_concrete_function(*shapes)
