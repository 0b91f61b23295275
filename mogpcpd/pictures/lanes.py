"""The channels of the overview, one above the other."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .envelope import Envelope
from .fonts import fitted
from .montage import Trace
from .sheet import FAINT, INK, RULE, write
from .wording import distinct, round_down

DRIFT_SECONDS = 2.0
NAME_LENGTH = 24
GROUP_GAP = 0.35
"""In lanes, between two chains of electrodes."""
FILL = 0.46
"""The share of a lane that a channel takes on each side of the middle."""
EEG_REACH = 0.62
"""EEG may reach a little into its neighbours' lanes, as on paper."""
SIDE_COLOURS = {"left": "#1d4f91", "right": "#8c2332"}
# Beyond this many channels, SVG and PDF files hold the traces as an image.
VECTOR_CHANNELS = 32


@dataclass(frozen=True, kw_only=True)
class Lane:
    trace: Trace
    middle: float
    """In lanes from the top."""


def place_lanes(traces: list[Trace]) -> list[Lane]:
    lanes, middle = [], -0.5
    for above, trace in zip([traces[0], *traces], traces, strict=False):
        middle += 1 + GROUP_GAP * (trace.group != above.group)
        lanes.append(Lane(trace=trace, middle=middle))
    return lanes


def draw_lanes(
    axes: Axes,
    lanes: list[Lane],
    envelope: Envelope,
    times: np.ndarray,
    *,
    rate: float,
    lane_points: float,
) -> None:
    """Draw each channel in its lane, with its name on the left and its scale on the right."""
    low, high = _without_eeg_drift(envelope, lanes, rate)
    reach = _eeg_reach(low, high, [lane.trace.position for lane in lanes if lane.trace.eeg])
    beside, size = axes.get_yaxis_transform(), _type_size(lane_points)
    lowest_eeg = None
    for row, lane in enumerate(lanes):
        lettered = row % math.ceil(size / lane_points) == 0
        trace = lane.trace
        ends = np.stack([low[:, trace.position], high[:, trace.position]])
        colour = SIDE_COLOURS.get(trace.side, INK)
        note, offsets = "", ends * 0
        if np.isnan(ends).all():
            note = "no data"
        elif np.nanmin(ends) == np.nanmax(ends):
            note = "flat" if trace.eeg else f"flat at {np.nanmin(ends):.6g}"
        elif trace.eeg:
            # The axis runs downwards, so negative is up.
            offsets = np.clip(ends / reach * FILL, -EEG_REACH, EEG_REACH)
        else:
            bottom, top = _value_range(ends)
            offsets = FILL * np.clip((top + bottom - 2 * ends) / (top - bottom), -1.05, 1.05)
            if lettered:
                _write_range(axes, lane, bottom, top, lane_points)
        style = {"transform": beside, "size": size}
        if lettered:
            name = fitted(trace.name, NAME_LENGTH)
            write(axes, -0.006, lane.middle, name, ha="right", c=colour, **style)
        if note:
            write(axes, 1.006, lane.middle, note, c=FAINT, **style)
        elif trace.eeg:
            lowest_eeg = lane
        if not trace.eeg and lane is not lanes[0] and lane_points > 30:
            axes.axhline(lane.middle - 0.5, color=RULE, linewidth=0.5)
        _draw(axes, times, lane.middle + offsets, colour, len(lanes) > VECTOR_CHANNELS)
    if lowest_eeg:
        _draw_scale_bar(axes, lowest_eeg, reach)


def _type_size(lane_points: float) -> float:
    return float(np.clip(0.85 * lane_points, 4.8, 8))


def _without_eeg_drift(
    envelope: Envelope, lanes: list[Lane], rate: float
) -> tuple[np.ndarray, np.ndarray]:
    """Lows and highs [column, channel] in display units. Only EEG loses its offset."""
    low, high = envelope.low.copy(), envelope.high.copy()
    columns = max(round(DRIFT_SECONDS * rate / envelope.width), 1)
    drift = pd.DataFrame(envelope.mean).rolling(columns, center=True, min_periods=1).median()
    for trace in (lane.trace for lane in lanes if lane.trace.eeg):
        ends = low[:, trace.position], high[:, trace.position]
        flat = np.fmin.reduce(ends[0]) == np.fmax.reduce(ends[1])
        baseline = ends[0].copy() if flat else drift[trace.position].to_numpy()
        for end in ends:
            end[:] = (end - baseline) * trace.factor
    return low, high


def _eeg_reach(low: np.ndarray, high: np.ndarray, positions: list[int]) -> float:
    """The amplitude that fills a lane: room for a seizure, but not for the largest artefact."""
    reaches = []
    for amplitudes in np.fmax(-low, high).T[positions]:
        # A column that is flat but for rounding says nothing of the amplitude.
        live = amplitudes[amplitudes > 1e-9 * np.fmax.reduce(amplitudes)]
        if live.size:
            usual, large = np.quantile(live, [0.5, 0.99])
            reaches.append(np.clip(large, 2.5 * usual, 6 * usual))
    return float(np.median(reaches)) if reaches else 1.0


def _value_range(ends: np.ndarray) -> tuple[float, float]:
    """The whole range, unless a few outliers would flatten everything else."""
    least, low, high, most = np.nanquantile(ends, [0, 0.005, 0.995, 1])
    if high == low:
        return float(least), float(most)
    return float(max(least, 2 * low - high)), float(min(most, 2 * high - low))


def _write_range(axes: Axes, lane: Lane, bottom: float, top: float, lane_points: float) -> None:
    low, high = distinct(bottom, top)
    unit = fitted(lane.trace.unit, 10)
    size = min(7.0, _type_size(lane_points))
    style = {"transform": axes.get_yaxis_transform(), "size": size, "c": FAINT}
    if lane_points < 30:
        write(axes, 1.006, lane.middle, f"{low} to {high} {unit}", **style)
    else:
        write(axes, 1.006, lane.middle - FILL, f"{high} {unit}", va="top", **style)
        write(axes, 1.006, lane.middle + FILL, low, va="bottom", **style)


def _draw(axes: Axes, times: np.ndarray, ends: np.ndarray, colour: str, as_image: bool) -> None:
    """One channel, from its two ends [2, column]."""
    style: dict = {"color": colour, "rasterized": as_image, "zorder": 3}
    if not np.array_equal(ends[0], ends[1], equal_nan=True):
        # Each column reaches the next, so that a jump between two leaves no break in the line.
        following = np.append(ends[:, 1:], ends[:, -1:], axis=1)
        missing = ends[0] * 0
        upper = np.fmin(ends.min(axis=0), following.max(axis=0)) + missing
        lower = np.fmax(ends.max(axis=0), following.min(axis=0)) + missing
        axes.fill_between(times, upper, lower, linewidth=0.3, **style)
        return
    axes.plot(times, ends[0], linewidth=0.6 if len(times) > 600 else 0.9, **style)
    present = np.pad(np.isfinite(ends[0]), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    if alone.any():
        axes.plot(times[alone], ends[0, alone], ".", markersize=2, **style)


def _draw_scale_bar(axes: Axes, lane: Lane, reach: float) -> None:
    value = round_down(reach / FILL)
    foot, height = lane.middle + 0.5, value / reach * FILL
    beside = axes.get_yaxis_transform()
    bar: dict = {"color": INK, "linewidth": 1.5, "solid_capstyle": "butt", "clip_on": False}
    axes.plot([1.008, 1.008], [foot, foot - height], transform=beside, **bar)
    text = f"{value:g} {fitted(lane.trace.unit, 10) or 'units'}"
    write(axes, 1.014, foot, text, transform=beside, va="bottom")
