"""The sample that each timestamped row takes, from its own stamp and earlier ones only."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mogpcpd.data.calendars import HOUR
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import gap
from mogpcpd.data.limits import MAX_GAP_SECONDS
from mogpcpd.data.recording import CHUNK_VALUES

from .grid import TOLERANCE, Grid
from .summer_time import repeats_hour, skips_hour

# A slow log may pause for longer, as long as that makes few samples.
HARMLESS_GAP_SAMPLES = 100_000
MAX_GAP_SAMPLES = 1_000_000_000
# In seconds. A clock may always step back by the first. It may by the second once it has run twice
# as long as it steps back: before that, the rows are more likely those of a second series.
HARMLESS_SETBACK, MAX_SETBACK = 0.5, 10.0
# The rate has fallen where so many of the last steps are long. Fewer are lost rows, and leave
# holes that a model can bridge.
RECENT_STEPS, LEAST_LONG_STEPS = 64, 24
# In seconds. A longer step is a gap at any rate.
LONGEST_HOLD = 0.25


class ClockError(InputError):
    """The clock turns back or leaps at `row`, counted from 0 within its block."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Position:
    """All that placing a row needs to know of the rows before it, in samples."""

    # The last stamp and the latest one, both moved by the `shift` that breaks have added.
    stamp: float = -1.0
    peak: float = -1.0
    shift: float = 0.0
    # How far the rows are ahead of stamps that stepped back. A later gap is shorter by this.
    lead: float = 0.0
    # The rows since the clock last moved, and where that puts the last of them.
    stalled: int = 0
    spread: float = -1.0
    sample: int = -1
    # Whether each of the last steps was long, a byte for each.
    long_steps: bytes = bytes(RECENT_STEPS)


@dataclass(frozen=True)
class Placement:
    """Row `i` of a block fills the samples `starts[i]:stops[i]`: nearly always one."""

    starts: np.ndarray
    stops: np.ndarray
    end: Position
    # The rows at which the clock broke, and those at which the rows' lead over it changed.
    breaks: np.ndarray
    slips: np.ndarray
    # The greatest lead in the block.
    lead: float
    # The rows that came at a fallen rate, and so fill the samples since the row before.
    slow: np.ndarray

    def chunks(self, values: np.ndarray, start: int) -> Iterator[np.ndarray]:
        """The samples from `start` to the block's end, in bounded pieces and long gaps."""
        size, stop = max(CHUNK_VALUES // values.shape[1], 1), self.end.sample + 1
        while start < stop:
            resumed = int(self.starts[np.searchsorted(self.stops, start, side="right")])
            if resumed - start > size:
                yield gap(resumed - start, values.shape[1])
                start = resumed
            yield self.samples(values, start, min(start + size, stop))
            start += size

    def samples(self, values: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Samples `start:stop` [time, channel] from the block's `values` [row, channel]."""
        wanted = np.arange(start, stop)
        rows = np.searchsorted(self.stops, wanted, side="right")
        samples = values[rows]
        samples[self.starts[rows] > wanted] = np.nan
        return samples


def place(grid: Grid, times: np.ndarray, before: Position) -> Placement:
    """Give each row the next sample, unless that lies further from its stamp than allowed."""
    stamps, peak, shift, breaks = _without_breaks(grid, times, before)
    stalled, spread, long_steps = before.stalled, before.spread, before.long_steps
    slow = np.empty(0, np.int64)
    if grid.weekdays:
        starts, leads = before.sample + 1 + np.arange(len(times)), np.zeros(len(times))
        stops = starts + 1
    elif grid.rough:
        starts, leads = _in_turn(grid, stamps, before)
        stops = starts + 1
    else:
        leads = _leads(grid, stamps, before)
        clock, stalls = _spread(grid, stamps + leads, before)
        slow, long_steps = _slow_rows(grid, clock, before)
        starts, stops = _by_stamp(grid, clock, stalls, slow, before)
        stalled, spread = int(stalls[-1]), float(clock[-1])
    last, lead = float(stamps[-1]), float(leads[-1])
    end = Position(last, peak, shift, lead, stalled, spread, int(stops[-1]) - 1, long_steps)
    slips = np.flatnonzero(np.diff(leads, prepend=before.lead))
    return Placement(starts, stops, end, breaks, slips, float(leads.max()), slow)


def _slow_rows(grid: Grid, clock: np.ndarray, before: Position) -> tuple[np.ndarray, bytes]:
    """The rows that end a long step among many such, and the next block's `long_steps`."""
    steps = np.diff(clock, prepend=before.spread)
    long = (steps > 1.5) & (steps <= LONGEST_HOLD * grid.rate)
    lately = np.concatenate([np.frombuffer(before.long_steps, bool), long])
    rows = np.flatnonzero(lately) - RECENT_STEPS
    counts = np.arange(1, len(rows) + 1) - np.searchsorted(rows, rows - RECENT_STEPS, side="right")
    return rows[(rows >= 0) & (counts >= LEAST_LONG_STEPS)], lately[-RECENT_STEPS:].tobytes()


def _by_stamp(
    grid: Grid, clock: np.ndarray, stalled: np.ndarray, slow: np.ndarray, before: Position
) -> tuple[np.ndarray, np.ndarray]:
    """The starts and stops of rows that keep to their stamps, if need be by dropping one."""
    extra = np.diff(clock, prepend=before.spread) - 1
    # Rounding gives one shared stamp a row more and the next a row less, which is no gap.
    skips = extra > grid.slack + np.concatenate([[before.stalled], stalled[:-1]]) / 2
    expected = before.sample + np.cumsum(1 + np.where(skips, np.rint(extra), 0))
    stops = keep_near(expected, clock, grid.tolerance) + 1
    free = np.concatenate([[before.sample + 1], stops[:-1]])
    # Drift leaves a sample or two open, which the row fills. Anything wider is a gap.
    skips |= stops - free > 1 + max(np.ceil(grid.slack), 2)
    skips[slow] = False
    return np.where(skips, np.maximum(stops - 1, free), free), stops


def _in_turn(grid: Grid, stamps: np.ndarray, before: Position) -> tuple[np.ndarray, np.ndarray]:
    """The samples of rows that follow one another, and their lead over their rough stamps.

    Only a stamp beyond the tolerance moves anything: a late one leaves a gap, and an early one
    adds to the lead. A row within a bunch has no stamp of its own, and is not judged.
    """
    samples = before.sample + 1 + np.arange(len(stamps))
    lags, judged = stamps - samples, np.diff(stamps, prepend=before.stamp) >= 0.75
    skips, leads = np.zeros(len(stamps), np.int64), np.empty(len(stamps))
    skipped, lead, done, size = 0, before.lead, 0, len(stamps)
    while done < len(stamps):
        part = slice(done, done + size)
        off = np.flatnonzero(judged[part] & (np.abs(lags[part] - skipped + lead) > grid.tolerance))
        sound = int(off[0]) if len(off) else len(lags[part])
        leads[done : done + sound], done, size = lead, done + sound, 2 * sound + 64
        if len(off):
            late = round(lags[done] - skipped)
            skips[done], lead = max(late, 0), max(-late, 0)
            leads[done], skipped, done = lead, skipped + max(late, 0), done + 1
    return samples + np.cumsum(skips), leads


def _leads(grid: Grid, stamps: np.ndarray, before: Position) -> np.ndarray:
    """Lindley's recursion: a step back adds to the lead, and a gap takes from it, down to zero."""
    steps = np.diff(stamps, prepend=before.stamp)
    changes = np.where((steps < 0) | (steps > 1 + grid.slack), np.rint(1 - steps), 0)
    total = before.lead + np.cumsum(changes)
    return total - np.minimum(np.minimum.accumulate(total), 0)


def _spread(grid: Grid, clock: np.ndarray, before: Position) -> tuple[np.ndarray, np.ndarray]:
    """Move apart rows that share a stamp, as when times outgrow the digits they are given."""
    if grid.tolerance < TOLERANCE:
        return clock, np.zeros(len(clock))
    rows = np.arange(len(clock))
    moved = np.diff(clock, prepend=before.stamp + before.lead) > 0
    stalled = rows - np.maximum.accumulate(np.where(moved, rows, -1 - before.stalled))
    return np.maximum.accumulate(np.maximum(clock + stalled, before.spread)), stalled


def _without_breaks(
    grid: Grid, times: np.ndarray, before: Position
) -> tuple[np.ndarray, float, float, np.ndarray]:
    """The stamps in samples, joined at their breaks; their peak; the shift so far; the breaks."""
    stamps = (times - grid.origin) * grid.rate
    hour, harmless = HOUR * grid.rate, max(HARMLESS_SETBACK * grid.rate, grid.tolerance)
    most = 0 if grid.forgiving else MAX_SETBACK * grid.rate
    leap = min(max(MAX_GAP_SECONDS * grid.rate, HARMLESS_GAP_SAMPLES), MAX_GAP_SAMPLES)
    # Stamps cut to the minute hide up to a minute of the hour by which summer time moves them.
    blur = 60 * grid.rate if grid.rough else harmless
    joined, breaks = np.empty(len(times)), []
    last, peak, shift, done, size = before.stamp, before.peak, before.shift, 0, len(times)
    while done < len(times):
        part = _fill_unstamped(np.concatenate([[last], stamps[done : done + size] + shift]))
        peaks = np.maximum.accumulate(np.maximum(part, peak))
        steps = part[1:] - peaks[:-1]
        broken = (steps < -np.maximum(np.minimum(peaks[:-1] / 2, most), harmless)) | (steps > leap)
        by_an_hour = grid.local & (hour > 0.99) & (np.abs(np.abs(steps - 1) - hour) <= blur)
        odd = np.flatnonzero(broken | by_an_hour)
        sound = int(odd[0]) if len(odd) else len(steps)
        joined[done : done + sound] = part[1 : sound + 1]
        last, peak, done = part[sound], peaks[sound], done + sound
        size = 2 * sound + 64  # Keeps a clock with many breaks linear in time.
        if not len(odd):
            continue
        step, move = steps[sound], 0.0
        if by_an_hour[sound] and (broken[sound] or _is_summer_time(times[done], step / grid.rate)):
            move = -np.copysign(hour, step - 1)
        elif broken[sound] and grid.forgiving:
            move = 1 - step
        elif broken[sound]:
            raise ClockError(_describe_break(step / grid.rate), done)
        breaks += [done] * bool(move)
        last = joined[done] = part[sound + 1] + move
        peak, shift, done = max(peak, last), shift + move, done + 1
    return joined, float(peak), float(shift), np.array(breaks, np.int64)


def _is_summer_time(stamp: float, step: float) -> bool:
    return skips_hour(round(stamp - step, 3), stamp) if step > HOUR / 2 else repeats_hour(stamp)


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


def keep_near(expected: np.ndarray, clock: np.ndarray, tolerance: float) -> np.ndarray:
    """The expected samples, each moved as little from the last as keeps it near the clock."""
    lowest, highest = np.ceil(clock - tolerance), np.floor(clock + tolerance)
    return (expected + _follow(lowest - expected, highest - expected)).astype(np.int64)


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
