"""Days of an accelerometer, a row a day."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mogpcpd.activity.minutes import read_minutes
from mogpcpd.activity.wear import non_wear
from mogpcpd.data.calendars import DAY, HOUR, timestamp_of
from mogpcpd.data.recording import Label

from . import marks
from .sheet import FAINT, INK, LITERAL, RIGHT, RULE, WIDTH, Sheet, write
from .wording import plain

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


def draw_days(result: "Result", labels: Sequence[Label]) -> tuple[Sheet, Axes, marks.Key]:
    """Each minute's movement, from midnight to midnight. Along x are the seconds of the day."""
    recording, rate = result.recording, result.recording.rate or 1.0
    with recording:
        minutes = read_minutes(recording, result.span)
    start = timestamp_of(recording, result.span[0])
    midnight = start and start.replace(hour=0, minute=0, second=0, microsecond=0)
    # What turns a time of the results into seconds from the first row's beginning.
    shift = -result.span[0] / rate + (
        (start - midnight).total_seconds() if start and midnight else 0
    )
    edges = minutes.edges / rate + shift
    n_days = int(np.ceil(edges[-1] / DAY - 1e-4))
    height = min(ROW * n_days, MOST_HEIGHT)
    figure = Sheet.of_height(TOP + height)
    axes = figure.add_box(LEFT, TOP, WIDTH - LEFT - RIGHT, height)
    axes.set(xlim=(0, DAY), ylim=(n_days, 0))

    movement, off = minutes.movement, non_wear(minutes)
    # One scale for all days, which a single knock does not set.
    top = float(f"{np.quantile(np.nan_to_num(movement), 0.999):.2g}") or 1.0
    levels = np.append(BASE - (BASE - PEAK) * np.minimum(movement / top, 1), np.nan)
    beside = {"transform": axes.get_yaxis_transform()}
    for day in range(n_days):
        first, last = np.searchsorted(edges, [day * DAY - 60, (day + 1) * DAY + 60])
        times, own = edges[first:last] - day * DAY, day + levels[first:last]
        axes.fill_between(times, own, day + BASE, step="post", color=INK, lw=0.2, zorder=3)
        axes.axhline(day, color=RULE, linewidth=0.6)
        name = f"{midnight + timedelta(days=day):%a %Y-%m-%d}" if midnight else f"day {day + 1}"
        if day % int(np.ceil(0.13 * n_days / height)) == 0:
            write(axes, -0.006, day + 0.55, name, ha="right", **beside)
    scale = f"{top:g} {plain(minutes.unit, 10)}"
    write(axes, 1.006, PEAK, scale, size=7, c=FAINT, **beside)
    write(axes, 1.006, BASE, "0", size=7, c=FAINT, va="bottom", **beside)

    key: marks.Key = [(Patch(color=INK), "movement: each minute's standard deviation")]
    days, seconds = np.divmod(np.array([change.time for change in result.changes]) + shift, DAY)
    axes.vlines(seconds, days + TICKS[0], days + TICKS[1], color=marks.CHANGE, lw=0.6, zorder=3)
    key += [(Line2D([], [], marker="|", markersize=9, color=marks.CHANGE, ls=""), "change")]
    if off is not None:
        key += _shade(axes, edges[marks.runs_of(off)], marks.NON_WEAR, "non-wear")
    key += _shade(axes, edges[marks.runs_of(np.isnan(movement))], marks.MISSING, "no data", 0.5)
    texts = list(dict.fromkeys(label.text for label in labels))
    for text, colour in zip(texts, cycle(marks.LABELS), strict=False):
        spans = [(x.onset, x.onset + x.duration) for x in labels if x.text == text]
        entry = _shade(axes, np.array(spans) + shift, colour, plain(text, 30), 0.94, line=1.0)
        key += entry * (len(texts) <= len(marks.LABELS))

    hours = np.arange(0, 25, 2)
    axes.set_xticks(hours * HOUR, [f"{hour:02}:00" for hour in hours])
    axes.grid(axis="x", color=RULE, linewidth=0.4)
    axes.set_axisbelow(True)
    axes.tick_params(axis="x", labelsize=8, colors=INK, bottom=True)
    name = "time of day" if start else "hours into each day, counted from the first sample"
    axes.set_xlabel(name, size=8, color=INK, **LITERAL)
    return figure, axes, key


def _shade(
    axes: Axes, spans: np.ndarray, colour: str, name: str, top: float = 0.0, line: float = 0.0
) -> marks.Key:
    """Colour spans [span, 2] from `top` to the foot of each row that they reach."""
    for day in range(round(axes.get_ylim()[0])):
        ends = spans[(spans[:, 1] >= day * DAY) & (spans[:, 0] < (day + 1) * DAY)] - day * DAY
        bars = [(start, stop - start) for start, stop in ends]
        axes.broken_barh(bars, (day + top, 1 - top), color=colour, lw=line, zorder=1 + 3 * line)
    return [(Patch(color=colour), name)] * bool(len(spans))
