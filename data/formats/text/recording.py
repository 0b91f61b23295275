"""A text file as a Recording: read through once, then block by block on demand."""

import io
import zlib
from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from mogpcpd.data.arrays import FEW_CHANNELS
from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.clocks.timed import REVERSED
from mogpcpd.data.clocks.timeline import Timeline
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.formats.bids import Sidecar, describe_table
from mogpcpd.data.formats.idle_sleep import has_three_zeros, without_idle_sleep
from mogpcpd.data.limits import check_size
from mogpcpd.data.recording import Recording
from mogpcpd.data.source import Request, Source

from .layout import channel_names
from .lines import DAMAGE, Extent, to_block, unpacker
from .parser import State, parse
from .stream import TextStream, times_and_values

# A table with its newest rows first is turned round in memory.
MAX_REVERSED_VALUES = 2**24


def open_delimited(path: Path, request: Request) -> Source:
    recording = open_text(path, rate=request.rate, keep=request.keep, sidecar=describe_table(path))
    return table_source("delimited text", recording)


def open_text(
    path: str | Path,
    *,
    rate: float | None = None,
    keep: Collection[str] = (),
    sidecar: Sidecar | None = None,
    content: bytes | None = None,
) -> Recording:
    """Open a delimited text file, which may be compressed.

    Columns of numbers that `keep` names become channels, after the usual ones, even where the
    rules would leave them out. `content` is the file as text, where it is stored otherwise.
    """
    path = Path(path)
    try:
        with path.open("rb") if content is None else io.BytesIO(content) as file:
            stream = _FirstPass(file, rate=rate, keep=keep, sidecar=sidecar)
            recording = TextRecording(path, stream, keep, content)
        return without_idle_sleep(recording) if recording.may_sleep else recording
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _FirstPass(TextStream):
    _spare = True


class TextRecording(Recording):
    # Only a file with rows of zeros is worth parsing again, to find them.
    may_sleep = False

    def __init__(
        self, path: Path, stream: TextStream, keep: Collection[str], content: bytes | None
    ) -> None:
        self.path, self._layout, self.rate = path, stream.layout, stream.rate
        self.start_time, self.clock_start = stream.start_time, stream.clock_start
        self._source, self._content = _Source(path.absolute()), content
        self._blocks: list[tuple[Extent, State]] = []
        self._reversed: tuple[np.ndarray, np.ndarray] | None = None
        filled = np.array([not column.lax for column in self._layout.format.channels])
        if self._layout.clock and self._layout.clock.descending:
            values = self._reverse(stream)
            filled |= np.isfinite(values).any(axis=0)
            self.may_sleep = has_three_zeros(values)
        else:
            for extent, state, rows in stream.rows():
                times, values = times_and_values(self._layout, rows.values)
                stream.place(times, rows.lines)
                self._blocks.append((extent, state))
                filled[~filled] = np.isfinite(values[:, ~filled]).any(axis=0)
                self.may_sleep = self.may_sleep or has_three_zeros(values)
        self._timeline = stream.timeline
        self.n_samples, self.gaps = self._timeline.n_samples, tuple(self._timeline.gaps)
        self._anchors = stream.anchors
        self.notes = (*stream.notes, *self.notes)
        self._keep_filled(filled, keep)
        self._check_shape()

    def _keep_filled(self, filled: np.ndarray, keep: Collection[str]) -> None:
        columns = self._layout.format.channels
        self._filled = np.flatnonzero(filled)
        self.channels = channel_names([columns[i] for i in self._filled], keep)
        self.units = tuple(columns[i].unit for i in self._filled)
        if empty := [c.name for c, has in zip(columns, filled, strict=True) if c.name and not has]:
            self.notes += (f"Columns with no numbers left out: {listing(empty, 12)}.",)

    def _check_shape(self) -> None:
        width = len(self.channels)
        if not width:
            raise InputError("It has times, but every other column is empty. Export it again.")
        check_size("The table", self.n_samples, width)
        named = any(c.isalpha() for column in self._layout.format.channels for c in column.name)
        if width > max(self.n_samples, FEW_CHANNELS) and not (named or self._layout.clock):
            raise InputError(
                f"It has {width:,} columns and only {self.n_samples:,} in each, so time seems to "
                "run along the lines. Transpose it: a table needs a line for each moment."
            )

    def _reverse(self, stream: TextStream) -> np.ndarray:
        """Place the rows from last to first, and return their values."""
        pieces, size = [], 0
        for _, _, rows in stream.rows():
            pieces.append(rows)
            if (size := size + rows.values.size) > MAX_REVERSED_VALUES:
                raise InputError(
                    f"The newest rows come first, and there are over {MAX_REVERSED_VALUES:,} "
                    "values to turn round. Sort the rows by time."
                )
        table = np.concatenate([rows.values for rows in pieces])[::-1]
        times, values = self._reversed = times_and_values(self._layout, table)
        grid, first = stream.timeline.grid, int(np.argmax(np.isfinite(times)))
        self.clock_start = float(times[first] - first / grid.rate)
        if self.start_time:
            self.start_time += timedelta(seconds=self.clock_start - grid.origin)
        stream.timeline = Timeline(replace(grid, origin=self.clock_start))
        stream.place(times, np.concatenate([rows.lines for rows in pieces])[::-1])
        self.notes = (REVERSED,)
        return values

    def _read(self, start: int, stop: int) -> np.ndarray:
        samples = self._timeline.read(start, stop, self._load)
        return samples if samples.shape[1] == len(self._filled) else samples.take(self._filled, 1)

    def _load(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        if self._reversed:
            return self._reversed
        extent, state = self._blocks[index]
        try:
            data = (
                self._content[extent.offset : extent.offset + extent.size]
                if self._content
                else self._source.bytes_at(extent.offset, extent.size)
            )
        except DAMAGE as error:
            raise InputError(f"Cannot read {self.path} any more ({error}).") from error
        if zlib.crc32(data) != extent.checksum:
            raise InputError(f"{self.path} has changed since it was opened. Open it again.")
        rows = parse(to_block(data, extent), self._layout.format, state)
        return times_and_values(self._layout, rows.values)

    def close(self) -> None:
        self._source = _Source(self._source.path)
        self._timeline.forget()


class _Source(io.RawIOBase):
    """A file's unpacked bytes. It is open only during a read, but keeps its place in them."""

    def __init__(self, path: Path) -> None:
        self.path, self._offset = path, 0
        self._unpacked: Any = None

    def bytes_at(self, offset: int, size: int) -> bytes:
        if self._unpacked is None:
            self.seek(0)
            unpack = unpacker(self.read(4))
            self.seek(0)
            self._unpacked = unpack(_Source(self.path)) if unpack else False
        source = self._unpacked or self
        source.seek(offset)
        return source.read(size)

    def read(self, size: int = -1) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self._offset)
            data = file.read(size)
        self._offset += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._offset = offset + (self._offset if whence == io.SEEK_CUR else 0)
        return self._offset

    def seekable(self) -> bool:
        return True

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return _Source, (self.path,)
