"""EDF, EDF+ and BDF files, read a few data records at a time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from mogpcpd.data.arrays import distinct
from mogpcpd.data.channels.choice import usual_channels
from mogpcpd.data.errors import InputError, listing, read_errors
from mogpcpd.data.limits import check_size, checked_rate
from mogpcpd.data.recording import Packing, Recording
from mogpcpd.data.source import Request, Source

from .annotations import Timeline, read_timeline
from .header import Header, Signal, read_header

# As float64, this much still fits a processor's second cache.
BATCH_BYTES = 2**17


def open_edf(path: Path, request: Request) -> Source:
    header = read_header(path)
    if not header.signals:
        raise InputError(
            f"{path} holds annotations only, and no signal. Give the recording that they belong to."
        )
    names = distinct([signal.name for signal in header.signals])
    signals = [replace(old, name=name) for old, name in zip(header.signals, names, strict=True)]
    if renamed := [
        new.name for new, old in zip(signals, header.signals, strict=True) if new != old
    ]:
        note = f"Some labels are repeated or blank, and are read as {listing(renamed, 12)}."
        header = replace(header, notes=(*header.notes, note))
    timeline = read_timeline(header)
    groups: dict[int, list[Signal]] = {}
    places = []
    for signal in signals:
        group = groups.setdefault(signal.count, [])
        places.append((list(groups).index(signal.count), len(group)))
        group.append(signal)
    parts = tuple(EdfRecording(header, timeline, group) for group in groups.values())
    return Source(header.format, parts, tuple(places), tuple(usual_channels(names, clinical=True)))


class EdfRecording(Recording):
    """The signals of one rate. The file is open only during a read."""

    _packing: Packing

    def __init__(self, header: Header, timeline: Timeline, signals: Sequence[Signal]) -> None:
        self._header, self._count = header, signals[0].count
        self._firsts = np.array([signal.first for signal in signals])
        self._packing = Packing(
            np.dtype("<i2" if header.sample_bytes == 2 else "<i4"),
            np.array([signal.scale for signal in signals]),
            np.array([signal.offset for signal in signals]),
        )
        self.path, self.labels = header.path, timeline.labels
        self.channels = tuple(signal.name for signal in signals)
        self.units = tuple(signal.unit for signal in signals)
        # In floats, 7 samples in 0.07 s would be 99.99999999999999 Hz.
        exact = self._count / Fraction(str(header.record_seconds))
        self.rate = checked_rate(exact, f"The rate in the header of {header.path}")
        if header.start_time:
            with suppress(OverflowError):
                self.start_time = header.start_time + timedelta(seconds=timeline.delay)

        # Each unbroken run: its start and stop in the recording, and its start among the stored.
        self._runs: list[tuple[int, int, int]] = []
        self.n_samples = 0
        for (record, time), (following, _) in pairwise([*timeline.runs, (header.n_records, 0)]):
            start = max(round(time * self.rate), self.n_samples)
            self.n_samples = start + (following - record) * self._count
            self._runs.append((start, self.n_samples, record * self._count))
        check_size(header.path, self.n_samples, len(signals))
        self.gaps = tuple((a[1], b[0]) for a, b in pairwise(self._runs) if a[1] < b[0])
        self.notes = header.notes + timeline.notes
        if self.gaps:
            missing = sum(stop - start for start, stop in self.gaps) / self.rate
            gaps = f"{len(self.gaps):,} gaps" if len(self.gaps) > 1 else "1 gap"
            self.notes += (f"The clock has {gaps}, {missing:g} s in all, read as missing.",)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._read_columns(start, stop, np.arange(len(self.channels)))

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        shape = (stop - start, len(columns))
        samples = np.full(shape, np.nan) if self.gaps else np.empty(shape)
        pieces = self._batches if self._header.record_bytes <= BATCH_BYTES else self._slices
        packing = self._packing.take(columns)
        nearest = bisect_right(self._runs, start, key=lambda run: run[1])
        with read_errors(self.path), self._header.path.open("rb") as file:
            for first, last, stored in self._runs[nearest:]:
                if first >= stop:
                    break
                at, shift = max(first, start), stored - first
                for piece in pieces(file, at + shift, min(last, stop) + shift, columns):
                    target = samples[at - start : at - start + len(piece)]
                    target[...] = piece
                    packing.apply(target)
                    at += len(piece)
        return samples

    def _batches(
        self, file: BinaryIO, start: int, stop: int, columns: np.ndarray
    ) -> Iterator[np.ndarray]:
        """Stored integers [time, channel], from many whole records at a time."""
        header, count = self._header, self._count
        index = np.arange(count)[:, None] + self._firsts[columns]
        step, end = BATCH_BYTES // header.record_bytes, -(-stop // count)
        for record in range(start // count, end, step):
            size = min(step, end - record)
            values = self._integers(file, record, 0, size * header.record_bytes)
            rows = values.reshape(size, -1).take(index, axis=1).reshape(size * count, -1)
            yield rows[max(start - record * count, 0) : stop - record * count]

    def _slices(
        self, file: BinaryIO, start: int, stop: int, columns: np.ndarray
    ) -> Iterator[np.ndarray]:
        """The same from large records, since some writers put a whole recording in one."""
        while start < stop:
            record, within = divmod(start, self._count)
            size = min(stop - start, self._count - within)
            length = size * self._header.sample_bytes
            firsts = self._firsts[columns] + within
            yield np.array([self._integers(file, record, int(at), length) for at in firsts]).T
            start += size

    def _integers(self, file: BinaryIO, record: int, first: int, length: int) -> np.ndarray:
        header = self._header
        begin = header.header_bytes + record * header.record_bytes + first * header.sample_bytes
        # A 24-bit sample is read as the top of 32 bits, so that a shift extends its sign.
        lead = header.sample_bytes - 2
        file.seek(begin - lead)
        raw = file.read(length + lead)
        if len(raw) < length + lead:
            raise InputError(f"{self.path} has become shorter since it was opened. Open it again.")
        if not lead:
            return np.frombuffer(raw, "<i2")
        return np.ndarray(length // 3, "<i4", raw, strides=(3,)) >> 8
