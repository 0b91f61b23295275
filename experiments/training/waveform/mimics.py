"""Simulated artefacts and normal patterns that might pass for a seizure, on one channel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft

from experiments.training import episodes
from experiments.training.episodes import RATE, between, noise

from .seizures import sharp_waves
from .trains import HERTZ, LENGTH, TIMES, bumps, clipped, cycling, moments, repeated, uneven, waxing

Source = Callable[[Generator], np.ndarray]


def heart(random: Generator) -> np.ndarray:
    """Its QRS is narrower than a sharp wave, and its pace steadier."""
    hertz = random.uniform(0.8, 3.2)
    times = moments(random, hertz, hertz * random.uniform(0.93, 1.07), between(random, 0.004, 0.04))
    sizes, width = (
        uneven(random, len(times), random.uniform(0.02, 0.12)),
        between(random, 0.006, 0.017),
    )
    waves = [
        (0, 1, width),
        (-2 * width, -random.uniform(0, 0.3), width),
        (2.3 * width, -random.uniform(0, 1), width),
        (-0.14 / hertz**0.5, random.uniform(0, 0.1), 0.02),
        (random.uniform(0.22, 0.32) / hertz**0.5, random.uniform(-0.15, 0.3), 0.045 / hertz**0.5),
    ]
    return np.sum([bumps(times + at, size * sizes, own) for at, size, own in waves], 0)


def pulse(random: Generator) -> np.ndarray:
    """An electrode over an artery."""
    hertz = random.uniform(1, 3)
    times = moments(
        random, hertz, hertz * random.uniform(0.97, 1.03), between(random, 0.004, 0.025)
    )
    return cycling(random, times, random.uniform(0.15, 0.5)) * waxing(random, 0.05)


def breathing(random: Generator) -> np.ndarray:
    """A baby's own, which is uneven, or a ventilator's, which never changes."""
    hertz = between(random, 0.25, 1.2)
    if random.random() < 0.25:
        return cycling(random, moments(random, hertz, hertz, 0.003), random.uniform(0.1, 0.6))
    times = moments(random, hertz, hertz * random.uniform(0.85, 1.15), between(random, 0.02, 0.25))
    wave = cycling(random, times, random.uniform(0, 0.3 if hertz > 0.8 else 0.55)) * waxing(
        random, random.uniform(0.05, 0.4)
    )
    return wave * _runs(random, (4, 20), (2, 8)) if random.random() < 0.3 else wave


def patting(random: Generator) -> np.ndarray:
    """Thumps that ring, or a rocking, at a pace that does not evolve. The hand often pauses."""
    hertz = between(random, 1.2, 4.5)
    times = moments(random, hertz, hertz, between(random, 0.02, 0.1))
    if random.random() < 0.5:
        return cycling(random, times, random.uniform(0, 0.5)) * _runs(random, (1.5, 6), (1, 5))
    since = TIMES[:RATE]
    thump = np.sin(2 * np.pi * between(random, 5, 14) * since) * np.exp(
        -since / between(random, 0.05, 0.15)
    )
    wave = repeated(times, uneven(random, len(times), random.uniform(0.1, 0.4)), thump)
    return wave * _runs(random, (2, 10), (1, 4)) if random.random() < 0.6 else wave


def sucking(random: Generator) -> np.ndarray:
    """Or chewing: a burst of muscle with each stroke."""
    hertz = random.uniform(0.9, 2.5)
    times = moments(random, hertz, hertz, between(random, 0.03, 0.15))
    strokes = bumps(times, uneven(random, len(times), 0.25), random.uniform(0.08, 0.2) / hertz)
    muscle = noise(random, (LENGTH, 1), random.uniform(10, 25), 60)[:, 0]
    wave = strokes * (muscle + random.uniform(-1.2, 1.2))
    return wave * _runs(random, (3, 10), (1, 6)) if random.random() < 0.6 else wave


def bursts(random: Generator) -> np.ndarray:
    """A preterm baby's: delta waves, with brushes or sharp theta, between quiet stretches."""
    slow = noise(random, (LENGTH, 1), between(random, 0.3, 1), between(random, 0.7, 3))[:, 0]
    low = between(random, 4, 16)
    fast = noise(random, (LENGTH, 1), low, 1.2 * low)[:, 0] * np.maximum(slow, 0)
    wave = slow + between(random, 0.03, 0.5) * fast
    if random.random() < 0.4:
        wave += between(random, 0.5, 3) * transients(random)
    return wave * _runs(random, (1, 12), (2, 14))


def transients(random: Generator) -> np.ndarray:
    """Sharp waves with no rhythm to them, and each of its own shape."""
    wave, hertz = np.zeros(LENGTH), between(random, 0.05, 0.35)
    for _ in range(random.integers(1, 4)):
        times = random.uniform(0, TIMES[-1], random.poisson(hertz * TIMES[-1]) + 1)
        wave += random.choice([-1, 1]) * sharp_waves(
            random, times, 1.5, between(random, 0.02, 0.16)
        )
    return wave


def irregular_waves(random: Generator) -> np.ndarray:
    """Noise in a band, as in deep sleep, drowsiness or a newborn's continuous EEG."""
    low = between(random, 0.4, 7)
    wave = noise(random, (LENGTH, 1), low, low * between(random, 0.7, 3))[:, 0]
    return wave * waxing(random, random.uniform(0, 0.6), between(random, 0.1, 0.6))


def tone(random: Generator) -> np.ndarray:
    """An impedance check, an oscillating ventilator, or what is left of the mains."""
    wave = np.sin(2 * np.pi * random.uniform(7.5, 31) * TIMES)
    second = max(random.uniform(-0.5, 0.5), 0)
    return wave + second * np.sin(2 * np.pi * random.uniform(8, 31) * TIMES)


def sine(random: Generator) -> np.ndarray:
    """A calibration signal, at a seizure's pace. Only a background can tell that it is new."""
    wave = np.sin(2 * np.pi * between(random, 0.5, 7.5) * TIMES)
    return np.tanh(30 * wave) if random.random() < 0.2 else wave


def interference(random: Generator) -> np.ndarray:
    """Clicks on a machine's clock: a radio, a pump or a stimulator."""
    hertz = between(random, 0.5, 12)
    times = moments(random, hertz, hertz, 0.001)
    sizes = uneven(random, len(times), random.uniform(0, 0.15))
    wave = bumps(times, sizes, between(random, 0.002, 0.008))
    return wave - random.integers(2) * bumps(times + between(random, 0.004, 0.02), sizes, 0.004)


def off_scale(random: Generator) -> np.ndarray:
    """A loose lead's noise, which swings between the amplifier's rails."""
    fall = np.maximum(HERTZ, between(random, 0.3, 3)) ** -random.uniform(0.4, 1.2)
    wave = fft.irfft(fall * fft.rfft(random.standard_normal(LENGTH)))
    return clipped(wave, between(random, 0.1, 1.3))


def _runs(random: Generator, on: tuple[float, float], off: tuple[float, float]) -> np.ndarray:
    """A gain that goes smoothly between 1 and 0, for spans of seconds within these limits."""
    spans = np.stack([random.uniform(*off, 20), random.uniform(*on, 20)], 1).ravel()
    gain = np.searchsorted(np.cumsum(spans) - random.uniform(0, spans[:2].sum()), TIMES) % 2
    return np.convolve(gain, np.hanning(RATE // 2) / (RATE / 4), "same")


def _one_channel(maker: episodes.Maker) -> Source:
    return lambda random: maker(random, (LENGTH, 1))[:, 0]


class Mimic(NamedTuple):
    source: Source
    share: float
    """How often it is drawn, beside the others."""
    largest: float
    """In units of the background's size."""
    in_newborns: bool = True
    pickup: bool = False


MIMICS = (
    Mimic(heart, 3, 30, pickup=True),
    Mimic(pulse, 1, 2),
    Mimic(breathing, 3, 25),
    Mimic(patting, 2, 10),
    Mimic(sucking, 2, 10),
    Mimic(bursts, 4, 15),
    Mimic(transients, 3, 5),
    Mimic(irregular_waves, 3, 8),
    Mimic(tone, 1.5, 100, pickup=True),
    Mimic(sine, 1, 30),
    Mimic(interference, 1.5, 30, pickup=True),
    Mimic(off_scale, 1.5, 100, pickup=True),
    Mimic(_one_channel(episodes.muscle), 1, 10),
    Mimic(_one_channel(episodes.movement), 2, 20),
    Mimic(_one_channel(episodes.pops), 1, 15),
    Mimic(_one_channel(episodes.alpha), 2, 8, in_newborns=False),
    Mimic(_one_channel(episodes.sleep), 1, 5, in_newborns=False),
    Mimic(_one_channel(episodes.blinks), 1, 8, in_newborns=False),
    Mimic(_one_channel(episodes.walking), 0.5, 8, in_newborns=False),
)
