"""Simulated seizures, artefacts and normal rhythms of widely varying kinds, for training only.

Each maker takes a shape (time, channel) at `RATE`, and gives samples in units of the background's
size. The tests' and the demonstration's simulator, `experiments.simulation`, is a separate one.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

RATE = 64
Shape = tuple[int, int]
Maker = Callable[[Generator, Shape], np.ndarray]


def between(random: Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def field(random: Generator, n_channels: int, least: int = 3) -> np.ndarray:
    """How much each channel sees of a source, which is focal half the time."""
    least = min(least, n_channels)
    most = n_channels if random.random() < 0.5 else min(least + 1, n_channels)
    count = random.integers(least, most + 1)
    gains = np.linspace(1, random.uniform(0.4, 1), count)
    return random.permutation(np.pad(gains, (0, n_channels - count)))


def coloured(random: Generator, shape: Shape) -> np.ndarray:
    """A background of independent channels, from white to steeper than 1/f."""
    hertz = np.maximum(fft.rfftfreq(shape[0], 1 / RATE), random.uniform(0.5, 2))
    return shaped_noise(random, shape, hertz ** -random.uniform(0, 1.2))


def shaped_noise(random: Generator, shape: Shape, gain: np.ndarray) -> np.ndarray:
    white = fft.rfft(random.standard_normal(shape), axis=0)
    noise = fft.irfft(gain[:, None] * white, shape[0], axis=0)
    return noise / noise.std(0)


def noise(random: Generator, shape: Shape, low: float, high: float) -> np.ndarray:
    hertz = fft.rfftfreq(shape[0], 1 / RATE)
    gain = hertz**2 / (low**2 + hertz**2) / np.hypot(1, (hertz / high) ** 2)
    return shaped_noise(random, shape, gain)


def wander(random: Generator, shape: Shape, high: float = 0.6) -> np.ndarray:
    return noise(random, (shape[0], 1), 0.05, high)


def clock(shape: Shape) -> np.ndarray:
    return np.arange(shape[0])[:, None] / RATE


def _rise(shape: Shape, seconds: float) -> np.ndarray:
    return np.minimum(clock(shape) / seconds, 1)


def _rhythm(
    random: Generator, shape: Shape, first: float, last: float, sharp: float = 0.75
) -> np.ndarray:
    """A wave that glides from one frequency to another, with harmonics up to `sharp` of it."""
    unsteady = random.uniform(0, 1)
    hertz = np.geomspace(first, last, shape[0])[:, None]
    hertz = hertz * (1 + 0.06 * min(sharp + 0.25, 1) * unsteady * wander(random, shape))
    lags = random.uniform(0, 1.5) * random.standard_normal(shape[1])
    phase, decay = 2 * np.pi * np.cumsum(hertz, 0) / RATE + lags, random.uniform(0, sharp)
    wave = sum(
        decay**k * np.sin((k + 1) * phase + random.uniform(0, 6)) * ((k + 1) * hertz < 30)
        for k in range(6)
    )
    return wave / np.std(wave) * np.exp(0.25 * unsteady * wander(random, shape))


def _ictal(random: Generator, shape: Shape, first: float, last: float, least: int) -> np.ndarray:
    size = between(random, 1, 8) * field(random, shape[1], least)
    wave = size * _rhythm(random, shape, first, last) * _rise(shape, random.uniform(0.2, 4))
    return wave + (random.random() < 0.25) * 0.4 * muscle(random, shape)


def seizure(random: Generator, shape: Shape) -> np.ndarray:
    """Steady or evolving under 7 Hz, or faster and slowing down to that."""
    first = between(random, 2.7, 14)
    last = first * random.uniform(0.5, 1.2) if first < 6.5 else random.uniform(3, 6.5)
    return _ictal(random, shape, first, max(last, 2.3), 2)


def slow_seizure(random: Generator, shape: Shape) -> np.ndarray:
    """A newborn's, which may keep to one electrode."""
    first = between(random, 0.8, 3.5)
    return 1.3 * _ictal(random, shape, first, max(first * random.uniform(0.5, 1.1), 0.75), 1)


def brief_rhythm(random: Generator, shape: Shape) -> np.ndarray:
    return seizure(random, shape) * (clock(shape) < random.uniform(1, 5)) * between(random, 1, 20)


def alpha(random: Generator, shape: Shape) -> np.ndarray:
    """Alpha or mu. It waxes and wanes, and may slow in drowsiness."""
    first = random.uniform(8.3, 13.5)
    wave = _rhythm(
        random, shape, first, first if random.random() < 0.6 else max(first - 2, 7.8), 0.1
    )
    wave *= 1 + random.uniform(0, 0.5) * wander(random, shape)
    return wave * field(random, shape[1]) * between(random, 0.7, 12) * _rise(shape, 1)


def muscle(random: Generator, shape: Shape) -> np.ndarray:
    effort = between(random, 1, 6) * np.exp(random.uniform(0.15, 0.6) * wander(random, shape, 1))
    return noise(random, shape, random.uniform(12, 30), 70) * effort * field(random, shape[1])


def movement(random: Generator, shape: Shape) -> np.ndarray:
    jolts = between(random, 2, 20) * np.exp(random.uniform(0.4, 1) * wander(random, shape))
    swings = noise(random, shape, 0.2, between(random, 0.7, 3)) * field(random, shape[1])
    return swings * jolts + between(random, 0.05, 0.6) * muscle(random, shape)


def pops(random: Generator, shape: Shape) -> np.ndarray:
    moments = random.random((shape[0], 1)) < between(random, 0.3, 2) / RATE
    steps = moments * random.normal(0, between(random, 8, 60), moments.shape)
    decay = np.exp(-1 / RATE / between(random, 0.1, 2))
    return signal.lfilter([1], [1, -decay], steps, axis=0) * field(random, shape[1], 1)


def chewing(random: Generator, shape: Shape) -> np.ndarray:
    pace = random.uniform(1, 1.8) * (1 + 0.06 * wander(random, shape))
    bite = np.maximum(np.sin(2 * np.pi * np.cumsum(pace, 0) / RATE), 0) ** 2
    swing = (bite - 0.25) * field(random, shape[1]) * between(random, 1, 4)
    return 1.5 * bite * muscle(random, shape) + swing


def blinks(random: Generator, shape: Shape) -> np.ndarray:
    moments = np.cumsum(random.uniform(0.5, 2.2, 2 * shape[0] // RATE))
    bumps = np.exp(-0.5 * ((clock(shape) - moments) / 0.08) ** 2)
    return np.outer(bumps @ random.uniform(6, 14, len(moments)), field(random, shape[1], 2))


def sleep(random: Generator, shape: Shape) -> np.ndarray:
    """Slow waves, with a spindle every few seconds."""
    times = clock(shape)
    spindles = np.sin(2 * np.pi * random.uniform(11, 15) * times)
    spindles *= 2 * np.sin(np.pi * times / random.uniform(4, 10)) ** 16
    return (between(random, 1, 3) * noise(random, shape, 0.7, 1.8) + spindles) * _rise(shape, 5)


def bursts(random: Generator, shape: Shape) -> np.ndarray:
    """As in a newborn's quiet sleep: a few seconds on, and a few off."""
    edges = np.cumsum(random.uniform(2, 7, shape[0] // RATE))
    on = np.searchsorted(edges, clock(shape)) % 2 == 0
    return on * noise(random, shape, 0.5, between(random, 1.5, 8)) * between(random, 2, 8)


def sway(random: Generator, shape: Shape, low: float, high: float) -> np.ndarray:
    pace = random.uniform(low, high)
    wave = _rhythm(random, shape, pace, pace, 0.2) * field(random, shape[1], 1)
    return wave * between(random, 1, 4)


def walking(random: Generator, shape: Shape) -> np.ndarray:
    return sway(random, shape, 0.5, 2) + between(random, 0.05, 0.4) * muscle(random, shape)


def breathing(random: Generator, shape: Shape) -> np.ndarray:
    return sway(random, shape, 0.3, 0.62) * between(random, 1, 2)


def calibration(random: Generator, shape: Shape) -> np.ndarray:
    """A sine or a square wave in place of the EEG."""
    wave = np.sin(2 * np.pi * between(random, 0.5, 12) * clock(shape))
    wave = np.sign(wave) if random.random() < 0.3 else wave
    return wave * between(random, 1, 8) + random.normal(0, between(random, 0.005, 0.1), shape)
