"""Rows that come with time stamps, placed on a regular clock."""

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.data.limits import check_size
from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.data.views import View

from .column import Clock
from .grid import MAX_OPENING_ROWS, fit_grid
from .placing import ClockError
from .timeline import MAX_LISTED, Timeline

REVERSED = "The newest rows come first, so the rows were read from last to first."
MAX_BLOCK_ROWS = 2**16


class Timed(View):
    """Rows placed by the one channel of `stamps`, which is read through once, here."""

    _read_columns = Recording._read_columns

    def __init__(self, rows: Recording, stamps: Recording, clock: Clock) -> None:
        super().__init__(rows)
        assert clock.grid
        self._stamps, self._clock, self._timeline = stamps, clock, Timeline(clock.grid)
        self._block_rows = min(max(CHUNK_VALUES // len(rows.channels), 1), MAX_BLOCK_ROWS)
        for begin in range(0, rows.n_samples, self._block_rows):
            try:
                self._timeline.add(self._seconds(begin))
            except ClockError as error:
                where = f"{rows.path}, row" if rows.path else "Row"
                raise InputError(f"{where} {begin + error.row:,}: {error}") from None
        self.n_samples, self.gaps = self._timeline.n_samples, tuple(self._timeline.gaps)
        self.rate, self.clock_start = clock.grid.sample_rate, clock.grid.origin
        self._anchors = self._timeline.anchors
        self.notes += self._timeline.notes
        check_size(rows.path or "The table", self.n_samples, len(self.channels))
        if len(self.gaps) >= MAX_LISTED:
            # Packed integers are missing only where a listed gap says so.
            self._packing = None

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._timeline.read(start, stop, self._block)

    def _block(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        begin = index * self._block_rows
        return self._seconds(begin), self._base.read(begin, begin + self._block_rows)

    def _seconds(self, begin: int) -> np.ndarray:
        end = min(begin + self._block_rows, self._base.n_samples)
        return self._clock.seconds(self._stamps.read(begin, end)[:, 0])

    def close(self) -> None:
        super().close()
        self._stamps.close()
        self._timeline.forget()


class Stamped(Timed):
    """Rows whose stamps, in seconds, are the one channel of another recording."""

    def __init__(self, rows: Recording, stamps: Recording, rate: float | None) -> None:
        with stamps:
            grid = fit_grid(stamps.read(0, MAX_OPENING_ROWS)[:, 0], rate=rate)
            super().__init__(rows, stamps, Clock(0, grid=grid))
