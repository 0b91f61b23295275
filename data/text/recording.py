"""A text file as a Recording."""

from pathlib import Path

import numpy as np

from ..clock import Timeline, fit_grid
from ..recording import Recording


class TextRecording(Recording):
    def __init__(self, path: Path, rate: float | None) -> None:
        import pandas as pd

        with path.open() as file:
            first = file.readline()
        named = first.lstrip()[0].isalpha()
        table = pd.read_csv(path, sep="," if "," in first else r"\s+", header=0 if named else None)
        values = table.to_numpy(float)
        names = [str(name) for name in table.columns]
        self.path, self.rate = path, rate
        if len(names) > 1 and (np.diff(values[:256, 0]) > 0).all():
            times, rows, names = values[:, 0], values[:, 1:], names[1:]
            timeline = Timeline(fit_grid(times, rate=rate))
            timeline.add(times)
            values = timeline.read(0, timeline.n_samples, lambda _: (times, rows))
            self.rate, self.gaps = timeline.grid.rate, tuple(timeline.gaps)
            self.notes = timeline.notes
        self.channels = tuple(names if named else (f"ch{i}" for i in range(len(names))))
        self.units = ("",) * len(names)
        self.n_samples, self._values = len(values), values

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._values[start:stop].copy()


def open_text(path: str | Path, *, rate: float | None = None) -> Recording:
    """Open a delimited text file."""
    return TextRecording(Path(path), rate)
