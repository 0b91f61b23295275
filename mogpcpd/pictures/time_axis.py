"""The axis of time: elapsed, on the clock, or by the calendar."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, MultipleLocator

from mogpcpd.change import Change
from mogpcpd.clock import Clock
from mogpcpd.data.calendars import (
    DAY,
    even_time,
    is_dated,
    sample_on_clock,
    seconds_since,
    timestamp_of,
)
from mogpcpd.data.recording import Label, Recording
from mogpcpd.result import clock_of

from .fonts import fonts_for
from .sheet import INK, LITERAL
from .wording import clock, round_down_time

if TYPE_CHECKING:
    from mogpcpd.result import Result


def on_even_time(result: "Result", labels: Sequence[Label]) -> tuple["Result", list[Label]]:
    """Both with the times at which they are drawn. Rows are drawn evenly, even if weekdays."""
    recording = result.recording
    if (times := clock_of(result).times) is not None:
        return _from_inputs(result, labels, times)
    if not recording._anchors:
        return result, list(labels)
    changes = [_moved(change, partial(even_time, recording)) for change in result.changes]
    ends = ([even_time(recording, x.onset + length) for length in (0, x.duration)] for x in labels)
    moved = [Label(a, b - a, label.text) for label, (a, b) in zip(labels, ends, strict=True)]
    return replace(result, changes=changes), moved


def _moved(change: Change, move: Callable[[float], float]) -> Change:
    times = {
        name: getattr(change, name) for name in ("time", "declared_time", "earliest", "latest")
    }
    moved: dict[str, Any] = {name: move(time) for name, time in times.items() if time is not None}
    return replace(change, **moved)


def _from_inputs(
    result: "Result", labels: Sequence[Label], times: np.ndarray
) -> tuple["Result", list[Label]]:
    rate = result.recording.rate or 1
    even = np.arange(len(times)) / rate
    # Inputs may repeat, and then only its index says where a change lies.
    changes = [
        replace(
            _moved(change, lambda time: float(np.interp(time, times, even))),
            time=change.index / rate,
            declared_time=change.declared_index / rate,
        )
        for change in result.changes
    ]
    ends = (np.interp([x.onset, x.onset + x.duration], times, even) for x in labels)
    moved = [Label(a, b - a, label.text) for label, (a, b) in zip(labels, ends, strict=True)]
    return replace(result, changes=changes, inputs=None), moved


def draw_input_axis(axes: Axes, own: Clock) -> None:
    """For a picture whose x is on the clock of the inputs, which counts from the first."""
    assert own.inputs is not None
    first = own.inputs[0, 0]
    name = f"input, from the first at {first:.10g}" if first else "input"
    axes.xaxis.set(
        major_locator=MaxNLocator(12, steps=[1, 2, 5, 10]),
        major_formatter=FuncFormatter(lambda time, _: f"{time:,.10g}"),
    )
    if start := own.first_date:
        ends = (start + timedelta(seconds=end) for end in axes.get_xlim())
        ticks = dates.AutoDateLocator(start.tzinfo, minticks=4, maxticks=8).tick_values(*ends)
        moments = [dates.num2date(tick, start.tzinfo) for tick in ticks]
        places, (low, high) = [seconds_since(start, at) for at in moments], axes.get_xlim()
        shape = "%Y-%m-%d %H:%M:%S" if high - low < 600 else "%Y-%m-%d %H:%M"
        shape = "%Y-%m-%d" if high - low > 8 * DAY else shape
        shown = {
            x: f"{at:{shape}}" for x, at in zip(places, moments, strict=True) if low <= x <= high
        }
        axes.set_xticks(list(shown), list(shown.values()))
        name = "date"
    axes.tick_params(axis="x", labelsize=8, colors=INK, bottom=True)
    axes.set_xlabel(name, size=8, color=INK, **LITERAL)


def draw_time_axis(axes: Axes, recording: Recording, *, clock_from: float) -> None:
    """Dates for a day or more. Else the time elapsed, over the time of day where that is known.

    Elapsed time is in seconds, or as h:mm:ss where the axis goes beyond `clock_from`.
    """
    first, last = axes.get_xlim()
    rate, dated = recording.rate, is_dated(recording)
    if dated and (rate is None or last - first >= DAY):
        name = _mark_dates(axes, recording)
    else:
        name, locator, formatter = _elapsed(first, last, rate is not None, clock_from)
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        if dated and rate and last - first >= 12:
            axes.xaxis.set_major_formatter(
                lambda time, _: f"{formatter(time)}\n{_on_clock(recording, time, '%H:%M:%S')}"
            )
            name += f", and the clock from {_on_clock(recording, first, '%Y-%m-%d %H:%M:%S')}"
        elif dated and rate:
            name += f", from {_on_clock(recording, 0, '%Y-%m-%d %H:%M:%S.%f')[:-3]}"
    axes.tick_params(axis="x", labelsize=8, colors=INK, bottom=True)
    axes.set_xlabel(name, size=8, color=INK, family=fonts_for(name), **LITERAL)


def _elapsed(
    first: float, last: float, timed: bool, clock_from: float
) -> tuple[str, Locator, FuncFormatter]:
    if not (timed and last > clock_from and last - first >= 6):
        locator = MaxNLocator(12, steps=[1, 2, 5, 10], integer=not timed)
        name = "time (s)" if timed else "sample"
        return name, locator, FuncFormatter(lambda time, _: f"{time:,.10g}")
    step, hours = round_down_time((last - first) / 6), last >= 3600
    if step >= DAY:
        days = FuncFormatter(lambda time, _: f"{time / DAY:,.0f}")
        return "time (days)", MultipleLocator(step), days
    name = "time (h:mm:ss)" if hours else "time (m:ss)"
    return name, MultipleLocator(step), FuncFormatter(lambda time, _: clock(time, hours=hours))


def _on_clock(recording: Recording, time: float, shape: str) -> str:
    moment = timestamp_of(recording, time * (recording.rate or 1))
    return f"{moment:{shape}}" if moment else ""


def _mark_dates(axes: Axes, recording: Recording) -> str:
    """Put the ticks on round dates, and give the axis's name."""
    rate, (first, last) = recording.rate or 1.0, axes.get_xlim()
    start = recording.start_time
    early, late = (timestamp_of(recording, time * rate) for time in (first, last))
    if not (start and early and late and early < late):
        return "sample"
    zone = start.tzinfo or UTC
    locator = dates.AutoDateLocator(zone, minticks=4, maxticks=10)
    ticks = locator.tick_values(early.replace(tzinfo=zone), late.replace(tzinfo=zone))
    moments = [dates.num2date(tick, zone) for tick in ticks]
    shape = "%Y-%m-%d %H:%M"
    for part, coarser in (("%H%M", "%Y-%m-%d"), ("%H%M%d", "%Y-%m"), ("%H%M%d%m", "%Y")):
        if all(f"{moment:{part}}" == "00000101"[: 2 * part.count("%")] for moment in moments):
            shape = coarser
    places = [sample_on_clock(recording, seconds_since(start, m)) / rate for m in moments]
    # Every other day gives the 31st and then the 1st, whose names would overlap.
    roomy = np.diff(places, append=np.inf) > (last - first) / 16
    marks = zip(places, moments, roomy, strict=True)
    shown = {place: f"{at:{shape}}" for place, at, room in marks if room and first <= place <= last}
    axes.set_xticks(list(shown), list(shown.values()))
    return f"date ({start.tzinfo})" if start.tzinfo else "date"
