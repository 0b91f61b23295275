"""Learning each channel's period from its recent samples, by the dips of their variogram."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from scipy import fft

from mogpcpd.engine.carry import Latest, Tail

HISTORY = 2048
SHORTEST, LONGEST = 4, 640
FIRST_LOOK, LONGEST_PAUSE = 32, 512
HELD = 8192
"""Samples for which a period is kept after it was last seen."""
SURE, BRIEF = 1.5, 1024
"""A cycle that scores under `SURE` times its threshold may be chance, and is held for `BRIEF`."""
LEAST_CORRELATION = 0.15
"""The least autocorrelation at the period. White noise has fainter dips by chance."""
DIFFERENCE = 8
"""Differences over this many samples show a cycle that rides on a trend or a drift."""
SIGNIFICANT = (9.5, 13.0)
"""The least score of a cycle in the samples, and in their differences."""


@dataclass
class CycleCarry:
    last_value: Latest = field(default_factory=Latest)
    history: Tail = field(default_factory=Tail)
    n_samples: int = 0
    period_and_expiry: np.ndarray | None = None
    """[2, channel]: the period, and the sample until which it is held."""


def periods(samples: np.ndarray, carry: CycleCarry) -> np.ndarray:
    """The period known at each of samples [time, channel], and 0 where there is none."""
    n_channels = samples.shape[1]
    filled = np.where(np.isnan(samples), carry.last_value.before(samples), samples)
    history, first = carry.history.joined(filled, HISTORY), carry.n_samples
    last = carry.period_and_expiry
    period, until = np.zeros((2, n_channels)) if last is None else last
    known = np.tile(period, (len(samples), 1))
    looks = [_next_look(first)]
    while looks[-1] <= first + len(samples):
        looks.append(_next_look(looks[-1]))
    # Looks at equally many samples are taken together, which saves most of NumPy's overhead.
    for size, group in groupby(looks[:-1], lambda look: min(look, HISTORY)):
        together = list(group)
        ends = HISTORY + np.array(together) - first
        windows = np.stack([history[end - size : end] for end in ends])
        for look, (found, strength) in zip(
            together, np.stack(find_period(windows), 1), strict=True
        ):
            period = np.where(found > 0, found, np.where(look < until, period, 0))
            held = np.where(strength > SURE, HELD, BRIEF)
            until = np.maximum(until, (found > 0) * (look + held))
            known[look - first - 1 :] = period
    carry.n_samples, carry.period_and_expiry = first + len(samples), np.stack([period, until])
    return known


def _next_look(after: int) -> int:
    """When the period is next estimated: eight times as the stream doubles, then at even pauses."""
    pause = min(max(1 << max(after.bit_length() - 4, 0), 8), LONGEST_PAUSE)
    return max((after // pause + 1) * pause, FIRST_LOOK)


def find_period(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's best period in samples [..., time, channel] or 0, and its score.

    The score is a multiple of the least that counts.
    """
    *leading, size, n_channels = samples.shape
    series = np.ascontiguousarray(samples.swapaxes(-1, -2)).reshape(-1, size)
    # A channel that began late is taken to have lain still until then.
    series = series - np.take_along_axis(series, np.isfinite(series).argmax(1)[:, None], 1)
    series[np.isnan(series)] = 0
    found = np.zeros(len(series))
    # Fewer looks have been taken at a young stream, so that chance has had fewer tries.
    best = np.full(len(series), min(size / 1024, 1) ** 0.15)
    views = series, series[:, DIFFERENCE:] - series[:, :-DIFFERENCE]
    for view, significant in zip(views, SIGNIFICANT, strict=True):
        scores = (_dip_scores(view) - np.log(n_channels)) / significant
        found = np.where(scores.max(1) > best, scores.argmax(1) + 1, found)
        best = np.maximum(best, scores.max(1))
    return found.reshape(*leading, -1), best.reshape(*leading, -1)


def _dip_scores(series: np.ndarray) -> np.ndarray:
    """[channel, lag - 1]: half the squared z score of each local minimum of the variogram.

    As in YIN (de Cheveigné and Kawahara, 2002), a lag is compared with the mean of the shorter
    ones, so a series that is only smooth has no dip. The z score is Fisher's, with Bartlett's
    variance of an autocorrelation.
    """
    size = series.shape[1]
    ranked = np.sort(series)
    clipped = np.clip(series, ranked[:, size // 20, None], ranked[:, -1 - size // 20, None])
    centred = clipped - clipped.mean(1, keepdims=True)
    centred /= np.abs(centred).max(1, keepdims=True) + np.finfo(float).tiny
    squares = centred * centred
    kurtosis = size * (squares * squares).sum(1) / np.maximum(squares.sum(1), 1) ** 2
    gaps = variogram(centred, min(size // 2, LONGEST) + 1) + 1e-9
    lags = np.arange(1, gaps.shape[1] + 1)
    usual = np.cumsum(gaps, 1) / lags
    correlation = np.clip(1 - gaps / usual, 0, 0.995)
    variance = (1 + np.cumsum(gaps * gaps, 1) / (usual * usual) - lags) / (size - lags)
    # Two rare events lie some lag apart by chance.
    variance *= 1 + np.maximum(kurtosis - 3, 0)[:, None] * correlation
    dips = np.zeros(gaps.shape, bool)
    dips[:, 1:-1] = (gaps[:, 1:-1] < gaps[:, :-2]) & (gaps[:, 1:-1] <= gaps[:, 2:])
    counted = dips & (lags >= SHORTEST) & (correlation > LEAST_CORRELATION)
    return np.where(counted, np.arctanh(correlation) ** 2 / variance / 2, 0)


def variogram(series: np.ndarray, n_lags: int) -> np.ndarray:
    """The mean squared difference of series [channel, time] at the lags 1 to `n_lags`."""
    size, lags = series.shape[1], np.arange(1, n_lags + 1)
    padded = -(-(size + n_lags) // 512) * 512
    spectrum = fft.rfft(series, padded)
    products = fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[:, lags]
    energy = np.cumsum(series * series, 1)
    both = energy[:, size - 1 - lags] + energy[:, -1:] - energy[:, lags - 1]
    return (both - 2 * products) / (size - lags)
