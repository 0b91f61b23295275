"""What happens on top of a simulated EEG's background: seizures, artefacts and normal rhythms.

Each maker takes the times [time] since the episode began, the electrodes' places [channel, 2]
and the age, and gives microvolts [time, channel].
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

Maker = Callable[[np.random.Generator, np.ndarray, np.ndarray, str], np.ndarray]

# A head of radius 1 seen from above: x to the right, y to the nose.
FOCI = np.array([(-0.8, 0.1), (0.8, 0.1), (-0.45, 0.0), (0.45, 0.0), (-0.5, 0.5), (0.55, -0.5)])
EYES = np.array([0.0, 1.1])


def falloff(places: np.ndarray, centre: np.ndarray, reach: float | np.ndarray) -> np.ndarray:
    """The share [..., channel] of a source at `centre` that each electrode sees."""
    return np.exp(-0.5 * np.sum((places - centre) ** 2, axis=1) / np.square(reach))


def _fade(times: np.ndarray, rise: float, fall: float) -> np.ndarray:
    return np.clip(np.minimum(times / rise, (times[-1] - times) / fall), 0, 1)[:, None]


def _noise(
    random: np.random.Generator, times: np.ndarray, low: float, high: float, count: int = 1
) -> np.ndarray:
    """Noise [time, count] of unit variance, mostly between two frequencies."""
    length = fft.next_fast_len(len(times), real=True)
    frequencies = fft.rfftfreq(length, times[1])[:, None]
    gain = frequencies**2 / (low**2 + frequencies**2) / np.hypot(1, (frequencies / high) ** 2)
    white = fft.rfft(random.standard_normal((length, count)), axis=0)
    noise = fft.irfft(gain * white, length, axis=0)[: len(times)]
    return noise / noise.std(axis=0)


def seizure(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """A focal train of sharp waves that grows, slows and spreads, then stops."""
    first = random.uniform(1.6, 2.8) if age == "neonate" else random.uniform(5, 8)
    progress = times / times[-1]
    frequency = first * random.uniform(0.45, 0.65) ** progress
    frequency *= 1 + 0.04 * _noise(random, times, 0.05, 0.6)[:, 0]
    focus = FOCI[random.integers(len(FOCI))]
    # The wave travels out from its focus.
    lag = 0.9 * np.linalg.norm(places - focus, axis=1)
    phase = 2 * np.pi * np.cumsum(frequency)[:, None] * times[1] - lag
    wave = np.sin(phase) + 0.45 * np.sin(2 * phase + 1.2) + 0.22 * np.sin(3 * phase + 2.4)
    wave += 0.1 * np.sin(4 * phase + 3.6)
    size = random.uniform(70, 110) * (0.6 + 0.6 * np.sin(2.2 * progress))[:, None]
    size *= 1 + 0.15 * _noise(random, times, 0.05, 0.5)
    reach = 0.35 + random.uniform(0.05, 0.3) * progress[:, None]
    return wave * size * falloff(places, focus, reach) * _fade(times, 2, 1.5)


def muscle(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """Fast, broad noise over both temples."""
    weights = sum(falloff(places, np.array([side, 0.25]), 0.45) for side in (-1, 1))
    effort = np.exp(0.35 * _noise(random, times, 0.1, 1.5)) * random.uniform(30, 70)
    return _noise(random, times, 25, 70, len(places)) * effort * weights * _fade(times, 0.3, 0.5)


def movement(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """Large, slow, irregular swings of the leads, with the muscle that moves the head."""
    jolts = np.exp(0.6 * _noise(random, times, 0.1, 0.7))
    swings = _noise(random, times, 0.2, 1.2, 4) @ random.standard_normal((4, len(places)))
    swings *= jolts * random.uniform(25, 50) * _fade(times, 0.5, 0.8)
    return swings + 0.3 * muscle(random, times, places, age)


def mains(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """A 50 Hz hum, strongest where the contact is poor."""
    weights = 20 * random.lognormal(0, 0.7, len(places))
    # An amplifier's filter removes what the rate cannot hold.
    weights *= times[1] < 1 / 100
    return np.sin(2 * np.pi * 50 * times)[:, None] * weights * _fade(times, 0.1, 0.1)


def blinks(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """A run of blinks, seen at the forehead."""
    moments = np.cumsum(random.uniform(0.5, 2.2, 2 * int(times[-1]) + 1))
    moments = moments[moments < times[-1] - 0.4]
    bumps = np.exp(-0.5 * ((times[:, None] - moments) / 0.08) ** 2)
    return np.outer(bumps @ random.uniform(130, 220, len(moments)), falloff(places, EYES, 0.42))


def electrode(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """One loose electrode: pops that decay, and a wandering baseline."""
    since = times[:, None] - random.uniform(0, times[-1], int(times[-1] / 1.5) + 1)
    pops = np.exp(-np.abs(since) / 0.25) * (since > 0) @ random.normal(0, 250, since.shape[1])
    trace = (pops[:, None] + 60 * _noise(random, times, 0.1, 1)) * _fade(times, 0.2, 0.5)
    return trace * (np.arange(len(places)) == random.integers(len(places)))


def chewing(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """Bursts of muscle at a steady pace, each with a slow swing of the tongue and jaw."""
    pace = random.uniform(1.1, 1.7) * (1 + 0.06 * _noise(random, times, 0.05, 0.6))
    bite = np.maximum(np.sin(2 * np.pi * np.cumsum(pace, axis=0) * times[1]), 0) ** 2
    swing = 60 * (bite - 0.25) * places[:, 0] ** 2 * _fade(times, 0.3, 0.5)
    return 2 * bite * muscle(random, times, places, age) + swing


def alpha(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """The eyes close: a normal rhythm at the back of the head, that waxes and wanes."""
    swell = _noise(random, times, 0.01, 0.4, 2).view(complex)
    wave = np.real(swell * np.exp(2j * np.pi * random.uniform(8.5, 11.5) * times[:, None]))
    return 45 * wave * falloff(places, np.array([0, -0.9]), 0.6) * _fade(times, 0.5, 0.3)


def sleep(
    random: np.random.Generator, times: np.ndarray, places: np.ndarray, age: str
) -> np.ndarray:
    """Normal slow waves, with a spindle every few seconds."""
    weights = np.array([falloff(places, focus, 0.7) for focus in FOCI])
    waves = 25 * _noise(random, times, 0.7, 1.8, len(FOCI)) @ weights
    spindles = 30 * np.sin(2 * np.pi * 13 * times) * np.sin(np.pi * times / 6) ** 16
    return (waves + np.outer(spindles, falloff(places, np.zeros(2), 0.6))) * _fade(times, 5, 2)


MAKERS: dict[str, Maker] = {
    "sz": seizure,
    "muscle": muscle,
    "movement": movement,
    "mains": mains,
    "blinks": blinks,
    "electrode": electrode,
    "chewing": chewing,
    "alpha": alpha,
    "sleep": sleep,
}
