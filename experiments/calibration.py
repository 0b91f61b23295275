"""How many false alarms noise raises, Gaussian or not, beside the number asked for."""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from mogpcpd import Detector
from mogpcpd.models.family import KERNEL_NAMES

from .comparison.tables import print_table

# The rate, and an interval short enough to measure for many channels.
PRESETS = {"series": (None, 2000), "eeg": (64.0, 1200), "motion": (50.0, 600)}


class Noise(NamedTuple):
    lengthscale: float = 0.0
    """In samples."""
    correlation: float = 0.0
    """Of any two channels."""
    freedom: float | None = None
    """Of Student's t, for heavy tails."""
    bursts: bool = False
    white: float = 0.0
    """The deviation of more white noise, on top of all that."""


PROCESSES = {
    "white": Noise(),
    "5, correlated": Noise(5.0, 0.5),
    "lengthscale 12": Noise(12.0),
    "12, in noise": Noise(12.0, white=1.0),
    "heavy tails": Noise(freedom=3),
    "bursts": Noise(bursts=True),
}
NOISE = 0.3
# A burst lasts a fifth of the preset's least segment. One such stretch in 20 is a burst.
BURST_SAMPLES = {"series": 3, "eeg": 128, "motion": 25}
BURST_SHARE, BURST_GAIN = 0.05, 4.0


def stationary_process(
    n_samples: int, n_channels: int, lengthscale: float, correlation: float, seed: int = 0
) -> Iterator[np.ndarray]:
    """Chunks [time, channel] of a GP with an RBF kernel and noise, drawn by filtering."""
    random, reach = np.random.default_rng([seed, n_channels]), round(4 * lengthscale)
    taps = np.exp(-((np.arange(-reach, reach + 1) / (lengthscale or 1)) ** 2))[:, None]
    taps /= np.linalg.norm(taps)
    white = random.standard_normal((2 * reach, n_channels))
    size = 2**19 // n_channels
    for begin in range(0, n_samples, size):
        shape = min(size, n_samples - begin), n_channels
        fresh = np.sqrt(1 - correlation) * random.standard_normal(shape)
        fresh += np.sqrt(correlation) * random.standard_normal((shape[0], 1))
        white = np.vstack([white[len(white) - 2 * reach :], fresh])
        if lengthscale:
            fresh = oaconvolve(white, taps, "valid", axes=0) + NOISE * random.standard_normal(shape)
        yield fresh


def roughened(
    chunk: np.ndarray, noise: Noise, burst: int, random: np.random.Generator
) -> np.ndarray:
    if noise.white:
        chunk = chunk + noise.white * random.standard_normal(chunk.shape)
    if noise.freedom:
        chunk = chunk / np.sqrt(random.chisquare(noise.freedom, chunk.shape) / noise.freedom)
    if noise.bursts:
        loud = np.repeat(random.random(len(chunk) // burst + 1) < BURST_SHARE, burst)
        chunk = chunk * np.where(loud, BURST_GAIN, 1.0)[: len(chunk), None]
    return chunk


def count_alarms(
    preset: str,
    n_channels: int,
    process: str,
    interval: float,
    expected: float,
    kernel: str | None = None,
) -> int:
    rate, noise, random = PRESETS[preset][0], PROCESSES[process], np.random.default_rng(1)
    detector = Detector(rate=rate, preset=preset, kernel=kernel, false_alarm_interval=interval)
    n_samples = round(expected * interval * (rate or 1))
    for chunk in stationary_process(n_samples, n_channels, noise.lengthscale, noise.correlation):
        detector.update(roughened(chunk, noise, BURST_SAMPLES[preset], random))
    return len(detector.changes)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m experiments.calibration", description=__doc__)
    parser.add_argument("--presets", nargs="+", choices=list(PRESETS), default=list(PRESETS))
    parser.add_argument("--channels", nargs="+", type=int, default=[1, 3, 16])
    parser.add_argument("--kernel", choices=KERNEL_NAMES, help="by default each preset's own")
    parser.add_argument("--interval", type=float, help="in seconds; for series, in samples")
    parser.add_argument("--expected", type=float, default=20, help="alarms asked for in each cell")
    options = parser.parse_args(arguments)
    for preset in options.presets:
        interval = options.interval or PRESETS[preset][1]
        rows = [
            [
                n,
                *(
                    count_alarms(preset, n, p, interval, options.expected, options.kernel)
                    for p in PROCESSES
                ),
            ]
            for n in options.channels
        ]
        asked = f"{options.expected:g} asked for, one in {interval:g}"
        print_table(
            f"{preset}: alarms raised, of {asked} (simulated)", ["channels", *PROCESSES], rows
        )


if __name__ == "__main__":
    main()
