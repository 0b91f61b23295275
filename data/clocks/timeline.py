"""The blocks of a timestamped table on a regular grid."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from mogpcpd.data.calendars import is_daily

from .grid import Grid
from .placing import Placement, Position, place

MAX_LISTED = 100_000
"""Of gaps, and of anchors."""
MANY_GAPS = 20


class Timeline:
    """Where the blocks of a table lie on a grid. It keeps a few numbers a block, and no rows."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.gaps: list[tuple[int, int]] = []
        # Months have no rate, so without an anchor a stream of them would seem to have no dates.
        self.anchors: list[tuple[int, float]] = [(0, 0.0)] if grid.months else []
        self._positions = [Position()]
        self._lead = 0.0
        self._dropped = self._repeated = self._missing = self._breaks = self._gap_count = 0
        self._held, self._first_slow = 0, 0
        self._loaded: tuple[int, Placement, np.ndarray] | None = None

    @property
    def n_samples(self) -> int:
        return self._positions[-1].sample + 1

    def add(self, times: np.ndarray, *, remember: bool = True) -> Placement:
        """Place the next block, of one row or more, by its `times` [row] in seconds.

        A stream, which never calls `read`, need not `remember` its blocks.
        """
        placement = place(self.grid, times, self._positions[-1])
        starts, stops = placement.starts, placement.stops
        free = np.concatenate([[self.n_samples], stops[:-1]])
        gaps = np.flatnonzero(starts > free)
        listed = gaps[: MAX_LISTED - len(self.gaps)]
        self.gaps += zip(free[listed].tolist(), starts[listed].tolist(), strict=True)
        self._gap_count += len(gaps)
        self._missing += int((starts - free).sum())
        self._dropped += int(np.count_nonzero(stops == starts))
        repeats, slow = np.maximum(stops - starts - 1, 0), placement.slow
        if len(slow) and not self._first_slow:
            self._first_slow = int(starts[slow[0]])
        held = int(repeats[slow].sum())
        self._held, self._repeated = self._held + held, self._repeated + int(repeats.sum()) - held
        self._breaks += len(placement.breaks)
        self._lead = max(self._lead, placement.lead)
        self._anchor(times, placement)
        if not remember:
            self._positions.clear()
        self._positions.append(placement.end)
        return placement

    def _anchor(self, times: np.ndarray, placement: Placement) -> None:
        """Keep the stamps that the grid does not give back."""
        grid, rows = self.grid, np.union1d(placement.breaks, placement.slips)
        if is_daily(grid.rate):
            # Days differ in length, and so do months. A given rate may have joined any dates.
            rows = np.flatnonzero((placement.stops > placement.starts) & (not grid.forgiving))
        new = placement.stops[rows] > bool(grid.months)
        rows = rows[np.isfinite(times[rows]) & new][: MAX_LISTED - len(self.anchors)]
        samples, seconds = placement.stops[rows] - 1, (times[rows] - grid.origin).round(6)
        self.anchors += zip(samples.tolist(), seconds.tolist(), strict=True)

    def read(
        self, start: int, stop: int, load: Callable[[int], tuple[np.ndarray, np.ndarray]]
    ) -> np.ndarray:
        """Samples [time, channel], for 0 <= start < stop <= n_samples.

        `load(k)` gives the times [row] and float values [row, channel] of the k-th block added.
        """
        pieces = []
        while start < stop:
            block = bisect_right(self._positions, start, key=lambda at: at.sample + 1) - 1
            if self._loaded is None or self._loaded[0] != block:
                times, values = load(block)
                self._loaded = block, place(self.grid, times, self._positions[block]), values
            _, placement, values = self._loaded
            end = min(stop, self._positions[block + 1].sample + 1)
            pieces.append(placement.samples(values, start, end))
            start = end
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def forget(self) -> None:
        """Let go of the block that was read last."""
        self._loaded = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was mended so far, a sentence each."""
        notes = []
        if self._gap_count:
            notes.append(
                f"Gaps in the clock: {self._gap_count:,}, read as missing samples "
                f"({self._missing:,} in all)."
            )
        if self._held:
            notes.append(
                f"The rate falls below {self.grid.rate:.6g} Hz, first at about "
                f"{self._first_slow / self.grid.rate:,.0f} s. Rows are repeated there to keep that "
                f"rate ({self._held:,} samples in all), and a fall may itself show as a change."
            )
        if self.grid.rough and self._gap_count >= MANY_GAPS and self._missing > self.n_samples / 10:
            notes.append(
                "That is many. Stamps that come in bursts cannot tell lost rows from a rate that "
                "falls. If it does, split the rows there."
            )
        if self._dropped or self._repeated:
            notes.append(
                f"To stay with the clock, rows were dropped ({self._dropped:,}) or repeated "
                f"({self._repeated:,}) among {self.n_samples:,} samples."
            )
        if self._dropped + self._repeated > self.n_samples / 10:
            notes.append(
                "That is many: the clock is irregular, or its rate changes. To take the rows as "
                "they come, remove the clock."
            )
        if self._breaks:
            fault, advice = "turns back or leaps", ""
            if not self.grid.forgiving:
                fault = "is set forward or set back an hour"
                advice = " If that is not summer time, write the zone in the stamps."
            notes.append(
                f"Places where the clock {fault}: {self._breaks:,}. The rows follow on there, so "
                f"later times count the time that passed, while timestamps are the clock's.{advice}"
            )
        if self._lead:
            notes.append(
                f"The stamps step back or fall behind, by up to {self._lead / self.grid.rate:.3g} "
                "s. Every row is kept, in the file's order. If the rate is wrong, give --rate."
            )
        return tuple(notes)
