"""A simulated three-axis accelerometer, worn at the waist."""

import numpy as np

from mogpcpd.data.recording import Label, Recording

# Steps a second, size in g, and the weights of the first harmonics, under HASC's names.
GAITS = {
    "stay": (1.0, 0.0, (1.0,)),
    "walk": (1.9, 0.28, (1.0, 0.45, 0.25, 0.1)),
    "jog": (2.8, 0.85, (1.0, 0.3, 0.15, 0.1)),
    "skip": (2.1, 0.7, (0.7, 1.0, 0.5, 0.3)),
    "stUp": (1.5, 0.22, (1.0, 0.15, 0.05)),
    "stDown": (2.1, 0.42, (1.0, 0.6, 0.45, 0.35)),
}


class SimulatedMotion(Recording):
    """One activity after another, 10 to 20 s each. `labels` name them."""

    rate: float

    def __init__(self, *, seconds: float, seed: int, rate: float) -> None:
        random = np.random.default_rng(seed)
        self.rate, self.n_samples = rate, round(seconds * rate)
        self.channels, self.units = ("x", "y", "z"), ("g",) * 3
        self.notes = ("This accelerometry is simulated.",)
        # A person's way of moving stays the same each time that an activity comes back.
        styles = {name: random.uniform(0, 2 * np.pi, (5, 3)) for name in GAITS}
        labels: list[Label] = []
        pieces, start = [], 0
        while start < self.n_samples:
            name = str(random.choice([n for n in GAITS if not labels or n != labels[-1].text]))
            length = round(random.uniform(10, 20) * rate)
            if self.n_samples - start - length < 8 * rate:
                length = self.n_samples - start
            pieces.append(_activity(random, name, styles[name], length, rate))
            labels.append(Label(start / rate, length / rate, name))
            start += length
        self.labels = tuple(labels)
        self.samples = np.concatenate(pieces)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self.samples[start:stop].copy()


def _activity(
    random: np.random.Generator, name: str, style: np.ndarray, length: int, rate: float
) -> np.ndarray:
    """Acceleration [time, axis] in g, gravity included."""
    pace, size, harmonics = GAITS[name]
    knots = np.arange(length / rate + 1)

    def wander(amount: float) -> np.ndarray:
        return np.interp(np.arange(length) / rate, knots, random.normal(1, amount, len(knots)))

    phase = 2 * np.pi * pace * np.cumsum(wander(0.025))[:, None] / rate
    steps = sum(w * np.sin((n + 1) * phase + style[n]) for n, w in enumerate(harmonics))
    # The body sways sideways once a stride, which is two steps.
    swing = steps * np.array([0.35, 1, 0.55]) + np.sin(phase / 2) * np.array([0.35, 0, 0.05])
    gravity = np.array([0, -1, 0]) + 0.1 * np.sin(style[-1])
    noise = random.normal(0, 0.008 + 0.12 * size, (length, 3))
    return gravity / np.linalg.norm(gravity) + size * wander(0.07)[:, None] * swing + noise
