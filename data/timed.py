"""Rows that come with time stamps, placed on a regular clock."""

from collections.abc import Callable

import numpy as np

from .clock import MAX_LISTED_GAPS, ClockError, Grid, Timeline, fit_grid
from .errors import InputError
from .recording import CHUNK_VALUES, Recording
from .views import View

# The clock's rate and jitter are judged from this many rows.
OPENING_ROWS = 2**16


class Timed(View):
    """`seconds(start, stop)` gives the stamps of those rows. It is read through once, here."""

    _read_columns = Recording._read_columns

    def __init__(
        self, rows: Recording, seconds: Callable[[int, int], np.ndarray], grid: Grid
    ) -> None:
        super().__init__(rows)
        self._seconds, self._timeline = seconds, Timeline(grid)
        self._block_rows = min(max(CHUNK_VALUES // len(rows.channels), 1), OPENING_ROWS)
        for begin in range(0, rows.n_samples, self._block_rows):
            try:
                self._timeline.add(seconds(begin, min(begin + self._block_rows, rows.n_samples)))
            except ClockError as error:
                where = f"{rows.path}, row" if rows.path else "Row"
                raise InputError(f"{where} {begin + error.row:,}: {error}") from error
        self.n_samples, self.gaps = self._timeline.n_samples, tuple(self._timeline.gaps)
        self.rate, self.clock_start = grid.sample_rate, grid.origin
        self.notes += self._timeline.notes
        if len(self.gaps) >= MAX_LISTED_GAPS:
            # Packed integers are missing only where a listed gap says so.
            self._packing = None

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._timeline.read(start, stop, self._block)

    def _block(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        begin = index * self._block_rows
        end = min(begin + self._block_rows, self._base.n_samples)
        return self._seconds(begin, end), self._base.read(begin, end)


class Stamped(Timed):
    """Rows whose stamps, in seconds, are the one channel of another recording."""

    def __init__(self, rows: Recording, stamps: Recording, rate: float | None) -> None:
        self._stamps = stamps
        try:
            super().__init__(
                rows, self._stamps_of, fit_grid(self._stamps_of(0, OPENING_ROWS), rate)
            )
        finally:
            stamps.close()

    def _stamps_of(self, start: int, stop: int) -> np.ndarray:
        return self._stamps.read(start, stop)[:, 0]

    def close(self) -> None:
        super().close()
        self._stamps.close()
