"""Simulated seizures as one channel shows them. Each is under way from end to end."""

import numpy as np
from numpy.random import Generator

from experiments.training.episodes import RATE, between, noise

from .trains import LENGTH, TIMES, bumps, cycling, moments, repeated, uneven, waxing


def slow_discharges(random: Generator) -> np.ndarray:
    """A newborn's seizure, or one in intensive care: complexes or delta waves at 0.4 to 4 Hz."""
    hertz = between(random, 0.55, 2.2) if random.random() < 0.6 else between(random, 0.42, 4)
    times = _evolving(random, hertz, between(random, 0.035, 0.24))
    kind = random.choice(3, p=[0.45, 0.25, 0.3])
    # A smooth wave that is this slow is more often breathing.
    if kind == 0 or (kind == 2 and hertz < 0.8):
        wave = sharp_waves(random, times, 1 / hertz, between(random, 0.022, 0.16))
    elif kind == 1:
        wave = _complexes(random, times, 1 / hertz)
    else:
        wave = _waves(random, times, random.uniform(0.3 if hertz < 1 else 0.1, 0.75))
    return wave * waxing(random, random.uniform(0.05, 0.3))


def spike_train(random: Generator) -> np.ndarray:
    """Spikes or polyspikes that never pause. They may be as narrow as a QRS, but not as regular."""
    hertz = between(random, 1.2, 5)
    times = _evolving(random, hertz, random.uniform(0.08, 0.38))
    wave = sharp_waves(random, times, 1 / hertz, between(random, 0.012, 0.05))
    return wave * waxing(random, random.uniform(0.05, 0.35))


def fast_rhythm(random: Generator) -> np.ndarray:
    """An adult's focal seizure: theta, or a faster rhythm that is sharp or slows down."""
    hertz = between(random, 2.5, 7.5) if random.random() < 0.85 else between(random, 7.5, 12)
    jitter = between(random, 0.02, 0.14)
    times = _evolving(random, hertz, jitter)
    if hertz > 7.5:
        times = moments(random, hertz, hertz * random.uniform(0.4, 0.7), jitter)
    if random.random() < 0.35:
        wave = sharp_waves(random, times, 1 / hertz, between(random, 0.018, 0.06))
    else:
        wave = _waves(random, times, random.uniform(0.05, 0.65))
    return wave * waxing(random, random.uniform(0.05, 0.35), 0.4)


def spike_and_wave(random: Generator) -> np.ndarray:
    """An absence: at about 3 Hz in people, and at 5 to 10 Hz in rodents."""
    hertz = random.uniform(2.2, 4.5) if random.random() < 0.6 else random.uniform(5, 10)
    times = moments(random, hertz, hertz * random.uniform(0.75, 1), between(random, 0.003, 0.08))
    width, count = min(between(random, 0.009, 0.025), 0.1 / hertz), len(times)
    loose, trough = random.uniform(0, 0.3), max(random.uniform(-0.4, 1), 0)
    wave = bumps(times, uneven(random, count, loose), width)
    wave -= bumps(times + 2 * width, trough * uneven(random, count, loose), 1.5 * width)
    height = random.uniform(0.5 if hertz < 5 else 0.1, 1.3) * random.choice([1, 1, 1, -1])
    after = times + random.uniform(0.35, 0.65) / hertz
    wave += bumps(
        after, height * uneven(random, count, loose / 2), random.uniform(0.13, 0.24) / hertz
    )
    return wave * waxing(random, random.uniform(0, 0.2))


def sharp_waves(random: Generator, times: np.ndarray, period: float, width: float) -> np.ndarray:
    """A sharp wave at each moment, with lobes before and after it that slowly change their size."""
    width = min(width, period / 7)
    slow = min(width * random.uniform(2, 5), period / 4)
    lobes = [
        (0.0, 1.0, width),
        (
            -random.uniform(1.2, 2.5) * width,
            -random.uniform(0, 0.6),
            width * between(random, 0.7, 2),
        ),
        (random.uniform(1.2, 3) * width, -random.uniform(0, 1), width * between(random, 0.8, 2.5)),
        (width + random.uniform(1, 2.2) * slow, random.uniform(-0.6, 0.7), slow),
    ]
    if random.random() < 0.25:
        apart = min(random.uniform(3, 6) * width, period / 3)
        lobes += [
            (n * apart, random.uniform(0.3, 1), width) for n in range(1, random.integers(2, 4))
        ]
    sizes, loose = _sizes(random, len(times)), random.uniform(0, 0.3)
    wave = np.zeros(LENGTH)
    for delay, height, own in lobes:
        places = times + delay * uneven(random, len(times), loose / 2)
        change = np.exp(random.normal(0, 0.5) * (times / TIMES[-1] - 0.5))
        wave += bumps(places, height * sizes * change * uneven(random, len(times), loose), own)
    return wave


def _complexes(random: Generator, times: np.ndarray, period: float) -> np.ndarray:
    """Any shape at all, so long as it comes again."""
    size = max(int(min(random.uniform(0.4, 1) * period, 1.2) * RATE), 8)
    shapes = noise(random, (4 * RATE, 3), 0.7, between(random, 1.5, 8))[:size]
    shapes *= np.hanning(size)[:, None]
    sizes, loose = _sizes(random, len(times)), random.uniform(0.05, 0.4)
    weights = [1, random.normal() * (times / TIMES[-1] - 0.5), random.normal(0, loose, len(times))]
    return np.sum(
        [repeated(times, sizes * w, s) for w, s in zip(weights, shapes.T, strict=True)], 0
    )


def _waves(random: Generator, times: np.ndarray, decay: float) -> np.ndarray:
    share = np.linspace(0, random.uniform(0, 0.6), LENGTH)
    wave = (1 - share) * cycling(random, times, decay) + share * cycling(random, times, decay)
    return wave * np.interp(TIMES, times, _sizes(random, len(times)))


def _evolving(random: Generator, hertz: float, jitter: float) -> np.ndarray:
    change = np.exp(random.normal(-0.05, 0.13))
    return moments(random, hertz / change, hertz * change, jitter)


def _sizes(random: Generator, count: int) -> np.ndarray:
    """Of each discharge. Now and then one nearly fails."""
    failed = random.random(count) < random.uniform(-0.08, 0.12)
    return uneven(random, count, random.uniform(0.05, 0.35)) * np.where(failed, 0.2, 1)
