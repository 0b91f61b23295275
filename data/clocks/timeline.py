"""Place timestamped rows on a regular grid, each from its own stamp and earlier ones only."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.data.limits import MAX_GAP_SECONDS

from .grid import TOLERANCE, Grid

# A slow log may pause for longer, as long as that makes few samples.
HARMLESS_GAP_SAMPLES = 100_000
MAX_GAP_SAMPLES = 1_000_000_000
MAX_SETBACK_SECONDS = 0.5
MAX_LISTED_GAPS = 100_000
HOUR = 3600.0


class ClockError(InputError):
    """The clock turns back or leaps at `row`, counted from 0 within its block."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Position:
    """All that placing a row needs to know of the rows before it, in samples."""

    clock: float = -1.0
    # The rows since the clock last moved, and where that puts the last of them.
    stalled: int = 0
    spread: float = -1.0
    sample: int = -1
    shift: float = 0.0


@dataclass(frozen=True)
class Placement:
    """Row `i` of a block fills the samples `starts[i]:stops[i]`: nearly always one."""

    starts: np.ndarray
    stops: np.ndarray
    end: Position
    breaks: int

    def next_filled(self, sample: int) -> int:
        """The first sample from this one on that a row fills."""
        return max(sample, int(self.starts[np.searchsorted(self.stops, sample, side="right")]))

    def samples(self, values: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Samples `start:stop` [time, channel] from the block's `values` [row, channel]."""
        wanted = np.arange(start, stop)
        rows = np.searchsorted(self.stops, wanted, side="right")
        samples = values[rows]
        samples[self.starts[rows] > wanted] = np.nan
        return samples


def place(grid: Grid, times: np.ndarray, before: Position) -> Placement:
    """Give each row the next sample, unless that lies further from its stamp than allowed."""
    stamps, shift, breaks = _steady_clock(grid, times, before)
    clock, stalled = _spread(grid, stamps, before)
    extra = np.diff(clock, prepend=before.spread) - grid.stride
    # Rounding gives one shared stamp a row more and the next a row less, which is no gap.
    gap = extra > grid.slack + np.concatenate([[before.stalled], stalled[:-1]]) / 2
    expected = before.sample + np.cumsum(1 + np.where(gap, np.rint(extra), 0))
    lowest = np.ceil(clock - grid.tolerance) - expected
    highest = np.floor(clock + grid.stride - 1 + grid.tolerance) - expected
    stops = (expected + _follow(lowest, highest)).astype(np.int64) + 1
    free = np.concatenate([[before.sample + 1], stops[:-1]])
    # Drift leaves a sample or two open, which the row fills. Anything wider is a gap.
    gap |= stops - free > 1 + max(np.ceil(grid.slack / grid.stride), 2)
    starts = np.where(gap, np.maximum(stops - 1, free), free)
    end = Position(float(stamps[-1]), int(stalled[-1]), float(clock[-1]), int(stops[-1]) - 1, shift)
    return Placement(starts, stops, end, breaks)


def _spread(grid: Grid, clock: np.ndarray, before: Position) -> tuple[np.ndarray, np.ndarray]:
    """Move apart rows that share a stamp, as when times outgrow the digits they are given."""
    if grid.stride > 1 or grid.tolerance < TOLERANCE:
        return clock, np.zeros(len(clock))
    rows = np.arange(len(clock))
    moved = np.diff(clock, prepend=before.clock) > 0
    stalled = rows - np.maximum.accumulate(np.where(moved, rows, -1 - before.stalled))
    return np.maximum.accumulate(np.maximum(clock + stalled, before.spread)), stalled


def _steady_clock(grid: Grid, times: np.ndarray, before: Position) -> tuple[np.ndarray, float, int]:
    """The stamps in samples, never falling; the shift that breaks have added; their number."""
    stamps = (times - grid.origin) * grid.rate
    setback = max(MAX_SETBACK_SECONDS * grid.rate, grid.tolerance) + grid.stride - 1
    leap = min(max(MAX_GAP_SECONDS * grid.rate, HARMLESS_GAP_SAMPLES), MAX_GAP_SAMPLES)
    clock = np.empty(len(times))
    latest, shift, breaks, done, size = before.clock, before.shift, 0, 0, len(times)
    while done < len(times):
        part = _fill_unstamped(np.concatenate([[latest], stamps[done : done + size] + shift]))
        peak = np.maximum.accumulate(part)
        steps = part[1:] - peak[:-1]
        broken = np.flatnonzero((steps < -setback) | (steps > leap))
        sound = int(broken[0]) if len(broken) else len(steps)
        clock[done : done + sound] = peak[1 : sound + 1]
        latest, done = peak[sound], done + sound
        size = 2 * sound + 64  # Keeps a clock with many breaks linear in time.
        if len(broken):
            fell_back = grid.local and abs(steps[sound] + HOUR * grid.rate - 1) <= setback
            if not (grid.forgiving or fell_back):
                raise ClockError(_describe_break(steps[sound] / grid.rate), done)
            latest += 1
            clock[done], shift = latest, latest - stamps[done]
            breaks, done = breaks + 1, done + 1
    return clock, float(shift), breaks


def _fill_unstamped(stamps: np.ndarray) -> np.ndarray:
    """A row with no stamp comes one sample after the row before it."""
    if (known := np.isfinite(stamps)).all():
        return stamps
    rows = np.arange(len(stamps))
    last = np.maximum.accumulate(np.where(known, rows, 0))
    return stamps[last] + (rows - last)


def _describe_break(seconds: float) -> str:
    size = abs(seconds)
    amount = f"{size:.6g} s" if size < 86_400 else f"{size / 86_400:.6g} days"
    if seconds < 0:
        fault = f"runs backwards by {amount}. Sort the rows by time or split them there"
    else:
        fault = f"jumps ahead by {amount}, too far for a gap. Split the rows there"
    return f"The clock {fault}, or give the rate to take them as they come."


def _follow(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """x[i] = clip(x[i - 1], lowest[i], highest[i]) from x = 0, as a scan: clips compose."""
    if lowest.max() <= 0 <= highest.min():
        return np.zeros(len(lowest))
    reach = 1
    while reach < len(lowest):
        bounds = lowest[reach:], highest[reach:]
        lowest[reach:], highest[reach:] = (
            np.clip(lowest[:-reach], *bounds),
            np.clip(highest[:-reach], *bounds),
        )
        reach *= 2
    return np.clip(0, lowest, highest)


class Timeline:
    """Where the blocks of a table lie on a grid. It keeps a few numbers a block, and no rows."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.gaps: list[tuple[int, int]] = []
        self._positions = [Position()]
        self._dropped = self._repeated = self._missing = self._breaks = self._gap_count = 0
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
        listed = gaps[: MAX_LISTED_GAPS - len(self.gaps)]
        self.gaps += zip(free[listed].tolist(), starts[listed].tolist(), strict=True)
        self._gap_count += len(gaps)
        self._missing += int((starts - free).sum())
        self._dropped += int(np.count_nonzero(stops == starts))
        self._repeated += int(np.maximum(stops - starts - 1, 0).sum())
        self._breaks += placement.breaks
        if not remember:
            self._positions.clear()
        self._positions.append(placement.end)
        return placement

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
            fault = "turns back or leaps" if self.grid.forgiving else "is set back an hour"
            notes.append(
                f"Places where the clock {fault}: {self._breaks:,}. The rows follow on there, "
                "so later times count the time that passed, and are not the clock's."
            )
        return tuple(notes)
