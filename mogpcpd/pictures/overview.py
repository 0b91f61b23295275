"""A whole recording on one picture."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mogpcpd.data.calendars import is_daily
from mogpcpd.data.errors import counted
from mogpcpd.data.recording import Label
from mogpcpd.result import clock_of

from . import marks
from .bouts import Bouts, style_of, unworn
from .days import draw_days, spans_days
from .envelope import read_envelope
from .fonts import breadth, fitted
from .key import Key
from .lanes import NAME_LENGTH, draw_lanes, place_lanes
from .montage import arrange
from .sheet import DOTS_PER_INCH, FAINT, Sheet, saved, write
from .stack import Stack
from .time_axis import on_even_time
from .trends import measure_trends, panels
from .wording import clock

if TYPE_CHECKING:
    from pandas import DataFrame

    from mogpcpd.activity.names import Activities
    from mogpcpd.event import Event
    from mogpcpd.result import Result

COLUMNS = 1600
MOST_SAMPLES = 8192
"""Up to this many, each sample is drawn, and not an envelope."""
LONG_SECONDS = 20 * 60
"""From here on a column of pixels holds most of a second, and traces merge into bars."""
NOTICE = "research aid, not a medical device"
# In inches: the height of a trend and of the score, and the room for their names.
PANEL, SCORE, NAMES = 1.25, 0.8, 1.3


def plot_result(
    result: "Result",
    path: str | PathLike[str] | None = None,
    *,
    events: Sequence["Event"] = (),
    scores: np.ndarray | None = None,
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
    pyplot, so it needs no display and no closing. Its first axes have time in seconds (samples with
    no rate) along x. From 20 minutes on, EEG is drawn as the spectrogram and the aEEG of each side,
    under the seizure score if `scores` is an `Annotation.scores`, and motion gains its intensity.
    From 36 hours on, motion is drawn a row a day instead.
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
        return _draw(result, events, labels, bouts, title, scores)

    return saved(draw, path, overwrite=overwrite)


def draw_overview(
    result: "Result",
    *,
    events: Sequence["Event"],
    labels: Sequence[Label],
    title: str | None,
    bouts: Bouts | None = None,
) -> Sheet:
    """The channels, under the intensity if they are of long motion."""
    recording, rate, times = result.recording, result.recording.rate or 1.0, clock_of(result).times
    with recording:
        short = result.span[1] - result.span[0] <= MOST_SAMPLES
        envelope = read_envelope(recording, result.span, MOST_SAMPLES if short else COLUMNS)
    off, blank = unworn(result, bouts)
    lanes = place_lanes(arrange(result))
    depth, long = lanes[-1].middle + 0.5, _is_long(result) and result.settings.preset == "motion"
    # The picture grows until every name can be read.
    height = float(max(np.clip((0.8 if long else 1.6) * depth, 2.6, 6.5), 0.08 * depth))
    longest = max(breadth(fitted(lane.trace.name, NAME_LENGTH)) for lane in lanes)
    left = max(NAMES if long else 0.8, 0.2 + 0.075 * longest)
    stack = Stack(result, [PANEL] * long + [height], left, events, labels, bouts, blank)
    axes = stack.panels[-1]
    axes.set(ylim=(depth + 0.03, -0.03))

    def place(samples: np.ndarray) -> np.ndarray:
        return samples / rate if times is None else np.interp(samples, np.arange(len(times)), times)

    if len(envelope.centres):
        centres = place(envelope.centres)
        draw_lanes(axes, lanes, envelope, centres, rate=rate, lane_points=72 * height / depth)
    if long:
        key = panels.draw_intensity(stack.panels[0], measure_trends(result, result.span), rate)
        key += marks.draw_change_counts(stack.strip, stack.row("changes"), result.changes)
    else:
        key = marks.draw_changes(axes, stack.strip, stack.row("changes"), lanes, result.changes)
    if events:
        key += marks.draw_events(axes, stack.strip, stack.row("candidates"), lanes, events)
    stack.draw_bouts(stack.panels, place)
    style = style_of(marks.NON_WEAR, among_bouts=bool(bouts))
    for panel in stack.panels:
        shades = marks.shade(panel, place(off), "non-wear", **style)
        shades += marks.draw_missing(panel, envelope, place)
    stack.finish(key + shades)
    eeg = any(lane.trace.eeg for lane in lanes)
    facts = ["EEG negative up, drift removed, large peaks cut"] * eeg + [NOTICE] * bool(events)
    _draw_heading(stack.strip, result, title, facts)
    return stack.figure


def draw_eeg_trends(
    result: "Result",
    *,
    events: Sequence["Event"],
    labels: Sequence[Label],
    title: str | None,
    bouts: Bouts | None,
    scores: np.ndarray | None,
) -> Sheet:
    """From the top: the seizure score, the spectrogram of each side, and the aEEG of each."""
    trends, rate = measure_trends(result, result.span), result.recording.rate or 1.0
    traces = arrange(result)
    count, scored = len(trends.sides), scores is not None and len(scores) > 0
    heights = [SCORE] * scored + [PANEL if count > 1 else 1.4 * PANEL] * 2 * count
    stack = Stack(result, heights, NAMES, events, labels, bouts, np.empty((0, 2), int))
    spectrograms, bands = stack.panels[-2 * count : -count], stack.panels[-count:]
    key = marks.draw_change_counts(stack.strip, stack.row("changes"), result.changes)
    if events:
        name = "seizure candidate, on its side" if count > 1 else "seizure candidate"
        key += marks.draw_event_bars(stack.strip, stack.row("candidates"), events, name)
    if scores is not None and scored:
        key += panels.draw_scores(stack.panels[0], scores, trends.edges, rate)
    missing: Key = []
    for side, (spectrogram, band) in enumerate(zip(spectrograms, bands, strict=True)):
        image = panels.draw_spectrogram(spectrogram, trends, side, rate)
        missing = panels.draw_aeeg(band, trends, side, rate) or missing
        panels.mark_candidates(band, trends.sides[side], traces, events)
    panels.draw_colour_scale(stack.add_bar(spectrograms), image, trends.unit)
    stack.draw_bouts([], lambda samples: samples / rate)
    stack.finish(key + missing)
    column = (trends.edges[1] - trends.edges[0]) / rate
    facts = [f"columns of {column:.0f} s, {panels.describe_sources(traces)}"]
    _draw_heading(stack.strip, result, title, facts + [NOTICE] * bool(events or scored))
    return stack.figure


def _is_long(result: "Result") -> bool:
    rate, (start, stop) = result.recording.rate, result.span
    even = rate is not None and clock_of(result).times is None
    return even and stop - start >= LONG_SECONDS * (rate or 1)


def _draw(
    result: "Result",
    events: Sequence["Event"],
    labels: Sequence[Label],
    bouts: Bouts | None,
    title: str | None,
    scores: np.ndarray | None,
) -> Sheet:
    if clock_of(result).times is not None:
        return draw_overview(result, events=events, labels=labels, title=title, bouts=bouts)
    if spans_days(result) and not events:
        figure, axes = draw_days(result, labels, bouts)
        _draw_heading(axes, result, title, [])
        return figure
    result, labels = on_even_time(result, labels)
    shown: dict[str, Any] = {"events": events, "labels": labels, "title": title, "bouts": bouts}
    if _is_long(result) and any(trace.eeg for trace in arrange(result)):
        return draw_eeg_trends(result, scores=scores, **shown)
    return draw_overview(result, **shown)


def _draw_heading(below: Axes, result: "Result", title: str | None, more: list[str]) -> None:
    facts = [*describe(result), counted(len(result.changes), "change"), *more]
    height = below.get_window_extent().height / DOTS_PER_INCH
    for inches, text, style in (
        (0.42, fitted(title_of(result, title), 110), {"size": 12, "weight": "bold"}),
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
