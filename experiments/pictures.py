"""Time, memory and size of the plot and the report of a long simulated EEG.

python -m experiments.pictures --hours 24 --events 500
"""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from mogpcpd import Event
from mogpcpd.data import Recording
from mogpcpd.pictures import plot_result, write_report
from mogpcpd.result import Result
from mogpcpd.settings import Settings

from .simulation import simulate_eeg

LOOP_SECONDS = 300


class Looped(Recording):
    """A short recording over and over, so that reading it costs next to nothing."""

    def __init__(self, source: Recording, n_samples: int) -> None:
        self.channels, self.units, self.rate = source.channels, source.units, source.rate
        self.n_samples, self._samples = n_samples, source.read()

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._samples.take(np.arange(start, stop), axis=0, mode="wrap")


def measure(*, hours: float, count: int, folder: Path) -> list[str]:
    """Draw `count` evenly spaced events of a minute each. No detector runs."""
    loop = simulate_eeg(seconds=LOOP_SECONDS)
    recording = Looped(loop, round(hours * 3600 * loop.rate))
    settings = Settings(preset="eeg")
    result = Result(
        changes=[], settings=settings, span=(0, recording.n_samples), recording=recording
    )
    events = [
        Event(onset=round(onset), duration=60, confidence=0.9, channels=loop.channels[:4])
        for onset in np.linspace(30, hours * 3600 - 90, count)
    ]
    lines = []
    for name, draw in (("overview.png", plot_result), ("report.html", write_report)):
        began = time.process_time()
        draw(result, folder / name, events=events, title="Simulated EEG")
        lines.append(
            f"{name}: {time.process_time() - began:.1f} s of CPU, "
            f"{(folder / name).stat().st_size / 1e6:.1f} MB, peak memory {_peak_megabytes():.0f} MB"
        )
    return lines


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--events", type=int, default=500)
    options = parser.parse_args()
    if not 0.05 <= options.hours < np.inf or options.events < 0:
        parser.error("give at least 0.05 hours, and 0 events or more")
    with tempfile.TemporaryDirectory() as folder:
        print("\n".join(measure(hours=options.hours, count=options.events, folder=Path(folder))))


if __name__ == "__main__":
    main()
