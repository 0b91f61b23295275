"""A device's file as pages of samples, each with the time of its first."""

from abc import abstractmethod
from pathlib import Path

import numpy as np

from mogpcpd.data.clocks.grid import TOLERANCE
from mogpcpd.data.clocks.placing import keep_near
from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.limits import MAX_GAP_SECONDS, check_size, checked_rate
from mogpcpd.data.recording import CHUNK_VALUES, Packing, Recording

AXES = ("x", "y", "z")
# A sensor's own oscillator is a few percent off its nominal rate. A page later than this is a gap.
LATEST = 0.1
# The pages whose times give the rate: an hour or more.
OPENING_PAGES = 4096


class PagedRecording(Recording):
    """Pages on a regular grid, at the rate that the device's clock shows.

    Where the sensor drifts from that rate, a page loses its last row or repeats it.
    """

    _packing: Packing
    path: Path

    def __init__(self, path: Path, times: np.ndarray, counts: np.ndarray, nominal: float) -> None:
        """`times` [page] are seconds since 1970 on the device's clock, and `counts` the rows."""
        self.path, self._counts = path.absolute(), counts
        if not len(counts):
            raise InputError(f"{path} holds no samples. Check that the device was recording.")
        nominal = checked_rate(nominal, f"The rate in {path}")
        lengths, steps = counts[:-1] / nominal, np.diff(times)
        if steps.max(initial=0) > MAX_GAP_SECONDS:
            raise InputError(
                f"The clock of {path} jumps ahead by {steps.max() / 86400:,.0f} days, too far for "
                "a gap. Export it as CSV, and split the rows there."
            )
        slack = LATEST * lengths + TOLERANCE / nominal
        early, late = steps < lengths - slack, steps > lengths + slack
        opening = np.flatnonzero(~early & ~late & (steps > 0))[:OPENING_PAGES]
        measured = counts[opening].sum() / steps[opening].sum() if len(opening) else nominal
        self.rate = rate = float(f"{measured:.5g}")

        clock = np.r_[0, np.cumsum(np.where(early, counts[:-1], steps * rate))]
        expected = np.r_[0, np.cumsum(np.where(late, np.rint(steps * rate), counts[:-1]))]
        self._starts = np.maximum.accumulate(keep_near(expected, clock, TOLERANCE))
        ends, following = self._starts + counts, self._starts[1:]
        self._stops = np.r_[np.where(late, np.minimum(ends[:-1], following), following), ends[-1]]
        self.n_samples = int(ends[-1])
        check_size(path, self.n_samples, len(self.channels))

        gaps = np.column_stack([self._stops[:-1], following])
        self.gaps = tuple(map(tuple, gaps[gaps[:, 0] < gaps[:, 1]].tolist()))
        set_back = np.flatnonzero(early) + 1
        self._anchors = [(int(self._starts[at]), float(times[at] - times[0])) for at in set_back]
        self.clock_start, start = float(times[0]), as_date(float(times[0]))
        # A device keeps the local time at which it was set up.
        self.start_time = start and start.replace(tzinfo=None)
        self.notes += self._mended(rate, nominal)

    @abstractmethod
    def _decode(self, first: int, last: int) -> np.ndarray:
        """The stored integers [row, channel] of these pages, one after the other."""

    def _read(self, start: int, stop: int) -> np.ndarray:
        samples = np.empty((stop - start, len(self.channels)))
        for begin in range(start, stop, CHUNK_VALUES):
            end = min(begin + CHUNK_VALUES, stop)
            self._fill(samples[begin - start : end - start], begin, end)
        return samples

    def _fill(self, samples: np.ndarray, start: int, stop: int) -> None:
        first = int(np.searchsorted(self._starts, start, "right")) - 1
        last = int(np.searchsorted(self._starts, stop))
        starts, counts = self._starts[first:last], self._counts[first:last]
        with read_errors(self.path):
            stored = self._decode(first, last)
        spans = np.diff(np.r_[start, starts[1:], stop])
        wanted, offsets = np.arange(start, stop), np.cumsum(counts) - counts
        rows = wanted + np.repeat(offsets - starts, spans)
        samples[...] = stored.take(np.minimum(rows, np.repeat(offsets + counts - 1, spans)), axis=0)
        self._packing.apply(samples)
        if self.gaps:
            samples[wanted >= np.repeat(self._stops[first:last], spans)] = np.nan

    def _bytes(self, offset: int, size: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(offset)
            data = file.read(size)
        if len(data) < size:
            raise InputError(f"{self.path} has become shorter since it was opened. Open it again.")
        return data

    def _mended(self, rate: float, nominal: float) -> tuple[str, ...]:
        notes = []
        if abs(rate / nominal - 1) > 1e-3:
            notes.append(f"The device was set to {nominal:g} Hz, and its clock shows {rate:g} Hz.")
        if self.gaps:
            missing = sum(stop - start for start, stop in self.gaps) / rate
            notes.append(
                f"Gaps in the clock: {len(self.gaps):,}, read as missing ({missing:,.6g} s in all)."
            )
        if (extra := self._stops - self._starts - self._counts).any():
            notes.append(
                f"To stay with the clock, rows were dropped ({-extra[extra < 0].sum():,}) or "
                f"repeated ({extra[extra > 0].sum():,}) among {self.n_samples:,} samples."
            )
        if self._anchors:
            notes.append(
                f"Places where the clock is set back: {len(self._anchors):,}. The rows follow on."
            )
        return tuple(notes)


def signed(values: np.ndarray, bits: int) -> np.ndarray:
    """Two's complement numbers from the lowest `bits` of each value."""
    sign = 1 << (bits - 1)
    return ((values.astype(np.int32) & (2 * sign - 1)) ^ sign) - sign


def twelve_bits(data: np.ndarray) -> np.ndarray:
    """Signed numbers [..., 2 * n] from bytes [..., 3 * n] that hold them end to end, high first."""
    high, middle, low = (data[..., at::3].astype(np.int32) for at in range(3))
    pairs = np.stack([high << 4 | middle >> 4, middle << 8 | low], axis=-1)
    return signed(pairs.reshape(*data.shape[:-1], -1), 12)


def damage_note(count: int, unit: str) -> tuple[str, ...]:
    return (f"Cut or damaged {unit} were left out: {count:,}.",) * bool(count)
