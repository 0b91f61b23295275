"""Recordings that show another one differently, without copying it."""

import math
from collections.abc import Sequence

import numpy as np

from .calendars import UNDATED, clock_seconds, time_of, timestamp_of
from .recording import Label, Recording


class View(Recording):
    """A recording that starts out with the description of `base`, and reads from it."""

    def __init__(self, base: Recording) -> None:
        self._base = base
        self.channels, self.units = base.channels, base.units
        self.n_samples, self.rate = base.n_samples, base.rate
        self.start_time, self.clock_start, self.path = base.start_time, base.clock_start, base.path
        self.gaps, self.labels, self.notes = base.gaps, base.labels, base.notes
        self._packing, self._anchors = base._packing, base._anchors

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._base._read(start, stop)

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        return self._base._read_columns(start, stop, columns)

    def close(self) -> None:
        self._base.close()


class Columns(View):
    """Some channels, in a given order."""

    def __init__(self, base: Recording, columns: Sequence[int]) -> None:
        super().__init__(base)
        self._columns = np.array(columns)
        self.channels = tuple(base.channels[column] for column in columns)
        self.units = tuple(base.units[column] for column in columns)
        self._packing = base._packing and base._packing.take(self._columns)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._base._read_columns(start, stop, self._columns)

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        return self._base._read_columns(start, stop, self._columns[columns])


class SideBySide(View):
    """The channels of several recordings that have one length and one clock."""

    def __init__(self, parts: Sequence[Recording]) -> None:
        super().__init__(parts[-1])
        self._parts, self._packing = parts, None
        self.channels = tuple(name for part in parts for name in part.channels)
        self.units = tuple(unit for part in parts for unit in part.units)
        self._owners = np.array([at for at, part in enumerate(parts) for _ in part.channels])
        self._own_columns = np.concatenate([np.arange(len(part.channels)) for part in parts])

    def _read(self, start: int, stop: int) -> np.ndarray:
        return np.hstack([part._read(start, stop) for part in self._parts])

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        samples, owners = np.empty((stop - start, len(columns))), self._owners[columns]
        for owner in np.unique(owners):
            own = self._own_columns[columns[owners == owner]]
            samples[:, owners == owner] = self._parts[owner]._read_columns(start, stop, own)
        return samples

    def close(self) -> None:
        for part in self._parts:
            part.close()


class Span(View):
    """The samples from `start` to `stop`, on a clock that begins with the first of them."""

    def __init__(self, base: Recording, start: int, stop: int) -> None:
        super().__init__(base)
        self._start, stop = min(start, base.n_samples), min(stop, base.n_samples)
        self.n_samples = stop - self._start
        self.gaps = tuple(
            (max(first, start) - start, min(last, stop) - start)
            for first, last in base.gaps
            if max(first, start) < min(last, stop)
        )
        begin, end = time_of(base, start), time_of(base, stop)
        moved = clock_seconds(base, start)
        if math.isnan(moved):
            moved = begin
        else:
            own = (anchor for anchor in base._anchors if start <= anchor[0] < stop)
            self._anchors = [(sample - start, seconds - moved) for sample, seconds in own]
        self.start_time = timestamp_of(base, start) if start else base.start_time
        if base.clock_start is not None:
            self.clock_start = base.clock_start + moved
        self.labels = tuple(
            Label(
                onset - begin, min(label.duration - (onset - label.onset), end - onset), label.text
            )
            for label in base.labels
            if (onset := max(label.onset, begin)) < end
            and (label.onset >= begin or label.onset + label.duration > begin)
        )
        unit = "s" if base.rate else "samples"
        self.notes += (
            f"Cut from {begin:.10g} to {end:.10g} {unit} of its source. Times count from the cut.",
        )

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._base._read(start + self._start, stop + self._start)

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        return self._base._read_columns(start + self._start, stop + self._start, columns)


def at_rate(base: Recording, rate: float | None) -> Recording:
    """The same samples at the user's rate. Labels stay on the samples that they marked."""
    if rate is None or rate == base.rate:
        return base
    view = View(base)
    view.rate = rate
    if base._anchors:
        # They say where the clock departs from the rate that is now replaced.
        view._anchors = UNDATED
    stretch = (base.rate or 1) / rate
    view.labels = tuple(
        Label(label.onset * stretch, label.duration * stretch, label.text) for label in base.labels
    )
    if base.rate and f"{base.rate:g}" != f"{rate:g}":
        view.notes += (f"Using the given rate of {rate:g} Hz. The source says {base.rate:g} Hz.",)
    return view
