"""A channel's usual move from one sample to the next, and its samples without isolated outliers."""

from dataclasses import dataclass, field

import numpy as np

from mogpcpd.engine.carry import Lags, Latest, Running, Tail

REACH = 4
"""Samples looked at on each side, and so the longest run that can be a spike."""
MOVES, SPREADS = 14.0, 3.0
"""A spike lies this many usual moves from the median, and this many interquartile ranges."""
MOVES_REMEMBERED = 512


@dataclass
class SpikeCarry:
    unfiltered: Tail = field(default_factory=Tail)
    last_value: Latest = field(default_factory=Latest)
    log_move_total: Running = field(default_factory=Running)
    older_totals: Lags = field(default_factory=Lags)
    n_moves: Running = field(default_factory=Running)
    usual_move: Latest = field(default_factory=Latest)


def without_spikes(
    samples: np.ndarray, carry: SpikeCarry, known_move: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Samples [time, channel] and the usual move at each, both `REACH` samples late.

    A value far from the median of its neighbours becomes that median (Hampel's filter). A step is
    kept, because the median steps with it.
    """
    joined = carry.unfiltered.joined(samples, 2 * REACH)
    values = joined[REACH:-REACH]
    move = (
        usual_move(values, carry)
        if known_move is None
        else np.broadcast_to(known_move, values.shape)
    )
    around = np.lib.stride_tricks.sliding_window_view(joined, 2 * REACH + 1, 0)
    # Only a value that is far from some neighbour needs its neighbours sorted.
    farthest = np.zeros_like(values)
    for lag in range(2 * REACH + 1):
        farthest = np.fmax(farthest, np.abs(around[..., lag] - values))
    suspect = farthest > MOVES * move
    ranked = np.sort(around[suspect])
    last = np.isfinite(ranked).sum(1) - 1
    low, median, high = (ranked[np.arange(len(last)), (last * q + 2) // 4] for q in (1, 2, 3))
    limit = np.maximum(MOVES * move[suspect], SPREADS * (high - low))
    kept = values.copy()
    kept[suspect] = np.where(np.abs(values[suspect] - median) > limit, median, values[suspect])
    return kept, move


def usual_move(values: np.ndarray, carry: SpikeCarry) -> np.ndarray:
    """The geometric mean of the last absolute differences that were not 0. NaN before the first.

    A median would leap between the few sizes that counts move by.
    """
    moves = np.abs(values - carry.last_value.before(values))
    moved = moves > 0
    logs = carry.log_move_total.sum(np.log(np.where(moved, moves, 1.0)))
    counts = carry.n_moves.sum(moved.astype(float))
    now, then = carry.older_totals.before(np.where(moved, logs, np.nan), (0, MOVES_REMEMBERED))
    means = np.exp((now - np.nan_to_num(then)) / np.clip(counts, 1, MOVES_REMEMBERED))
    return np.where(moved, means, carry.usual_move.before(means))
