"""Placing a change of a series at its sample, given the row that the search chose."""

import numpy as np

from mogpcpd.engine.holes import plausible

from .features import BLOCK, Basics, widths
from .parts import Parts
from .spikes import REACH, SpikeCarry, without_spikes

DOUBT, ENERGY_DOUBT = 6, 48
"""Samples on each side of the guess. A row's energy is far noisier than its level."""
ORDER = 4
"""Of the autoregression that tells one texture from another."""
FITTED = 120
"""Samples on each side that serve to fit it."""
FREEDOM = 8
MOST_CHANNELS = 32


def place(samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
    """`Model.place` for a series. The kind of part that changed most chooses the method."""
    channel, best = np.unravel_index(shares.argmax(), shares.shape)
    kind, size, samples = Parts._fields[best], len(shares), plausible(samples)
    own, whitening, _ = np.split(row, np.cumsum(widths(size)))
    period = round(Basics(*own.reshape(-1, size)).period[channel])
    if period and kind == "level":
        return under_cycle(samples[:, channel], split, period)
    # A window shows a new shape only once it lies mostly past the change.
    if period or kind == "shape":
        return max(split - 2 * BLOCK, 0)
    if kind in ("trend", "coupling"):
        return split
    if kind == "contrast" and np.isfinite(samples[max(split - FITTED, 0) : split + FITTED]).all():
        samples = samples @ whitening.reshape(size, -1)[:, 1:]
    # Of many channels those that changed are few, and the rest would only add noise.
    changed = np.argsort(-shares.max(1), kind="stable")[:MOST_CHANNELS]
    changed = changed[(shares[changed].max(1) > 0) | (kind == "contrast")]
    doubt, order = (ENERGY_DOUBT, ORDER) if kind == "energy" else (DOUBT, 1)
    return by_likelihood(samples[:, changed], split, doubt, order)


def by_likelihood(samples: np.ndarray, guess: int, doubt: int, order: int) -> int:
    """The first sample of the new segment, with an autoregression fitted to each side."""
    first = max(guess - FITTED, 0)
    near = np.pad(samples[first : guess + FITTED], [(0, REACH), (0, 0)], constant_values=np.nan)
    near = without_spikes(near, SpikeCarry())[0][REACH:]
    splits = guess - first + np.arange(-doubt, doubt + 1)
    # A side of a few samples would fit itself too well.
    splits = splits[
        (np.minimum(splits, len(near) - splits) > 4 * order) | (splits == guess - first)
    ]
    # Of equally likely places, as in a hole, the one nearest the guess is taken.
    scores = -1e-6 * np.abs(splits + first - guess)
    for channel in near.T:
        seen = np.flatnonzero(np.isfinite(channel))
        if len(seen) > 4 and np.ptp(values := channel[seen]) > 0:
            values = (values - values[0]) / np.ptp(values)
            new = seen >= splits[:, None]
            scores += _log_likelihood(values, ~new, order) + _log_likelihood(values, new, order)
    return first + int(splits[scores.argmax()])


def _log_likelihood(values: np.ndarray, sides: np.ndarray, order: int) -> np.ndarray:
    """The log likelihood of an autoregression on each mask of `sides` [candidate, time].

    It is fitted by Burg's method. The errors are Student's t, so a stray sample does not decide.
    """

    def mean(terms: np.ndarray, counted: np.ndarray) -> np.ndarray:
        return (terms * counted).sum(1, keepdims=True) / np.maximum(counted.sum(1)[:, None], 1)

    def earlier(terms: np.ndarray) -> np.ndarray:
        return np.pad(terms, [(0, 0), (1, 0)])[:, :-1]

    errors = backward = (values - mean(values, sides)) * sides
    scale, known = mean(errors**2, sides) + 1e-6, sides
    for _ in range(order):
        # A side's first samples are predicted from as many as it has.
        known, backward = known & earlier(known), earlier(backward)
        slope = 2 * mean(errors * backward, known) / (mean(errors**2 + backward**2, known) + 1e-6)
        errors, backward = errors - slope * backward * known, backward - slope * errors
        scale = np.where(known, mean(errors**2, known) + 1e-6, scale)
    tails = (FREEDOM + 1) * np.log1p(errors**2 / scale / FREEDOM)
    return -((np.log(scale) + tails) * sides).sum(1) / 2


def under_cycle(values: np.ndarray, guess: int, period: int) -> int:
    """Where the mean of the next period differs most from that of the last, near the guess."""
    low = max(guess - period - DOUBT, period)
    splits = np.arange(low, min(guess + period + DOUBT, len(values) - period) + 1)
    if not len(splits):
        return guess
    sums = np.concatenate([[0], np.nancumsum(values[period:] - values[:-period])])
    return int(splits[np.abs(sums[splits] - sums[splits - period]).argmax()])
