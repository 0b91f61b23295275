"""Placing a change of a series at its sample, given the row that the search chose."""

import numpy as np

from mogpcpd.engine.holes import plausible

from .features import BLOCK, Basics, widths
from .parts import Parts
from .spikes import REACH, without_spikes

DOUBT = 6
"""Samples on each side of the guess."""
FITTED = 60
"""Samples on each side that serve to fit it."""
FREEDOM = 8
MOST_CHANNELS = 32


def place(samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
    """As `Model.place`: the part that changed most says how."""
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
    return by_likelihood(samples[:, changed], split - BLOCK // 2 * (kind == "energy"))


def by_likelihood(samples: np.ndarray, guess: int) -> int:
    """The first sample of the new segment, with an AR(1) process fitted to each side."""
    first = max(guess - FITTED, 0)
    near = np.pad(samples[first : guess + FITTED], [(0, REACH), (0, 0)], constant_values=np.nan)
    near = without_spikes(near, {})[0][REACH:]
    splits = np.arange(max(guess - first - DOUBT, 1), min(guess - first + DOUBT + 1, len(near)))
    # Of equally likely places, as in a hole, the one nearest the guess is taken.
    scores = -1e-6 * np.abs(splits + first - guess)
    for channel in near.T:
        seen = np.flatnonzero(np.isfinite(channel))
        if len(seen) > 4 and np.ptp(values := channel[seen]) > 0:
            values = (values - values[0]) / np.ptp(values)
            new = seen >= splits[:, None]
            scores += _log_likelihood(values, ~new) + _log_likelihood(values, new)
    return first + int(splits[scores.argmax()])


def _log_likelihood(values: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Of the values in each of sides [candidate, time]. Heavy tails outvote a stray sample."""

    def mean(terms: np.ndarray, counted: np.ndarray) -> np.ndarray:
        return (terms * counted).sum(1, keepdims=True) / np.maximum(counted.sum(1)[:, None], 1)

    centred = (values - mean(values, sides)) * sides
    before, follows = (np.pad(part, [(0, 0), (1, 0)])[:, :-1] for part in (centred, sides))
    variance = mean(centred**2, sides) + 1e-6
    slope = np.clip(mean(centred * before, sides) / variance, 0, 1)
    errors = centred - slope * before
    scale = np.where(follows, mean(errors**2, sides & follows) + 1e-6, variance)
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
