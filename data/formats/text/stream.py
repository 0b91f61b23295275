"""A table read once, from first line to last, as its lines arrive."""

from collections.abc import Collection, Iterator, Sequence
from typing import IO

import numpy as np

from mogpcpd.data.calendars import UNDATED
from mogpcpd.data.clocks.grid import Grid
from mogpcpd.data.clocks.placing import ClockError, Placement
from mogpcpd.data.clocks.timeline import Timeline
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.bids import Sidecar
from mogpcpd.data.formats.idle_sleep import Accelerometer
from mogpcpd.data.limits import checked_rate

from .layout import Layout
from .lines import Extent, read_blocks
from .opening import read_opening
from .parser import Rows, State, closing_notes, parse


class TextStream:
    """Samples from a binary file that need not end, such as standard input.

    Making one waits for the opening rows. Iterating yields arrays [time, channel] that hold the
    same samples as `open_text` gives for the same bytes. `notes` grows as rows are mended.
    """

    # A stream cannot take back a channel that stays empty, so it leaves out the unlikely ones.
    _spare = False

    def __init__(
        self,
        file: IO[bytes],
        *,
        rate: float | None = None,
        keep: Collection[str] = (),
        sidecar: Sidecar | None = None,
    ) -> None:
        rate = None if rate is None else checked_rate(rate)
        self.layout, self._blocks = read_opening(
            read_blocks(file), rate=rate, keep=keep, spare=self._spare, sidecar=sidecar
        )
        layout = self.layout
        self.channels, self.units, self.rate = layout.channels, layout.units, layout.rate
        self.start_time, self.clock_start = layout.start_time, layout.clock_start
        # With no clock, no row has a stamp, and each follows the one before.
        self.timeline = Timeline((layout.clock and layout.clock.grid) or Grid(1.0, 0.0))
        self._sensor = Accelerometer.among(self.channels, self.rate)
        self._closing_notes: list[str] = []

    @property
    def anchors(self) -> Sequence[tuple[int, float]]:
        """As a recording has them. The list grows as rows are read."""
        return self.timeline.anchors if self.layout.keeps_dates else UNDATED

    @property
    def notes(self) -> tuple[str, ...]:
        asleep = self._sensor.notes if self._sensor else ()
        return (*self.layout.notes, *self.timeline.notes, *self._closing_notes, *asleep)

    def __iter__(self) -> Iterator[np.ndarray]:
        return self._sensor.stream(self._samples()) if self._sensor else self._samples()

    def _samples(self) -> Iterator[np.ndarray]:
        if self.layout.clock and self.layout.clock.descending:
            raise InputError(
                f"From line {self.layout.format.first_line:,}, the newest rows come first. "
                "A stream must give the oldest first: sort the rows, or name the file."
            )
        for _, _, rows in self.rows():
            times, values = times_and_values(self.layout, rows.values)
            done = self.timeline.n_samples
            try:
                placement, error = self.place(times, rows.lines, remember=False), None
            except ClockError as broken:
                # The rows before a fault are given, whichever block they came in.
                if not broken.row:
                    raise
                placement, error = self.timeline.add(times[: broken.row], remember=False), broken
            yield from placement.chunks(values, done)
            if error:
                raise error

    def rows(self) -> Iterator[tuple[Extent, State, Rows]]:
        """Each block that has rows: where it lies, the state before it, and the rows."""
        state = State()
        for block in self._blocks:
            rows = parse(block, self.layout.format, state)
            if len(rows.values):
                yield block.extent, state, rows
            if rows.error:
                raise rows.error
            state = rows.state
        self._closing_notes = closing_notes(state)

    def place(self, times: np.ndarray, lines: np.ndarray, *, remember: bool = True) -> Placement:
        try:
            return self.timeline.add(times, remember=remember)
        except ClockError as error:
            raise ClockError(f"Line {lines[error.row]:,}: {error}", error.row) from None


def times_and_values(layout: Layout, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Parsed rows as their times [row] in seconds and their values [row, channel]."""
    if layout.clock is None:
        return np.full(len(rows), np.nan), rows
    return layout.clock.seconds(rows[:, 0]), rows[:, 1:]
