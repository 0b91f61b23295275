"""GOCPD's search for where a seizure began or ended, in what its leading channels show."""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import expit

from .bands import N_BANDS
from .features import LONG

REACH = 96
"""The most seconds that are searched."""
SATURATION = 2.0
"""A rise counts up to this. Otherwise the loudest step of a growing seizure would be its onset,
and that of a fading one its end."""
DISCHARGES = 3.0
"""The rise that discharges count as, when the network is sure of them."""
FAINTEST = -1.0
"""The log odds at which they count half. Background lies further below, and a seizure above."""
UNHEARD = 3.0
"""Log odds lower than its negative tell no more."""
_COLUMNS = N_BANDS + 1
BACKGROUND_ROWS = 16
"""Before an onset lies the background, whose rise is 0. It weighs as this many seconds."""


def place_onset(
    rises: np.ndarray, least: int, presence: np.ndarray | None = None, scored: int = LONG
) -> int:
    """The row at which a seizure begins, `least` or more back. Its last `scored` were high.

    The rises are [second, channel, band], and the log odds of `presence` [second, channel].
    """
    columns = _columns(rises, presence)
    rows = np.clip(columns, -SATURATION, SATURATION).mean(1)
    # A column counts as far as it rose in the seconds that were scored. The others are only noise.
    rows *= np.maximum(columns[-scored:].mean((0, 1)), 0)
    return best_split(rows, 0, max(len(rows) - least, 0), BACKGROUND_ROWS)


def place_end(rises: np.ndarray, first: int, last: int, presence: np.ndarray | None = None) -> int:
    """The first row after a seizure, from `first` to `last`."""
    rows = np.clip(_columns(rises, None), -SATURATION, SATURATION)
    if presence is not None:
        # The odds fall at once, but take seconds to become those of background.
        rows[..., -1] = np.nan_to_num(presence, nan=-UNHEARD).clip(min=-UNHEARD) / 2
    return best_split(-rows.mean(1), first, last, 0)


def has_faded(rises: np.ndarray, presence: np.ndarray) -> bool:
    """Whether the last second shows under a third of what came before, as after a short burst."""
    rows = _columns(rises[-LONG:], presence[-LONG:]).mean(1)
    raised = np.maximum(np.quantile(rows, 0.8, axis=0), 0)
    # Squared, so that the noise of the columns that did not rise has no say.
    return bool(rows[-1] @ raised**2 < raised @ raised**2 / 3)


def _columns(rises: np.ndarray, presence: np.ndarray | None) -> np.ndarray:
    """The rises, and the chance of discharges as one more. What is missing has not risen."""
    chances = np.zeros(rises.shape[:2]) if presence is None else expit(presence - FAINTEST)
    return np.nan_to_num(np.concatenate([rises, DISCHARGES * chances[..., None]], 2))


def best_split(rows: np.ndarray, first: int, last: int, zeros: int) -> int:
    """Where rows [second, column] best step up to another mean, after `zeros` rows of 0."""
    sums = np.zeros((REACH + 1, _COLUMNS))
    sums[1 : len(rows) + 1, : rows.shape[1]] = np.cumsum(rows, 0, float)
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
            step = tf.nn.relu(n_old * (tf.gather(sums, stop) - old) - n_new * old)
            return tf.reduce_sum(tf.math.divide_no_nan(step**2, n_old * n_new), 1)

        return ternary_search(gains, bracket(gains, first, first, last, REACH)).split

    shapes = tf.TensorSpec([REACH + 1, _COLUMNS], tf.float64), tf.TensorSpec([4], tf.int32)
    return tf.function(search, autograph=False).get_concrete_function(*shapes)
