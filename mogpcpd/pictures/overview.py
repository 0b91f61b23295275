"""A whole recording on one picture."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mogpcpd.data.calendars import is_daily
from mogpcpd.data.recording import Label
from mogpcpd.result import clock_of

from . import marks
from .bouts import Bouts, key_of, label_colours, style_of, unworn
from .days import draw_days, spans_days
from .envelope import read_envelope
from .key import draw_key, room_for
from .lanes import NAME_LENGTH, draw_lanes, place_lanes
from .montage import arrange
from .sheet import DOTS_PER_INCH, FAINT, RIGHT, WIDTH, Sheet, saved, write
from .time_axis import draw_input_axis, draw_time_axis, on_even_time
from .wording import clock, counted, plain

if TYPE_CHECKING:
    from pandas import DataFrame

    from mogpcpd.activity.names import Activities
    from mogpcpd.event import Event
    from mogpcpd.result import Result

COLUMNS = 1600
MOST_SAMPLES = 8192
"""Up to this many, each sample is drawn, and not an envelope."""
# In inches.
STRIP = 0.2


def plot_result(
    result: "Result",
    path: str | PathLike[str] | None = None,
    *,
    events: Sequence["Event"] = (),
    labels: Sequence[Label] = (),
    activities: "Activities | None" = None,
    table: "DataFrame | None" = None,
    title: str | None = None,
    start: Any = None,
    stop: Any = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the channels that were watched, with the changes and when each was declared.

    `path` ends in .png, .svg or .pdf; without it nothing is written. The figure is not known to
    pyplot, so it needs no display and no closing. Its first axes hold the channels, with time in
    seconds (samples with no rate) along x. From 36 hours on, motion is drawn a row a day instead.
    `activities`, `start` and `stop` are as for `Result.plot`. Given the result's segment `table`,
    it takes the names or regimes from that, and does not find them again.
    """
    whole = result
    if start is not None or stop is not None:
        first, last = span = clock_of(result).span(start, stop, result.span)
        within = [change for change in result.changes if first <= change.index < last]
        result, rate = replace(result, span=span, changes=within), result.recording.rate or 1
        events = [
            x for x in events if x.onset < last / rate and x.onset + x.duration > first / rate
        ]

    def draw() -> Sheet:
        bouts = Bouts.of(whole, activities, table) if activities or whole.hindsight else None
        return _draw(result, events, labels, bouts, title)

    return saved(draw, path, overwrite=overwrite)


def draw_overview(
    result: "Result",
    *,
    events: Sequence["Event"],
    labels: Sequence[Label],
    title: str | None,
    bouts: Bouts | None = None,
    compact: bool = False,
) -> Sheet:
    """The overview. A `compact` one is lower and has no heading, to sit within a page."""
    recording, rate = result.recording, result.recording.rate or 1.0
    first, last = result.span[0] / rate, max(result.span[1], result.span[0] + 1) / rate
    if (times := clock_of(result).times) is not None:
        first, last = times[list(result.span)]
    labels = [item for item in labels if item.onset <= last and item.onset + item.duration >= first]
    with recording:
        short = result.span[1] - result.span[0] <= MOST_SAMPLES and not compact
        envelope = read_envelope(recording, result.span, MOST_SAMPLES if short else COLUMNS)
    off, blank = unworn(result, bouts)
    coloured = bouts.coloured(result.span, blank) if bouts else []
    names = key_of(coloured)

    rows = ["labels"] * bool(labels) + ([bouts.title] if bouts else [])
    rows += ["candidates"] * bool(events) + ["changes"]
    lanes = place_lanes(arrange(result))
    depth = lanes[-1].middle + 0.5
    height = _lanes_height(depth, compact=compact)
    longest = max(len(plain(lane.trace.name, NAME_LENGTH)) for lane in lanes)
    left, top = max(0.8, 0.2 + 0.075 * longest), 0.1 if compact else 0.65
    width, strip_height = WIDTH - left - RIGHT, STRIP * len(rows)

    figure = Sheet.of_height(top + strip_height + height + room_for(names))
    axes = figure.add_box(left, top + strip_height, width, height)
    strip = figure.add_box(left, top, width, strip_height)
    strip.sharex(axes)
    strip.xaxis.set_visible(False)
    axes.set(xlim=(first, last), ylim=(depth + 0.03, -0.03))
    strip.set(ylim=(len(rows), 0))
    for row, name in enumerate(rows):
        beside = strip.get_yaxis_transform()
        write(strip, -0.006, row + 0.5, name, transform=beside, ha="right", c=FAINT)

    def place(samples: np.ndarray) -> np.ndarray:
        return samples / rate if times is None else np.interp(samples, np.arange(len(times)), times)

    if len(envelope.centres):
        draw_lanes(
            axes,
            lanes,
            envelope,
            place(envelope.centres),
            rate=rate,
            lane_points=72 * height / depth,
        )
    key = marks.draw_changes(axes, strip, len(rows) - 1, lanes, result.changes)
    if events:
        key += marks.draw_events(axes, strip, rows.index("candidates"), lanes, events)
    for _, colour, spans in coloured:
        marks.draw_bouts(axes, strip, int(bool(labels)), colour, place(spans))
    key += marks.shade(
        axes, place(off), "non-wear", **style_of(marks.NON_WEAR, among_bouts=bool(bouts))
    )
    key += marks.draw_missing(axes, envelope, place)
    if labels:
        own = marks.draw_labels(strip, 0, labels, label_colours(labels, bouts), inches=width)
        key += [entry for entry in own if entry[1] not in (name for _, name in names)]
    if times is None:
        draw_time_axis(axes, recording, clock_from=0 if compact else 600)
    else:
        draw_input_axis(axes, clock_of(result))
    draw_key(figure, key, left)
    draw_key(figure, names, left, room_for(names))
    if not compact:
        facts = []
        if any(lane.trace.eeg for lane in lanes):
            facts.append("EEG negative up, drift removed, large peaks cut")
        if events:
            facts.append("research aid, not a medical device")
        _draw_heading(strip, result, title, facts)
    return figure


def _draw(
    result: "Result",
    events: Sequence["Event"],
    labels: Sequence[Label],
    bouts: Bouts | None,
    title: str | None,
) -> Sheet:
    if clock_of(result).times is not None:
        return draw_overview(result, events=events, labels=labels, title=title, bouts=bouts)
    if events or not spans_days(result):
        result, labels = on_even_time(result, labels)
        return draw_overview(result, events=events, labels=labels, title=title, bouts=bouts)
    figure, axes = draw_days(result, labels, bouts)
    _draw_heading(axes, result, title, [])
    return figure


def _draw_heading(below: Axes, result: "Result", title: str | None, more: list[str]) -> None:
    facts = [*describe(result), counted(len(result.changes), "change"), *more]
    height = below.get_window_extent().height / DOTS_PER_INCH
    for inches, text, style in (
        (0.42, plain(title_of(result, title), 110), {"size": 12, "weight": "bold"}),
        (0.17, " · ".join(facts), {"c": FAINT}),
    ):
        write(below, 0, 1 + inches / height, text, transform=below.transAxes, **style)


def title_of(result: "Result", title: str | None) -> str:
    if title is not None:
        return title
    return result.recording.path.name if result.recording.path else "Recording"


def describe(result: "Result") -> list[str]:
    """What was watched, in a few phrases."""
    recording, (start, stop) = result.recording, result.span
    channels = counted(len(recording.channels), "channel")
    if recording.rate is None or is_daily(recording.rate):
        return [channels, counted(stop - start, "sample")]
    length = clock((stop - start) / recording.rate, hours=True)
    return [f"{channels} at {recording.rate:.5g} Hz", f"duration {length}"]


def _lanes_height(depth: float, *, compact: bool) -> float:
    """In inches. A picture of its own grows until every name can be read."""
    if compact:
        return float(np.clip(0.09 * depth, min(1.0 + 0.6 * depth, 2.8), 6.0))
    return float(max(np.clip(1.6 * depth, 2.6, 6.5), 0.08 * depth))
