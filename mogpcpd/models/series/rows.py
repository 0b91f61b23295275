"""The rows that hindsight gets from a series, on the time scale that the whole of it suggests.

With a cycle there are two rows to the cycle, which hold its shapes. With none, a row a sample.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mogpcpd.engine.holes import plausible
from mogpcpd.models.family import Request
from mogpcpd.models.fitting.stretch import Stretch
from mogpcpd.models.rows import Piece, Rows, View, Weighing, measured_view, step_ranges

from .cycles import HISTORY, LEAST_CORRELATION, find_period
from .features import ENERGY_FLOOR, channel_pairs
from .shapes import Shapes, deviation
from .spikes import REACH, SpikeCarry, without_spikes

SHORTEST_SAMPLES, SHORTEST_CYCLES = 6, 6
"""In the shortest segment."""
SHORTEST_CYCLE = 16
"""In samples. A shorter cycle is taken several at a time, since it has too little shape."""
WIDTHS = (1 / 8, 1 / 4, 1 / 2, 1)
"""Of the windows, in cycles."""
INDUCING, FEWEST_INDUCING = 384, 32
"""Of each width. The channels share them out."""
WINDOWS_A_ROW = 24
SHAPE = Weighing(
    least_gain=0.3, least_step=0.0, multiple=0.5, regime_step=0.0, most_freedom=15, measured=True
)
"""A cycle's shapes change faintly, and there are many of them to show it."""
SIZE = Weighing(least_gain=0.01, least_step=0.25, multiple=1.0, regime_step=0.25, most_freedom=1)
"""For a cycle's level, in deviations, and for its log variance."""
_ASPECTS = (("level", None), ("power", None), ("coupling", None))


def series_rows(stretch: Stretch, request: Request) -> Rows:
    places, excerpts = stretch.excerpt(16, HISTORY)
    period = request.period * (request.rate or 1) if request.period else _period(excerpts)
    cycle = period and period * math.ceil(SHORTEST_CYCLE / period)
    if cycle > period and not request.period and not _repeats(excerpts, round(cycle)):
        cycle = 0
    # Under two cycles to a segment, changes are sought within a cycle.
    shortest = min(request.steps_in_min_segment(1) or math.inf, (stretch.stop - stretch.start) / 4)
    if not cycle or shortest < 2 * cycle:
        return _by_sample(stretch, request, excerpts)
    return _by_cycle(stretch, request, places, excerpts, cycle)


def _period(excerpts: np.ndarray) -> float:
    """The median of those that excerpts [piece, time, channel] show, where none counts as 0.

    A channel has no say where it is flat or missing.
    """
    if len(excerpts) == 1 and (spare := excerpts.shape[1] - HISTORY) > 0:
        excerpts = np.stack([excerpts[0, at:][:HISTORY] for at in np.arange(5) * spare // 4])
    if excerpts.shape[1] < 2 * SHORTEST_CYCLE:
        return 0
    periods, scores = find_period(np.stack([_held(piece) for piece in excerpts]))
    alive = np.fmax.reduce(excerpts, 1) > np.fmin.reduce(excerpts, 1)
    # A young stream is given the benefit of the doubt, but a whole series is not.
    periods = np.sort(np.where(scores > 1, periods, 0)[alive])
    return float(periods[len(periods) // 2]) if len(periods) else 0


def _repeats(excerpts: np.ndarray, lag: int) -> bool:
    """Whether most channels are correlated at this lag. A passing tremor is no cycle."""
    counts = np.maximum(np.isfinite(excerpts).sum(1, keepdims=True), 1)
    centred = np.nan_to_num(excerpts - np.nansum(excerpts, 1, keepdims=True) / counts)
    products = (centred[:, lag:] * centred[:, :-lag]).sum((0, 1))
    return bool(np.mean(products > LEAST_CORRELATION * (centred**2).sum((0, 1))) >= 0.5)


def _by_sample(stretch: Stretch, request: Request, excerpts: np.ndarray) -> Rows:
    size = excerpts.shape[2]
    moves = np.abs(np.diff(excerpts, axis=1)).reshape(-1, size)
    logs = np.log(np.where(moves > 0, moves, 1)).sum(0) / np.maximum((moves > 0).sum(0), 1)
    channels, pairs = np.arange(size), np.array(channel_pairs(size))
    energies = size + np.arange(2 * size)
    groups = [*channels[:, None], *energies.reshape(size, 2)]
    groups += [channels, energies, 3 * size + np.arange(pairs.shape[1])] if size > 1 else []
    features = partial(_sample_features, move=np.exp(logs))
    return Rows(
        pieces=_pieces(stretch, 1, 2 * REACH, 3 * size + pairs.shape[1], features),
        step=1,
        shortest=request.steps_in_min_segment(1) or SHORTEST_SAMPLES,
        views=[measured_view(group) for group in groups],
        owners=np.hstack([np.tile(np.r_[channels, channels.repeat(2)], (2, 1)), pairs]),
        aspects=_ASPECTS,
        aspect_of=np.repeat([0, 1, 2], [size, 2 * size, pairs.shape[1]]),
        description="the level, energy and coupling of single samples",
    )


def _sample_features(samples: np.ndarray, first: int, *, move: np.ndarray) -> np.ndarray:
    """Each level, the log energies of two differences, and whether two channels move together."""
    values = without_spikes(samples, SpikeCarry(), move)[0][REACH:] / move
    at = slice(2 * REACH, -REACH)
    moves = np.diff(values, axis=0, prepend=np.nan)
    bends = np.diff(moves, axis=0, append=np.nan)
    energies = np.log(np.stack([moves[at], bends[at]], -1) ** 2 + ENERGY_FLOOR)
    signs, (one, other) = moves[at] / np.hypot(moves[at], 1), channel_pairs(len(move))
    return np.hstack(
        [values[at], energies.reshape(len(signs), -1), signs[:, one] * signs[:, other]]
    )


def _by_cycle(
    stretch: Stretch, request: Request, places: np.ndarray, excerpts: np.ndarray, cycle: float
) -> Rows:
    size, step, length = excerpts.shape[2], round(cycle / 2), round(cycle)
    if excerpts.shape[1] < 2 * length:
        places, excerpts = stretch.excerpt(16, 2 * length)
    # A short series must still have room for a few segments.
    fewest = min(SHORTEST_CYCLES, round((stretch.stop - stretch.start) / (4 * cycle)))
    count = max(INDUCING // size, FEWEST_INDUCING)
    shapes = [
        [Shapes.drawn(places, own, round(width * cycle), count) for width in WIDTHS]
        for own in np.moveaxis(excerpts, 2, 0)
    ]
    spreads = [deviation(own) or 1.0 for own in np.moveaxis(excerpts, 2, 0)]
    columns = np.arange(size * (2 + len(WIDTHS) * count)).reshape(size, -1)
    views = [View(own[2:], SHAPE) for own in columns]
    views += [View(one, SIZE) for one in columns[:, :2].reshape(-1, 1)]

    def features(samples: np.ndarray, first: int) -> np.ndarray:
        starts = np.arange(length, len(samples) - length, step)[:, None]
        middles = starts + np.arange(0, step, max(step // WINDOWS_A_ROW, 1))
        parts = []
        for values, own, spread in zip(samples.T, shapes, spreads, strict=True):
            cycles = values[starts + (step - length) // 2 + np.arange(length)] / spread
            parts += [cycles.mean(1)[:, None], np.log(cycles.var(1) + 1e-4)[:, None]]
            parts += [width.shares(values, middles, first) for width in own]
        return np.hstack(parts)

    return Rows(
        pieces=_pieces(
            stretch, step, length, max(columns.size, count * WINDOWS_A_ROW // 4), features
        ),
        step=step,
        shortest=request.steps_in_min_segment(step) or 2 * fewest,
        memory=2,
        views=views,
        owners=np.tile(np.arange(size).repeat(columns.shape[1]), (2, 1)),
        aspects=_ASPECTS,
        aspect_of=np.tile(np.arange(columns.shape[1]) > 0, size).astype(int),
        description=f"the shapes of a cycle of {request.length(length)}",
    )


def _pieces(
    stretch: Stretch,
    step: int,
    margin: int,
    values_a_row: int,
    features: Callable[[np.ndarray, int], np.ndarray],
) -> Iterator[Piece]:
    """`features` gets samples with a margin on each side, and the number of the first."""
    values_a_step = max(step * len(stretch.recording.channels), values_a_row)
    for first, last in step_ranges(stretch, step, values_a_step):
        start = stretch.start + first * step - margin
        samples = plausible(stretch.padded(start, stretch.start + last * step + margin))
        # A cycle's windows are long, and few would be whole among scattered holes.
        samples = _held(samples, step // 4) if step > 1 else samples
        yield Piece(np.arange(first, last), features(samples, start))


def _held(samples: np.ndarray, most: float = math.inf) -> np.ndarray:
    """[time, channel], with each value held through up to `most` missing ones after it."""
    times = np.arange(len(samples))[:, None]
    last = np.maximum.accumulate(np.where(np.isfinite(samples), times, 0))
    return np.where(times - last <= most, np.take_along_axis(samples, last, 0), np.nan)
