"""The fitted process beside the samples, and its forecast."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mogpcpd.clock import Clock
from mogpcpd.data.errors import InputError, listing
from mogpcpd.result import Result, clock_of, predicted

from .fonts import fitted
from .key import draw_key
from .lanes import NAME_LENGTH
from .marks import CHANGE, MISSING, Key
from .overview import title_of
from .sheet import FAINT, INK, RIGHT, WIDTH, Sheet, saved, write
from .time_axis import draw_input_axis, draw_time_axis

USUAL_SAMPLES, MOST_SAMPLES, USUAL_CHANNELS = 1000, 20_000, 4
MOST_AHEAD = 1000
"""Points of a forecast."""
MEAN, BAND = "#1d4f91", "#b9d3f0"
# In inches.
LEFT, TOP, GAP = 1.0, 0.55, 0.12


def plot_fit(
    result: Result,
    path: str | PathLike[str] | None,
    start: Any,
    stop: Any,
    channels: Sequence[str] | None,
    *,
    overwrite: bool,
) -> Sheet:
    clock, names = clock_of(result), result.recording.channels
    if clock.inputs is not None and clock.times is None:
        raise InputError(
            "The inputs are not one rising column, so they have no axis. Use `predict`."
        )
    chosen = [channels] if isinstance(channels, str) else list(channels or names[:USUAL_CHANNELS])
    if unknown := [name for name in chosen if name not in names]:
        raise InputError(f"There is no channel {unknown[0]!r}. Choose from {listing(names)}.")
    first, last = clock.span(start, stop, result.span)
    first = max(first, last - USUAL_SAMPLES) if start is None else first
    if last - first > MOST_SAMPLES:
        raise InputError(
            f"That is {last - first:,} samples, and a fit can be told from at most "
            f"{MOST_SAMPLES:,}. Give a shorter range, or use `plot`."
        )
    ahead = (
        _ahead(clock, stop, last) if last == result.span[1] and stop is not None else np.empty(0)
    )
    columns = [names.index(name) for name in chosen]
    return saved(
        lambda: _draw(result, np.arange(first, last), ahead, columns), path, overwrite=overwrite
    )


def _places(clock: Clock, rows: np.ndarray) -> np.ndarray:
    """Along the axis, on which rows lie evenly unless there are inputs."""
    return rows / (clock.recording.rate or 1) if clock.times is None else clock.times[rows]


def _ahead(clock: Clock, stop: Any, last: int) -> np.ndarray:
    """The places of the forecast, at about the samples' own spacing."""
    begin, end = _places(clock, np.array([last - 1, last]))
    count = (clock.place_of(stop) - begin) / (end - begin or 1)
    steps = np.arange(1, count) if count <= MOST_AHEAD else np.linspace(1, count, MOST_AHEAD)
    return begin + (end - begin or 1) * steps


def _draw(result: Result, rows: np.ndarray, ahead: np.ndarray, columns: list[int]) -> Sheet:
    clock, recording = clock_of(result), result.recording
    places = np.append(_places(clock, rows), ahead)
    inputs = places if clock.inputs is None else places + clock.inputs[0, 0]
    mean, variance = predicted(result, inputs[:, None])
    with recording:
        samples = recording.read(rows[0], rows[-1] + 1)
    cuts = np.array([c.index for c in result.changes if rows[0] < c.index <= rows[-1]], int)
    height = max(3.6 / len(columns), 1.3)
    figure = Sheet.of_height(TOP + len(columns) * (height + GAP) - GAP)
    for row, column in enumerate(columns):
        axes = figure.add_box(LEFT, TOP + row * (height + GAP), WIDTH - LEFT - RIGHT, height)
        # Each segment is a line of its own.
        for own in np.split(np.arange(len(places)), cuts - rows[0]):
            middle, reach = mean[own, column], 1.96 * np.sqrt(variance[own, column])
            axes.fill_between(places[own], middle - reach, middle + reach, color=BAND, linewidth=0)
            axes.plot(places[own], middle, color=MEAN, linewidth=1)
        axes.plot(places[: len(rows)], samples[:, column], ".", color=INK, markersize=2.5)
        for place in _places(clock, cuts):
            axes.axvline(place, color=CHANGE, linewidth=1)
        if len(ahead):
            axes.axvspan(places[len(rows) - 1], places[-1], color=MISSING, linewidth=0, zorder=0)
        axes.set_xlim(places[0], places[-1] if places[-1] > places[0] else places[0] + 1)
        _name(axes, recording.channels[column], recording.units[column])
        axes.tick_params(axis="x", bottom=False, labelbottom=row == len(columns) - 1)
    if clock.times is None:
        draw_time_axis(axes, recording, clock_from=600)
    else:
        draw_input_axis(axes, clock)
    heading = f"{fitted(title_of(result, None), 90)}: {'fit and forecast' if len(ahead) else 'fit'}"
    top = figure.axes[0]
    write(top, 0, 1 + 0.27 / height, heading, transform=top.transAxes, size=12, weight="bold")
    draw_key(figure, _key(changes=len(cuts) > 0, forecast=len(ahead) > 0), LEFT)
    return figure


def _name(axes: Axes, name: str, unit: str) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:.8g}")
    axes.tick_params(axis="y", labelsize=8, colors=FAINT)
    text = fitted(name, NAME_LENGTH) + (f" ({fitted(unit, 10)})" if unit else "")
    write(axes, 1.006, 0.5, text, transform=axes.transAxes, rotation=-90)


def _key(*, changes: bool, forecast: bool) -> Key:
    key: Key = [
        (Line2D([], [], marker=".", color=INK, ls=""), "sample"),
        (Line2D([], [], color=MEAN), "mean"),
        (Patch(color=BAND), "95% band of an observation"),
    ]
    if changes:
        key.append((Line2D([], [], marker="|", markersize=9, color=CHANGE, ls=""), "change"))
    return [*key, (Patch(color=MISSING), "forecast")] if forecast else key
