"""Days of an accelerometer, a row a day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mogpcpd.activity.minutes import Minutes, read_minutes
from mogpcpd.change import Change
from mogpcpd.data.calendars import DAY, EPOCH, HOUR
from mogpcpd.data.clocks.wall import Stretch, WallClock
from mogpcpd.data.recording import Label

from . import marks
from .bouts import Bouts, key_of, label_colours, style_of, unworn
from .fonts import fitted
from .key import Key, draw_key, room_for
from .sheet import FAINT, INK, LITERAL, RIGHT, RULE, WIDTH, Sheet, write

if TYPE_CHECKING:
    from mogpcpd.result import Result

# A shorter recording is clearer on one line.
LEAST_SECONDS = 36 * HOUR
# From the top of a row, in rows: the strip of changes, and the band that movement may fill.
TICKS, PEAK, BASE = (0.07, 0.2), 0.26, 0.96
# In inches.
LEFT, TOP, ROW, MOST_HEIGHT = 1.25, 0.65, 0.85, 14.0


def spans_days(result: "Result") -> bool:
    seconds = (result.span[1] - result.span[0]) / (result.recording.rate or 1)
    return result.settings.preset == "motion" and seconds >= LEAST_SECONDS


@dataclass(frozen=True)
class _Rows:
    """Along x is the clock. A skipped hour stays empty, and a repeated one is drawn twice."""

    axes: Axes
    stretches: list[Stretch]
    """Each `period` is the number of its row."""

    def shade(self, spans: np.ndarray, top: float, **style: Any) -> None:
        """Colour spans of time [span, 2] from `top` to the foot of each row that they reach."""
        for row, start, end, origin in self.stretches:
            own = np.clip(spans[(spans[:, 1] >= start) & (spans[:, 0] < end)], start, end) - origin
            bars = [(first, last - first) for first, last in own]
            self.axes.broken_barh(bars, (row + top, 1 - top), **style)


def draw_days(result: "Result", labels: Sequence[Label], bouts: Bouts | None) -> tuple[Sheet, Axes]:
    """Each minute's movement, from midnight to midnight. Along x are the seconds of the day."""
    recording, rate = result.recording, result.recording.rate or 1.0
    with recording:
        minutes = read_minutes(recording, result.span)
    clock, (first, last) = WallClock.of(recording), np.divide(result.span, rate)
    if clock.start is None:
        clock = WallClock(settings=((-math.inf, -first),))
    # A few seconds past midnight are not worth a row.
    stretches = list(clock.stretches("day", first, last - 10))
    days = range(min(x.period for x in stretches), max(x.period for x in stretches) + 1)
    off, blank = unworn(result, bouts)
    coloured = bouts.coloured(result.span, blank) if bouts else []
    names = key_of(coloured)

    height = min(ROW * len(days), MOST_HEIGHT)
    figure = Sheet.of_height(TOP + height + room_for(names))
    axes = figure.add_box(LEFT, TOP, WIDTH - LEFT - RIGHT, height)
    axes.set(xlim=(0, DAY), ylim=(len(days), 0))
    rows = _Rows(axes, [own._replace(period=own.period - days[0]) for own in stretches])
    _name_days(axes, days, height, dated=clock.start is not None)

    key = _draw_movement(rows, minutes, rate) + _draw_changes(rows, result.changes)
    for _, colour, spans in coloured:
        rows.shade(spans / rate, PEAK - 0.03, color=colour, **marks.BOUT)
    missing = minutes.edges[marks.runs_of(np.isnan(minutes.movement))]
    for name, spans, top, style in (
        ("non-wear", off, 0.0, style_of(marks.NON_WEAR, among_bouts=bool(bouts))),
        ("no data", missing, 0.5, style_of(marks.MISSING)),
    ):
        rows.shade(spans / rate, top, **style)
        key += [(Patch(**style), name)] * bool(len(spans))
    key += _draw_labels(rows, labels, bouts)
    draw_key(figure, key, LEFT)
    draw_key(figure, names, LEFT, room_for(names))
    return figure, axes


def _name_days(axes: Axes, days: range, height: float, *, dated: bool) -> None:
    for row, day in enumerate(days):
        axes.axhline(row, color=RULE, linewidth=0.6)
        name = f"{EPOCH + timedelta(days=day):%a %Y-%m-%d}" if dated else f"day {row + 1}"
        if row % math.ceil(0.13 * len(days) / height) == 0:
            write(axes, -0.006, row + 0.55, name, ha="right", transform=axes.get_yaxis_transform())
    hours = np.arange(0, 25, 2)
    axes.set_xticks(hours * HOUR, [f"{hour:02}:00" for hour in hours])
    axes.grid(axis="x", color=RULE, linewidth=0.4)
    axes.set_axisbelow(True)
    axes.tick_params(axis="x", labelsize=8, colors=INK, bottom=True)
    name = "time of day" if dated else "hours into each day, counted from the first sample"
    axes.set_xlabel(name, size=8, color=INK, **LITERAL)


def _draw_movement(rows: _Rows, minutes: Minutes, rate: float) -> Key:
    movement, edges = minutes.movement, minutes.edges / rate
    # One scale for all days, which a single knock does not set.
    top = float(f"{np.quantile(np.nan_to_num(movement), 0.999):.2g}") or 1.0
    levels = np.append(BASE - (BASE - PEAK) * np.minimum(movement / top, 1), np.nan)
    for row, start, end, origin in rows.stretches:
        own = slice(*np.searchsorted(edges, [start - 60, end + 60]))
        times = np.clip(edges[own], start, end) - origin
        rows.axes.fill_between(
            times, row + levels[own], row + BASE, step="post", color=INK, lw=0.2, zorder=3
        )
    beside = {"transform": rows.axes.get_yaxis_transform(), "size": 7, "c": FAINT}
    write(rows.axes, 1.006, PEAK, f"{top:g} {fitted(minutes.unit, 10)}", **beside)
    write(rows.axes, 1.006, BASE, "0", va="bottom", **beside)
    return [(Patch(color=INK), "movement: each minute's standard deviation")]


def _draw_changes(rows: _Rows, changes: Sequence[Change]) -> Key:
    times, wide = np.array([change.time for change in changes]), marks.wide_intervals(changes, DAY)
    for row, start, end, origin in rows.stretches:
        own = times[(start <= times) & (times < end)] - origin
        rows.axes.vlines(own, row + TICKS[0], row + TICKS[1], color=marks.CHANGE, lw=0.6, zorder=3)
        ends = np.clip(wide[(wide[:, 1] > start) & (wide[:, 0] < end)], start, end) - origin
        rows.axes.hlines([row + np.mean(TICKS)] * len(ends), *ends.T, zorder=2, **marks.INTERVAL)
    tick = Line2D([], [], marker="|", markersize=9, color=marks.CHANGE, ls="")
    return [(tick, "change"), *marks.interval_key(wide)]


def _draw_labels(rows: _Rows, labels: Sequence[Label], bouts: Bouts | None) -> Key:
    colours, key = label_colours(labels, bouts), []
    # On the colours of the bouts, only an outline shows a label that agrees.
    outline: dict = {"edgecolor": INK, "lw": 0.6} if bouts else {}
    for text, colour in colours.items():
        spans = [(x.onset, x.onset + x.duration) for x in labels if x.text == text]
        style: dict = {"facecolor": colour, "edgecolor": colour, "lw": 1} | outline
        rows.shade(np.array(spans), 0.88 if bouts else 0.94, zorder=4, **style)
        if not (bouts and text in bouts.colours):
            key.append((Patch(**style), fitted(text, 30)))
    general: Key = [(Patch(facecolor="white", **outline), "label")] if bouts and labels else []
    return [*general, *key] if len(set(colours.values())) == len(colours) else general
