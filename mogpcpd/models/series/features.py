"""The row that a few samples of a series become."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.engine.carry import Lags, Latest, Running
from mogpcpd.engine.holes import plausible

from . import contrasts, cycles
from .contrasts import ContrastCarry
from .cycles import CycleCarry
from .spikes import REACH, SpikeCarry, without_spikes

BLOCK = REACH
"""Samples in a row. It equals the spike filter's delay, so that the rows come exactly one late."""
DILATIONS = (1, 2, 4, 8, 16)
"""A window of shape holds four samples, this far apart."""
FREQUENCIES = 16
"""Random Fourier frequencies at each dilation, shared out among the channels."""
LENGTHSCALE = 0.8
"""Of the RBF kernel between two windows, each of unit variance."""
ENERGY_FLOOR = 0.33
"""In squared usual moves. Without it, a run of equal counts would have no finite log energy."""
MOST_PAIRS = 2048
N_ENERGIES = 3
_LAGS = tuple(sorted({step * dilation for dilation in DILATIONS for step in range(4)}))


class Basics(NamedTuple):
    """What a row holds of each channel's samples themselves. Each field is [rows, channel]."""

    mean: Any
    count: Any
    variance: Any
    """About the row's own mean."""
    move: Any
    """The mean difference of a sample from the one before."""
    squared_move: Any
    early_jump: Any
    late_jump: Any
    """The largest squared difference in each half of the row."""
    row_move: Any
    """The squared difference of the mean from that of the row before."""
    period: Any
    """In samples, and 0 where the channel has no cycle."""


@dataclass
class Carry:
    spikes: SpikeCarry = field(default_factory=SpikeCarry)
    cycles: CycleCarry = field(default_factory=CycleCarry)
    contrasts: ContrastCarry = field(default_factory=ContrastCarry)
    last_values: Lags = field(default_factory=Lags)
    last_mean: Latest = field(default_factory=Latest)
    clock: Running = field(default_factory=Running)
    last_time: Latest = field(default_factory=Latest)


def rows_of(samples: np.ndarray, carry: Carry, period: float | None) -> np.ndarray:
    """[rows, features]: the `Basics`, the whitening, the log energies, couplings and shapes."""
    values, move = without_spikes(plausible(samples), carry.spikes)
    past = dict(zip(_LAGS, carry.last_values.before(values, _LAGS), strict=True))
    moves = (values - past[1]) / np.sqrt(_distances(values, carry))
    known = np.full_like(values, period) if period else cycles.periods(values, carry.cycles)
    parts = [
        np.stack(_basics(values, moves, known[BLOCK - 1 :: BLOCK], carry), 1),
        contrasts.whitening(moves, carry.contrasts, BLOCK),
        _log_energies(past, move),
        _couplings(moves),
        _shapes(past, move),
    ]
    return np.hstack([part.reshape(len(part), -1) for part in parts])


def widths(n_channels: int) -> tuple[int, int]:
    """Of the `Basics` in a row, and of the whitening."""
    return len(Basics._fields) * n_channels, n_channels * (1 + contrasts.n_contrasts(n_channels))


def _distances(values: np.ndarray, carry: Carry) -> np.ndarray:
    """The samples from each value back to the last, so that a move across a hole is no jump."""
    times = carry.clock.sum(np.ones_like(values))
    return times - carry.last_time.before(np.where(np.isnan(values), np.nan, times))


def _basics(values: np.ndarray, moves: np.ndarray, periods: np.ndarray, carry: Carry) -> Basics:
    mean, squares = _row_means(values), _blocks(np.nan_to_num(moves * moves))
    return Basics(
        mean=mean,
        count=_blocks(np.isfinite(values)).sum(1),
        variance=_row_means((values - np.repeat(mean, BLOCK, 0)) ** 2),
        move=_row_means(moves),
        squared_move=_row_means(moves * moves),
        early_jump=squares[:, : BLOCK // 2].max(1),
        late_jump=squares[:, BLOCK // 2 :].max(1),
        row_move=(mean - carry.last_mean.before(mean)) ** 2,
        period=periods,
    )


def _log_energies(past: dict[int, np.ndarray], move: np.ndarray) -> np.ndarray:
    """The log mean squares of three differences, [rows, channel, 3]. A level does not move them."""
    differences = [past[0] - past[1], *(past[0] - 2 * past[k] + past[2 * k] for k in (1, 2))]
    floor = ENERGY_FLOOR * move * move + np.finfo(float).tiny
    return np.log(_row_means(np.stack(differences, -1) ** 2 + floor[..., None]))


def _couplings(moves: np.ndarray) -> np.ndarray:
    """[rows, pair]: the cosine of the angle between two channels' differences."""
    blocks = _blocks(np.nan_to_num(moves))
    lengths = np.sqrt((blocks * blocks).sum(1, keepdims=True))
    units = blocks / np.where(lengths > 0, lengths, np.nan)
    first, second = channel_pairs(moves.shape[1])
    return (units[..., first] * units[..., second]).sum(1)


def _shapes(past: dict[int, np.ndarray], move: np.ndarray) -> np.ndarray:
    """[rows, channel, feature]: random Fourier features of windows, less their level and scale.

    The mean of such features embeds the windows' distribution (Rahimi and Recht, 2007). They are
    bounded, so an outlier does no harm.
    """
    windows = np.array([[past[step * dilation] for dilation in DILATIONS] for step in range(4)])
    windows -= windows.mean(0)
    spreads = np.sqrt((windows * windows).mean(0))
    # A flat window has no shape.
    windows /= np.where(spreads > 1e-6 * move, spreads, np.nan)
    # In single precision the sines cost a tenth as much.
    units, frequencies = windows.astype(np.float32), _frequencies(move.shape[1])
    phases = sum(units[step, :, None] * frequencies[step, ..., None, None] for step in range(4))
    waves = np.moveaxis(np.stack([np.cos(phases), np.sin(phases)]), (3, 4), (0, 1))
    return _row_means(waves)


def n_shapes(n_channels: int) -> int:
    """The features of shape that each channel has."""
    return 2 * _frequencies(n_channels)[0].size


@cache
def _frequencies(n_channels: int) -> np.ndarray:
    """[step, dilation, frequency]. Checkpoints depend on them, and RandomState is frozen."""
    size = 4, len(DILATIONS), max(FREQUENCIES // n_channels, 2)
    return (np.random.RandomState(0).normal(size=size) / LENGTHSCALE).astype(np.float32)


@cache
def channel_pairs(n_channels: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of up to 64 channels. Past that, those nearest in the file's order."""
    first, second = np.triu_indices(n_channels, 1)
    near = np.sort(np.argsort(second - first, kind="stable")[:MOST_PAIRS])
    return first[near], second[near]


def _blocks(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, BLOCK, *values.shape[1:])


def _row_means(values: np.ndarray) -> np.ndarray:
    """Of the values present in each row of [time, ...], and NaN if there are none."""
    seen = np.isfinite(values)
    counts: Any = BLOCK
    if not seen.all():
        values, counts = np.where(seen, values, 0), sum(seen[at::BLOCK] for at in range(BLOCK))
        counts = np.where(counts > 0, counts, np.nan).astype(values.dtype)
    return sum(values[at::BLOCK] for at in range(BLOCK)) / counts
