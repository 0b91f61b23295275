"""Changes, events, labels and missing data, on the overview's lanes and in strips above them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mogpcpd.change import Change
from mogpcpd.data.recording import Label

from .envelope import Envelope
from .fonts import breadth, fitted
from .key import Key
from .lanes import Lane
from .sheet import write
from .wording import round_down_time

if TYPE_CHECKING:
    from mogpcpd.event import Event

CHANGE = "#00876c"
EVENT = "#f0a202"
MISSING = "#e3e6ea"
NON_WEAR = "#fbe3c4"
LABELS = ("#b9a2e0", "#8ecae6", "#f4a9c0", "#b5d98b", "#d9b995", "#8fdccb", "#9fb0f0", "#e6d96a")
# More changes than this are marked in their strip alone, since lines would hide the signal.
MOST_LINES = 150
LETTER_INCHES = 0.065
# Smoothed edges would leave a seam between every two bouts, and pale the short ones.
BOUT: dict = {"linewidth": 0, "antialiased": False}
INTERVAL: dict = {"color": "#00543f", "linewidth": 2.2}
# A narrower interval, as a share of the axis, would only thicken its change's line.
LEAST_INTERVAL = 1 / 300


def draw_changes(
    axes: Axes, strip: Axes, row: int, lanes: list[Lane], changes: Sequence[Change]
) -> Key:
    """Each with when it was declared, or after hindsight with its interval."""
    times = [change.time for change in changes]
    online = [change for change in changes if change.earliest is None]
    began, declared = (
        [change.time for change in online],
        [change.declared_time for change in online],
    )
    few = len(changes) <= MOST_LINES
    dot: dict = {"marker": "o", "markersize": 3.5, "color": CHANGE, "mfc": "white", "ls": ""}
    strip.vlines(times, row + 0.1, row + 1, color=CHANGE, linewidth=1.1 if few else 0.5)
    strip.hlines([row + 0.5] * len(online), began, declared, color=CHANGE, linewidth=0.8)
    strip.plot(declared, [row + 0.5] * len(online), **{**dot, "markersize": 3.5 if few else 2})
    wide = wide_intervals(changes, float(np.ptp(axes.get_xlim())))
    strip.hlines([row + 0.5] * len(wide), *wide.T, zorder=1, **INTERVAL)
    if few:
        whole = axes.get_xaxis_transform()
        axes.vlines(times, 0, 1, transform=whole, color=CHANGE, linewidth=0.8, zorder=2)
    involved = [(c.time, lane.middle) for c in changes for lane in _named(lanes, c.channels)]
    if few and involved and len(lanes) > 1:
        time, middle = np.transpose(involved)
        axes.vlines(time, middle - 0.5, middle + 0.5, color=CHANGE, linewidth=1.8, zorder=2)
    line = Line2D([], [], marker="|", markersize=9, mew=1.8, color=CHANGE, ls="")
    name = "change, thick on its channels" if few and len(lanes) > 1 else "change"
    key: Key = [(line, name)] * bool(changes)
    key += [(Line2D([], [], **dot), "when it was declared")] * bool(online)
    return key + interval_key(wide)


def draw_change_counts(strip: Axes, row: int, changes: Sequence[Change]) -> Key:
    """For hours, where a delay is too short to see: ticks, or counts where ticks would merge."""
    times, (first, last) = [change.time for change in changes], strip.get_xlim()
    if len(times) <= MOST_LINES:
        strip.vlines(times, row + 0.1, row + 1, color=CHANGE, linewidth=0.8)
        wide = wide_intervals(changes, last - first)
        strip.hlines([row + 0.5] * len(wide), *wide.T, zorder=1, **INTERVAL)
        tick = Line2D([], [], marker="|", markersize=9, color=CHANGE, ls="")
        return [(tick, "change"), *interval_key(wide)] if times else []
    step = round_down_time((last - first) / MOST_LINES)
    counts, edges = np.histogram(times, np.arange(first, last + step, step))
    tops = row + 1 - 0.9 * counts / counts.max()
    strip.stairs(tops, edges, baseline=row + 1, fill=True, color=CHANGE, linewidth=0)
    return [(Patch(color=CHANGE), f"changes in each {_length(step)}, up to {counts.max():,}")]


def _length(seconds: float) -> str:
    if seconds >= 3600:
        return f"{seconds / 3600:g} h"
    return f"{seconds / 60:g} min" if seconds >= 60 else f"{seconds:g} s"


def wide_intervals(changes: Sequence[Change], width: float) -> np.ndarray:
    """Those [change, 2] that can be seen on an axis of this width."""
    ends = np.array([(change.earliest, change.latest) for change in changes], float).reshape(-1, 2)
    return ends[ends[:, 1] - ends[:, 0] >= LEAST_INTERVAL * width]


def interval_key(intervals: np.ndarray) -> Key:
    return [(Line2D([], [], **INTERVAL), "90% interval of a change")] * bool(len(intervals))


def draw_bouts(
    behind: Sequence[Axes], strip: Axes, row: int, colour: str, spans: np.ndarray
) -> None:
    """Spans of time [span, 2] in their strip, and paler behind some panels."""
    strip.broken_barh([(a, b - a) for a, b in spans], (row + 0.15, 0.7), color=colour, **BOUT)
    for axes in behind:
        shade(axes, spans, "", color=colour, alpha=0.35, **BOUT)


def draw_events(
    axes: Axes, strip: Axes, row: int, lanes: list[Lane], events: Sequence["Event"]
) -> Key:
    for lane in lanes:
        own = [(e.onset, e.duration) for e in events if _named([lane], e.channels)]
        if own:
            axes.broken_barh(own, (lane.middle - 0.5, 1), color=EVENT, alpha=0.3, linewidth=0)
    return draw_event_bars(strip, row, events, "seizure candidate, on its channels")


def draw_event_bars(strip: Axes, row: int, events: Sequence["Event"], name: str) -> Key:
    # An edge keeps an event visible when it is narrower than a pixel.
    style: dict = {"color": EVENT, "linewidth": 0.8}
    spans = [(event.onset, event.duration) for event in events]
    strip.broken_barh(spans, (row + 0.15, 0.7), **style)
    return [(Patch(**style), name)]


def draw_labels(
    strip: Axes, row: int, labels: Sequence[Label], colours: dict[str, str], *, inches: float
) -> Key:
    """Labels as bars, named inside where there is room and in the legend otherwise."""
    first, last = strip.get_xlim()
    named = len(set(colours.values())) == len(colours)
    unnamed = set()
    for text, colour in colours.items():
        spans = [(label.onset, label.duration) for label in labels if label.text == text]
        strip.broken_barh(spans, (row + 0.15, 0.7), color=colour, linewidth=1)
    free_from = first
    for label in sorted(labels, key=lambda label: label.onset):
        start, stop = max(label.onset, free_from), min(label.onset + label.duration, last)
        text = fitted(label.text, 30)
        needed = (breadth(text) + 1) * LETTER_INCHES / inches * (last - first)
        if stop - start >= needed:
            write(strip, (start + stop) / 2, row + 0.53, text, ha="center", size=7)
            free_from = (start + stop + needed) / 2
        elif not named and label.onset >= free_from and label.onset + needed <= last:
            write(strip, label.onset, row + 0.53, f" {text}", size=7)
            free_from = label.onset + needed
        else:
            unnamed.add(label.text)
    if not named:
        return []
    return [(Patch(color=colours[text]), fitted(text, 30)) for text in colours if text in unnamed]


def draw_missing(axes: Axes, envelope: Envelope, place: Callable[[np.ndarray], np.ndarray]) -> Key:
    """Shade the columns in which no channel has a sample. `place` gives a sample's x."""
    runs, half = runs_of(np.isnan(envelope.low).all(axis=1)), envelope.width / 2
    edges = np.append(envelope.centres - half, envelope.centres[-1:] + half)
    return shade(axes, place(edges[runs]), "no data", facecolor=MISSING, lw=0)


def shade(axes: Axes, spans: np.ndarray, name: str, **style: Any) -> Key:
    """Colour these spans of time [span, 2] from top to bottom."""
    if not len(spans):
        return []
    bars = [(start, stop - start) for start, stop in spans]
    axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), **style)
    return [(Patch(**style), name)]


def runs_of(flags: np.ndarray) -> np.ndarray:
    """The start and stop of each run of True, [run, 2]."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _named(lanes: list[Lane], channels: Sequence[str]) -> list[Lane]:
    """The lanes of `channels`, or all when none is named."""
    return [lane for lane in lanes if lane.trace.name in channels or not channels]
