"""Rows of zeros, which some exports write while an accelerometer sleeps, as missing samples.

A sensor that feels gravity never reads zero in every axis. Whether it does feel gravity is told
from its opening samples, and from those before its first zeros, since sleep follows rest.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mogpcpd.data.arrays import numbered
from mogpcpd.data.clocks.timed import Timed
from mogpcpd.data.clocks.timeline import MAX_LISTED
from mogpcpd.data.column_names import words
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps, is_gap
from mogpcpd.data.recording import Recording
from mogpcpd.data.views import View

# In Hz. Anything slower is a series, or counts over epochs, where zero is a reading.
LEAST_RATE = 10
JUDGED_SECONDS = 2
# One g in g and in m/s². In mg or a device's own counts, it is at least `LEAST_COUNTS`.
GRAVITIES, LEAST_COUNTS = np.array([1.0, 9.81]), 50
# Of a name's words: "Accelerometer X", "accx", or a bare "x" or "ax (m/s2)".
_AXIS = re.compile(r"\bacc.*[xyz]\b|\b[xyz] .*\bacc|^a?[xyz]( (mg|[mgs2]))*$")


def without_idle_sleep(recording: Recording) -> Recording:
    """The recording with its sleep as gaps. One that may have any is read through once, here."""
    sensor = Accelerometer.among(recording.channels, recording.rate)
    if not sensor:
        return recording
    # Rows are far quicker to look through before they are placed on their clock.
    if isinstance(recording, Timed) and not any(map(has_three_zeros, recording._base.chunks())):
        return recording
    runs: list[tuple[int, int]] = []
    done = 0
    for samples in chunks_and_gaps(recording, 0, recording.n_samples):
        rows = done + sensor.take(samples)
        if len(rows) and sensor.has_opened and not sensor.has_slept:
            return recording
        if len(rows) and len(runs) < MAX_LISTED:
            apart = np.flatnonzero(np.diff(rows) > 1)
            firsts, stops = rows[np.r_[0, apart + 1]], rows[np.r_[apart, -1]] + 1
            if runs and runs[-1][1] == firsts[0]:
                firsts[0] = runs.pop()[0]
            runs += zip(firsts.tolist(), stops.tolist(), strict=True)
        done += len(samples)
    return _Masked(recording, sensor, runs) if sensor.has_slept else recording


def has_three_zeros(values: np.ndarray) -> bool:
    """Whether any of the rows [row, column] has."""
    zeros = values == 0
    return np.count_nonzero(zeros) >= 3 and bool((zeros.sum(1) >= 3).any())


class Accelerometer:
    """Three channels of a table, and what its samples have shown of them so far."""

    def __init__(self, axes: list[int], rate: float, *, named: bool) -> None:
        self._axes, self._named, self._size = axes, named, round(JUDGED_SECONDS * rate)
        # The axes' first seconds, from the first sample that is neither zero nor missing.
        self._opening = np.empty((0, 3))
        self._before_zeros = np.empty((0, 3))
        self._n_zero_rows = 0
        # Whether it has written zeros, and feels gravity.
        self.has_slept = False

    @classmethod
    def among(cls, channels: Sequence[str], rate: float | None) -> "Accelerometer | None":
        if rate is None or rate < LEAST_RATE:
            return None
        if len(channels) in (3, 6, 9) and tuple(channels) == numbered(len(channels)):
            return cls([0, 1, 2], rate, named=False)
        axes = [at for at, name in enumerate(channels) if _AXIS.search(" ".join(words(name)))]
        return cls(axes[:3], rate, named=True) if len(axes) >= 3 else None

    @property
    def has_opened(self) -> bool:
        return len(self._opening) == self._size

    @property
    def notes(self) -> tuple[str, ...]:
        note = (
            f"Rows of zeros are read as missing samples ({self._n_zero_rows:,} in all). An "
            "accelerometer that feels gravity writes them only while it sleeps, or for lost rows."
        )
        return (note,) if self.has_slept else ()

    def take(self, samples: np.ndarray) -> np.ndarray:
        """Take in the next samples [time, channel], and return their rows of zeros."""
        rows, judged = self._zero_rows(samples), self._n_zero_rows and self.has_opened
        if not self.has_opened:
            self._add_to_opening(samples)
        if not self._n_zero_rows:
            awake = samples[: rows[0]] if len(rows) else samples
            latest = np.concatenate([self._before_zeros, awake[-self._size :, self._axes]])
            self._before_zeros = latest[-self._size :]
        self._n_zero_rows += len(rows)
        if self._n_zero_rows and not judged:
            self.has_slept = any(map(self._shows_gravity, (self._opening, self._before_zeros)))
        return rows

    def masked(self, samples: np.ndarray) -> np.ndarray:
        if not (self.has_slept and len(rows := self._zero_rows(samples))):
            return samples
        samples = samples.copy()
        samples[rows] = np.nan
        return samples

    def stream(self, chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The samples of `without_idle_sleep`, as they come. Zeros wait for the opening's end."""
        waiting: list[np.ndarray] = []
        try:
            for samples in chunks:
                # A long sleep before the opening must take no memory.
                only_zeros = len(self.take(samples)) and not samples.any()
                waiting.append(np.broadcast_to(0.0, samples.shape) if only_zeros else samples)
                if self.has_opened or not self._n_zero_rows:
                    yield from map(self.masked, waiting)
                    waiting = []
        except InputError:
            # The rows before a fault are given.
            yield from map(self.masked, waiting)
            raise
        yield from map(self.masked, waiting)

    def _zero_rows(self, samples: np.ndarray) -> np.ndarray:
        """Those with a zero in the first axis, and no other value in any channel."""
        if is_gap(samples):
            return np.empty(0, np.int64)
        rows = np.flatnonzero(samples[:, self._axes[0]] == 0)
        return rows[~(np.abs(samples[rows]) > 0).any(1)]

    def _add_to_opening(self, samples: np.ndarray) -> None:
        if not len(self._opening):
            if is_gap(samples) or not (awake := np.abs(samples[:, self._axes]) > 0).any():
                return
            samples = samples[awake.argmax() // 3 :]
        more = samples[: self._size - len(self._opening), self._axes]
        self._opening = np.concatenate([self._opening, more])

    def _shows_gravity(self, axes: np.ndarray) -> bool:
        values = axes[(np.abs(axes) < 1e100).all(1) & axes.any(1)]
        if 2 * len(values) < self._size:
            return False
        field, movement = np.linalg.norm(values.mean(0)), np.linalg.norm(values.std(0))
        if field > LEAST_COUNTS:
            fits = self._named or abs(field / 1000 - 1) < 0.2
        else:
            # Small whole numbers are a bias of a few counts, and neither g nor m/s².
            fits = (values % 1).any() and (np.abs(field / GRAVITIES - 1) < 0.2).any()
        return bool(fits and field > movement)


class _Masked(View):
    _read_columns = Recording._read_columns

    def __init__(self, base: Recording, sensor: Accelerometer, runs: list[tuple[int, int]]) -> None:
        super().__init__(base)
        self._sensor, self.gaps = sensor, tuple(sorted([*base.gaps, *runs]))
        self.notes += sensor.notes
        if len(runs) >= MAX_LISTED:
            # Packed integers are missing only where a listed gap says so.
            self._packing = None

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._sensor.masked(self._base._read(start, stop))
