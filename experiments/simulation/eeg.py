"""A simulated scalp EEG, computed piece by piece as it is read."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property

import numpy as np
from scipy import fft

from mogpcpd.data.recording import Label, Recording

from .episodes import MAKERS, falloff

# The 10-20 system on a head of radius 1 seen from above: x to the right, y to the nose.
PLACES = {
    "Fp1": (-0.31, 0.95), "Fp2": (0.31, 0.95),
    "F7": (-0.81, 0.59), "F3": (-0.42, 0.52), "Fz": (0, 0.5), "F4": (0.42, 0.52),
    "F8": (0.81, 0.59),
    "T3": (-1, 0), "C3": (-0.5, 0), "Cz": (0, 0), "C4": (0.5, 0), "T4": (1, 0),
    "T5": (-0.81, -0.59), "P3": (-0.42, -0.52), "Pz": (0, -0.5), "P4": (0.42, -0.52),
    "T6": (0.81, -0.59),
    "O1": (-0.31, -0.95), "O2": (0.31, -0.95),
}  # fmt: skip
HOP_SECONDS = 8


def _electrodes(count: int) -> tuple[tuple[str, ...], np.ndarray]:
    """The 10-20 electrodes, or for another count a spiral that covers the head evenly."""
    if count == len(PLACES):
        return tuple(PLACES), np.array(list(PLACES.values()), dtype=float)
    order = np.arange(count)
    points = np.sqrt((order + 0.5) / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * order)
    return tuple(f"EEG {n + 1}" for n in order), np.column_stack([points.real, points.imag])


class SimulatedEeg(Recording):
    """Spatially correlated 1/f background, plus episodes. Any span reads the same at any time.

    `labels` are the seizures, and `artefacts` the other episodes.
    """

    rate: float

    def __init__(
        self,
        episodes: Sequence[Label],
        *,
        seconds: float,
        seed: int,
        age: str,
        rate: float,
        n_channels: int,
    ) -> None:
        self.rate, self.age, self.n_samples = rate, age, round(seconds * rate)
        self.channels, self._places = _electrodes(n_channels)
        self.units = ("uV",) * n_channels
        self.start_time = datetime(2000, 1, 1)
        self.notes = (f"This {age} EEG is simulated.",)
        self.labels = tuple(label for label in episodes if label.text == "sz")
        self.artefacts = tuple(label for label in episodes if label.text != "sz")
        self._episodes, self._seed = tuple(episodes), seed
        self._hop = round(HOP_SECONDS * rate)
        nearness = np.array([falloff(self._places, place, 0.55) for place in self._places])
        self._mixing = np.linalg.cholesky(0.85 * nearness + 0.15 * np.eye(n_channels)).T

    @cached_property
    def samples(self) -> np.ndarray:
        """The whole recording [time, channel]. For hours, use `chunks`."""
        return self.read()

    def _read(self, start: int, stop: int) -> np.ndarray:
        samples = np.zeros((stop - start, len(self.channels)))

        def add(first: int, piece: np.ndarray) -> None:
            low, high = max(first, start), min(first + len(piece), stop)
            samples[low - start : high - start] += piece[low - first : high - first]

        for number in range(start // self._hop, (stop - 1) // self._hop + 2):
            add((number - 1) * self._hop, self._background(number))
        for number, label in enumerate(self._episodes):
            first, length = round(label.onset * self.rate), round(label.duration * self.rate)
            if first < stop and start < first + length:
                random = np.random.default_rng([self._seed, 1, number])
                times = np.arange(length) / self.rate
                add(first, MAKERS[label.text](random, times, self._places, self.age))
        return samples

    def _background(self, number: int) -> np.ndarray:
        """Two hops [time, channel], faded so that the overlapping pieces keep their power."""
        random = np.random.default_rng([self._seed, 0, number])
        length, neonate = 2 * self._hop, self.age == "neonate"
        frequencies = fft.rfftfreq(length, 1 / self.rate)

        def coloured(gain: np.ndarray, count: int) -> np.ndarray:
            parts = random.standard_normal((len(gain), 2 * count)).view(complex)
            gain = gain * length / (2 * np.linalg.norm(gain))
            return fft.irfft(gain[:, None] * parts, length, axis=0)

        knee, slope, size = (0.9, 1.25, 24) if neonate else (1.5, 0.95, 15)
        gain = frequencies / np.hypot(frequencies, 0.4) / np.hypot(frequencies, knee) ** slope
        piece = size * coloured(gain, len(self.channels)) @ self._mixing
        # Sleep and wakefulness shift the level over minutes.
        times = (np.arange(length) + (number - 1) * self._hop) / self.rate + 97 * self._seed
        level = 0.12 * np.sin(times / 83) + 0.08 * np.sin(times / 31)
        if neonate:
            # Tracé alternant: bursts and quieter stretches of a few seconds each.
            level += 0.22 * np.sin(2 * np.pi * times / 9 + 2 * np.sin(times / 7))
        else:
            alpha = coloured(1 / (1 + ((frequencies - 10) / 0.7) ** 2), 2)
            backs = [falloff(self._places, np.array([side, -0.9]), 0.5) for side in (-0.3, 0.3)]
            piece += 11 * alpha @ np.array(backs)
        fade = np.sin(np.pi * (np.arange(length) + 0.5) / length)
        return piece * (np.exp(level) * fade)[:, None]
