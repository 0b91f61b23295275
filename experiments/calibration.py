"""How many false alarms stationary Gaussian processes raise, beside the number asked for."""

import argparse
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.signal import oaconvolve

from mogpcpd import Detector

from .comparison.tables import print_table

# The rate, and an interval short enough to measure for many channels.
PRESETS = {"series": (None, 2000), "eeg": (64.0, 1200), "motion": (50.0, 600)}
# The lengthscale in samples, and the correlation of any two channels.
PROCESSES = {
    "white": (0.0, 0.0),
    "lengthscale 2": (2.0, 0.0),
    "5, correlated": (5.0, 0.5),
    "lengthscale 12": (12.0, 0.0),
}
NOISE = 0.3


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


def count_alarms(
    preset: str, n_channels: int, process: str, interval: float, expected: float
) -> int:
    rate = PRESETS[preset][0]
    detector = Detector(rate=rate, preset=preset, false_alarm_interval=interval)
    n_samples = round(expected * interval * (rate or 1))
    for chunk in stationary_process(n_samples, n_channels, *PROCESSES[process]):
        detector.update(chunk)
    return len(detector.changes)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m experiments.calibration", description=__doc__)
    parser.add_argument("--presets", nargs="+", choices=list(PRESETS), default=list(PRESETS))
    parser.add_argument("--channels", nargs="+", type=int, default=[1, 3, 16, 64])
    parser.add_argument("--interval", type=float, help="in seconds; for series, in samples")
    parser.add_argument("--expected", type=float, default=20, help="alarms asked for in each cell")
    options = parser.parse_args(arguments)
    for preset in options.presets:
        interval = options.interval or PRESETS[preset][1]
        rows = [
            [n, *(count_alarms(preset, n, p, interval, options.expected) for p in PROCESSES)]
            for n in options.channels
        ]
        asked = f"{options.expected:g} asked for, one in {interval:g}"
        print_table(
            f"{preset}: alarms raised, of {asked} (simulated)", ["channels", *PROCESSES], rows
        )


if __name__ == "__main__":
    main()
