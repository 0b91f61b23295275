"""A whole recording on one picture."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, MultipleLocator

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label

from . import marks
from .envelope import read_envelope
from .lanes import NAME_LENGTH, draw_lanes, place_lanes
from .montage import arrange
from .sheet import FAINT, INK, LITERAL, Sheet, fonts_for, write
from .wording import DAY, clock, counted, plain, round_down_time

if TYPE_CHECKING:
    from mogpcpd.event import Event
    from mogpcpd.result import Result

FORMATS = ("png", "svg", "pdf")
DOTS_PER_INCH = 140
COLUMNS = 1600
# In inches.
WIDTH, RIGHT, STRIP, FOOT, KEY_ROW = 13.0, 1.05, 0.2, 0.5, 0.2
KEY_COLUMNS = 6


def plot_result(
    result: "Result",
    path: str | PathLike[str] | None = None,
    *,
    events: Sequence["Event"] = (),
    labels: Sequence[Label] = (),
    title: str | None = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the channels that were watched, with the changes and when each was declared.

    `path` ends in .png, .svg or .pdf; without it nothing is written. The figure is not known to
    pyplot, so it needs no display and no closing. Its first axes hold the channels, with time in
    seconds (samples with no rate) along x.
    """
    if path is None:
        return draw_overview(result, events=events, labels=labels, title=title)
    kind = plot_format(path)
    with atomic_write(Path(path), overwrite=overwrite) as temporary:
        figure = draw_overview(result, events=events, labels=labels, title=title)
        temporary.write_bytes(figure.encode(kind))
    return figure


def plot_format(path: str | PathLike[str]) -> str:
    """The format that the name of a picture asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"Cannot tell how to draw {path}. End its name in .png, .svg or .pdf.")
    return kind


def draw_overview(
    result: "Result",
    *,
    events: Sequence["Event"],
    labels: Sequence[Label],
    title: str | None,
    compact: bool = False,
) -> Sheet:
    """The overview. A `compact` one is lower and has no heading, to sit within a page."""
    recording, rate = result.recording, result.recording.rate or 1.0
    first, last = result.span[0] / rate, max(result.span[1], result.span[0] + 1) / rate
    labels = [item for item in labels if item.onset <= last and item.onset + item.duration >= first]
    rows = ["labels"] * bool(labels) + ["candidates"] * bool(events) + ["changes"]
    lanes = place_lanes(arrange(result))
    depth = lanes[-1].middle + 0.5
    height = _lanes_height(depth, compact=compact)
    longest = max(len(plain(lane.trace.name, NAME_LENGTH)) for lane in lanes)
    left, top = max(0.8, 0.2 + 0.075 * longest), 0.1 if compact else 0.65
    width, strip_height = WIDTH - left - RIGHT, STRIP * len(rows)

    size = (WIDTH, top + strip_height + height + FOOT + 2 * KEY_ROW)
    figure = Sheet(figsize=size, dpi=DOTS_PER_INCH, facecolor="white")
    figure.set_layout_engine("none")
    axes = figure.add_box(left, top + strip_height, width, height)
    strip = figure.add_box(left, top, width, strip_height)
    strip.sharex(axes)
    strip.xaxis.set_visible(False)
    axes.set(xlim=(first, last), ylim=(depth + 0.03, -0.03))
    strip.set(ylim=(len(rows), 0))
    for row, name in enumerate(rows):
        beside = strip.get_yaxis_transform()
        write(strip, -0.006, row + 0.5, name, transform=beside, ha="right", c=FAINT)

    with recording:
        envelope = read_envelope(recording, result.span, COLUMNS)
    if len(envelope.centres):
        draw_lanes(axes, lanes, envelope, rate=rate, lane_points=72 * height / depth)
    key = marks.draw_changes(axes, strip, len(rows) - 1, lanes, result.changes)
    if events:
        key += marks.draw_events(axes, strip, rows.index("candidates"), lanes, events)
    key += marks.draw_missing(axes, envelope, rate)
    if labels:
        key += marks.draw_labels(strip, 0, labels, inches=width)
    _draw_time_axis(axes, timed=recording.rate is not None, clock_from=0 if compact else 600)
    _draw_key(figure, key, left)
    if not compact:
        facts = [*describe(result), counted(len(result.changes), "change")]
        if any(lane.trace.eeg for lane in lanes):
            facts.append("EEG negative up, drift removed, large peaks cut")
        if events:
            facts.append("research aid, not a medical device")
        heading = plain(title_of(result, title), 110)
        for inches, text, style in (
            (0.42, heading, {"size": 12, "weight": "bold"}),
            (0.17, " · ".join(facts), {"c": FAINT}),
        ):
            write(strip, 0, 1 + inches / strip_height, text, transform=strip.transAxes, **style)
    return figure


def title_of(result: "Result", title: str | None) -> str:
    if title is not None:
        return title
    return result.recording.path.name if result.recording.path else "Recording"


def describe(result: "Result") -> list[str]:
    """What was watched, in a few phrases."""
    recording, (start, stop) = result.recording, result.span
    channels = counted(len(recording.channels), "channel")
    if recording.rate is None:
        return [channels, counted(stop - start, "sample")]
    length = clock((stop - start) / recording.rate, hours=True)
    return [f"{channels} at {recording.rate:.5g} Hz", f"duration {length}"]


def _lanes_height(depth: float, *, compact: bool) -> float:
    """In inches. A picture of its own grows until every name can be read."""
    if compact:
        return float(np.clip(0.09 * depth, min(1.0 + 0.6 * depth, 2.8), 6.0))
    return float(max(np.clip(1.6 * depth, 2.6, 6.5), 0.08 * depth))


def _draw_time_axis(axes: Axes, *, timed: bool, clock_from: float) -> None:
    """Seconds, or a clock where the axis goes beyond `clock_from`."""
    first, last = axes.get_xlim()
    name, hours = "time (s)" if timed else "sample", last >= 3600
    locator: Locator = MaxNLocator(12, steps=[1, 2, 5, 10], integer=not timed)
    formatter = FuncFormatter(lambda time, _: f"{time:,.10g}")
    if timed and last > clock_from and last - first >= 6:
        step = round_down_time((last - first) / 6)
        locator = MultipleLocator(step)
        if step < DAY:
            name = "time (h:mm:ss)" if hours else "time (m:ss)"
            formatter = FuncFormatter(lambda time, _: clock(time, hours=hours))
        else:
            name, formatter = "time (days)", FuncFormatter(lambda time, _: f"{time / DAY:,.0f}")
    axes.xaxis.set(major_locator=locator, major_formatter=formatter)
    axes.tick_params(axis="x", labelsize=8, colors=INK, bottom=True)
    axes.set_xlabel(name, size=8, color=INK, **LITERAL)


def _draw_key(figure: Sheet, key: marks.Key, left: float) -> None:
    if not key:
        return
    legend = figure.legend(
        [handle for handle, _ in key],
        # The legend would drop an empty text, or one that starts with an underscore.
        [f" {text}" for _, text in key],
        loc="upper left",
        bbox_to_anchor=(left, 2 * KEY_ROW + 0.07),
        bbox_transform=figure.dpi_scale_trans,
        ncols=KEY_COLUMNS,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        handlelength=1.2,
        handletextpad=0.2,
        columnspacing=1.5,
    )
    for text in legend.get_texts():
        text.set(color=INK, family=fonts_for(text.get_text()), **LITERAL)
