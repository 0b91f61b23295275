"""Trains of discharges, and of the beats that mimic them: their moments and their shapes."""

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from experiments.training.episodes import RATE, wander

SECONDS = 28
"""The length of every lesson."""
LEAD = 4
"""Seconds that are simulated before a lesson, for the filter to settle."""
LENGTH = (LEAD + SECONDS) * RATE
TIMES = np.arange(LENGTH) / RATE
HERTZ = fft.rfftfreq(LENGTH, 1 / RATE)
_FINER = 4
"""Moments are placed on a grid this much finer than the samples."""


def moments(random: Generator, first: float, last: float, jitter: float) -> np.ndarray:
    """Times at a rate that glides from `first` to `last` Hz. `jitter` is relative to the period."""
    count = int(1.5 * TIMES[-1] * max(first, last)) + 4
    drift = signal.lfilter([0.44], [1, -0.9], random.standard_normal(count))
    cycles = np.cumsum(np.exp(jitter * (random.standard_normal(count) + random.random() * drift)))
    phase = np.cumsum(np.geomspace(first, last, LENGTH)) / RATE
    cycles -= cycles[0] * random.random()
    return np.interp(cycles[cycles < phase[-1]], phase, TIMES)


def impulses(times: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Their spectrum. What falls off one end comes in at the other."""
    places = np.round(times * RATE * _FINER).astype(int) % (LENGTH * _FINER)
    return fft.rfft(np.bincount(places, sizes, LENGTH * _FINER))[: len(HERTZ)]


def bumps(times: np.ndarray, sizes: np.ndarray, width: float) -> np.ndarray:
    """Gaussians of these heights, whose standard deviation is `width` seconds."""
    bump = np.sqrt(2 * np.pi) * width * RATE * np.exp(-2 * (np.pi * width * HERTZ) ** 2)
    return fft.irfft(impulses(times, sizes) * bump)


def repeated(times: np.ndarray, sizes: np.ndarray, shape: np.ndarray) -> np.ndarray:
    return fft.irfft(impulses(times, sizes) * fft.rfft(shape, LENGTH))


def cycling(random: Generator, times: np.ndarray, decay: float) -> np.ndarray:
    """A wave with a cycle from each moment to the next, whose harmonics fall by `decay`."""
    phase = 2 * np.pi * np.interp(TIMES, times, np.arange(len(times)))
    hertz = (len(times) - 1) / (times[-1] - times[0])
    # With their phases in line, harmonics make a sawtooth or an arch.
    common, scatter = random.uniform(0, 2 * np.pi), random.uniform(0, 1.5)
    wave = np.zeros(LENGTH)
    for order in range(1, min(int(28 / hertz), 7) + 1):
        shift = common + scatter * random.standard_normal()
        wave += decay ** (order - 1) * np.cos(order * phase + shift)
    return wave


def clipped(wave: np.ndarray, deviations: float) -> np.ndarray:
    return np.clip(wave - wave.mean(), -deviations * wave.std(), deviations * wave.std())


def uneven(random: Generator, count: int, spread: float) -> np.ndarray:
    return np.exp(spread * random.standard_normal(count))


def waxing(random: Generator, depth: float, high: float = 0.2) -> np.ndarray:
    """A gain round 1 that wanders, at up to `high` Hz."""
    return np.exp(depth * wander(random, (LENGTH, 1), high)[:, 0])
