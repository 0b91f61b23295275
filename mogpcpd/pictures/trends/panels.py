"""The trends as panels of a picture, each with its name and its scale."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mogpcpd.pictures import marks
from mogpcpd.pictures.fonts import fitted
from mogpcpd.pictures.key import Key
from mogpcpd.pictures.lanes import SIDE_COLOURS
from mogpcpd.pictures.montage import Trace
from mogpcpd.pictures.sheet import FAINT, INK, RULE, write

from .aeeg import aeeg_height, aeeg_unit
from .measuring import Trends, by_column
from .sides import choose_sides

if TYPE_CHECKING:
    from mogpcpd.event import Event

AEEG_TICKS = (0, 5, 10, 25, 50, 100)
SCORE = "#66727f"


def describe_sources(traces: list[Trace]) -> str:
    """What the trends of the EEG are taken from."""
    sides = choose_sides(traces)
    if sides.minus is None and len(sides.plus) <= 2:
        return "from " + " and ".join(fitted(trace.name, 16) for trace in sides.traces)
    counts = " + ".join(str(rows.stop - rows.start) for rows in sides.rows)
    return f"from {counts} {'channels' if sides.minus is None else 'bipolar derivations'}"


def draw_spectrogram(axes: Axes, trends: Trends, side: int, rate: float) -> AxesImage:
    edges, frequencies = trends.edges / rate, trends.frequencies
    half = (frequencies[1] - frequencies[0]) / 2
    # The last column may be narrower than the rest, and is cut by the end of the axis.
    end = max(edges[0] + (len(edges) - 1) * (edges[1] - edges[0]), edges[-1])
    image = axes.imshow(
        trends.spectrogram[side].T,
        cmap=colormaps["turbo"].with_extremes(bad=marks.MISSING),
        vmin=trends.colour_range[0],
        vmax=trends.colour_range[1],
        extent=(edges[0], end, frequencies[0] - half, frequencies[-1] + half),
        origin="lower",
        aspect="auto",
        # The nearest column alone could skip the one that holds a seizure.
        interpolation="antialiased",
    )
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    _name(axes, "spectrogram", "Hz", trends.sides[side])
    return image


def draw_colour_scale(bar: Axes, image: AxesImage, unit: str) -> None:
    bar.figure.colorbar(image, bar, ticks=MaxNLocator(6, steps=[1, 2, 5, 10]))
    bar.tick_params(labelsize=7, colors=FAINT, length=2)
    bar.spines[:].set_color(RULE)
    name = f"power (dB re 1 {fitted(unit, 10) or 'unit'}²/Hz)"
    write(bar, 5, 0.5, name, transform=bar.transAxes, rotation=90, ha="center", c=FAINT)


def draw_aeeg(axes: Axes, trends: Trends, side: int, rate: float) -> Key:
    size, times = aeeg_unit(trends.aeeg, trends.unit), trends.edges / rate
    lower, upper = aeeg_height(trends.aeeg[side] / size).T
    colour = SIDE_COLOURS.get(trends.sides[side], INK)
    # Its edge shows a band that is thin, or that lies at an end of the scale.
    _fill(axes, times, lower, upper, color=colour, linewidth=0.3)
    axes.set_ylim(0, 1)
    axes.set_yticks(aeeg_height(np.array(AEEG_TICKS)), [f"{size * x:g}" for x in AEEG_TICKS])
    axes.grid(axis="y", color=RULE, linewidth=0.5)
    axes.set_axisbelow(True)
    _name(axes, "aEEG", fitted(trends.unit, 10) or "unit unknown", trends.sides[side])
    missing = times[marks.runs_of(np.isnan(lower))]
    return marks.shade(axes, missing, "no signal", facecolor=marks.MISSING, lw=0)


def draw_scores(axes: Axes, scores: np.ndarray, edges: np.ndarray, rate: float) -> Key:
    highest, times = by_column(scores, edges, rate), edges / rate
    known = np.append(highest[np.isfinite(highest)], [-1, 1])
    bottom, top = min(math.floor(np.quantile(known, 0.01)), -1), math.ceil(known.max())
    _fill(axes, times, highest * 0 + bottom, np.maximum(highest, bottom), color=SCORE, lw=0.3)
    above = np.where(highest > 0, highest, np.nan)
    _fill(axes, times, above * 0, above, color=marks.EVENT, linewidth=0.8)
    line: dict = {"color": INK, "linewidth": 0.6, "linestyle": (0, (4, 3))}
    axes.axhline(0, zorder=4, **line)
    axes.set_ylim(bottom, top)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))
    _name(axes, "seizure\nscore", "")
    return [(Line2D([], [], **line), "default threshold of the score")]


def draw_intensity(axes: Axes, trends: Trends, rate: float) -> Key:
    intensity = trends.intensity
    _fill(axes, trends.edges / rate, intensity * 0, intensity, color=INK, linewidth=0.2)
    # A single knock does not set the scale.
    axes.set_ylim(0, 1.1 * np.quantile(np.nan_to_num(intensity), 0.998) or 1)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    _name(axes, "intensity", fitted(trends.unit, 10))
    return [(Patch(color=INK), "intensity: the standard deviation of the acceleration")]


def mark_candidates(axes: Axes, side: str, traces: list[Trace], events: Sequence["Event"]) -> None:
    """Behind a side's aEEG, those that do not lie wholly on the other side."""
    sides = {trace.name: trace.side for trace in traces}

    def is_here(event: "Event") -> bool:
        named = {sides.get(channel, "") for channel in event.channels} - {""}
        return side == "all" or side in named or not named

    spans = np.array([(x.onset, x.onset + x.duration) for x in events if is_here(x)])
    marks.shade(axes, spans, "", color=marks.EVENT, alpha=0.6, linewidth=0.8)


def _fill(axes: Axes, times: np.ndarray, low: np.ndarray, high: np.ndarray, **style: Any) -> None:
    """Each column from edge to edge, so that one between two holes shows too."""
    steps = np.repeat(times, 2)[1:-1]
    axes.fill_between(steps, np.repeat(low, 2), np.repeat(high, 2), zorder=3, **style)


def _name(axes: Axes, name: str, unit: str, side: str = "") -> None:
    axes.tick_params(axis="y", labelsize=7, colors=FAINT, length=2, pad=2)
    lines = [side] * (side in SIDE_COLOURS) + name.split("\n") + [f"({unit})"] * bool(unit)
    inches = axes.get_window_extent().height / axes.figure.dpi
    for row, line in enumerate(lines):
        y = 0.5 + ((len(lines) - 1) / 2 - row) * 0.15 / inches
        style = {"c": SIDE_COLOURS[side], "weight": "bold"} if line == side else {}
        write(axes, -0.04, y, line, transform=axes.transAxes, ha="right", **style)
