"""The table of segments: levels, powers, dominant frequencies and regimes."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from mogpcpd.models.spectral.sensors import group_axes
from mogpcpd.result import Result, clock_of, segment_edges
from mogpcpd.second_look import segment_regimes

from .minutes import read_minutes
from .names import Activities, name_segments
from .summary import Summary, summarize
from .wear import can_judge_wear, wear_columns

if TYPE_CHECKING:
    from pandas import DataFrame

_SPECTRUM_SECONDS = 4
_SPECTRUM_SAMPLES = 64


def segment_table(
    result: Result, activities: Activities | None, n_regimes: int | None
) -> "DataFrame":
    """A row for each stretch between two changes."""
    from pandas import DataFrame

    recording, clock = result.recording, clock_of(result)
    spans = np.array(list(pairwise(segment_edges(result))))
    starts, ends = np.transpose([[clock.time_of(end) for end in span] for span in spans.tolist()])
    columns: dict[str, Any] = {"start": starts, "end": ends}
    columns["regime"] = segment_regimes(result, n_regimes)
    if activities is not None:
        columns["activity"], columns["activity_confidence"] = name_segments(activities, result)
    levels, powers, frequencies = _measures(result, spans)
    if clock.times is not None:
        # In cycles for each unit of input, at the segment's mean spacing.
        lengths = np.diff(spans)[:, 0] / (recording.rate or 1)
        frequencies *= lengths / np.where(ends > starts, ends - starts, np.nan)
    columns["dominant_frequency"] = frequencies
    for quantity, values in (("level", levels), ("power", powers)):
        names = (f"{quantity}_{name}" for name in recording.channels)
        columns |= zip(names, values.T, strict=True)
    if can_judge_wear(recording, result.span, result.settings.preset):
        columns |= wear_columns(read_minutes(recording, result.span), spans)
    if clock.is_dated:
        columns["timestamp"] = [clock.timestamp_of(start) for start in spans[:, 0].tolist()]
    return DataFrame(columns)


def _measures(result: Result, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The levels and powers [span, channel], and the dominant frequencies."""
    recording, rate = result.recording, result.recording.rate or 1.0
    window = 2 * max(round(_SPECTRUM_SECONDS * rate / 2), _SPECTRUM_SAMPLES // 2)
    levels, powers = np.empty((2, len(spans), len(recording.channels)))
    frequencies = np.empty(len(spans))
    # Sensors in unlike units cannot be summed, so the accelerometer alone gives the pace.
    is_motion = result.settings.preset == "motion"
    paced = list(group_axes(recording.channels)[0]) if is_motion else slice(None)
    for row, (start, stop) in enumerate(spans.tolist()):
        summary = summarize(recording, start, stop, window=window)
        levels[row], powers[row] = summary.level, summary.covariance.diagonal()
        frequencies[row] = _highest_peak(summary, paced) * rate / window
    return levels, powers, frequencies


def _highest_peak(summary: Summary, channels: list[int] | slice) -> float:
    """Where these channels' summed spectrum has its highest local maximum, in bins, or NaN."""
    moving = summary.covariance.diagonal() > (1e-12 * summary.level) ** 2
    spectrum = np.log(np.where(moving, summary.spectrum, 0)[:, channels].sum(axis=1) + 1e-300)
    # The spectrum is mirrored at its last bin.
    left, middle, right = spectrum[:-1], spectrum[1:], np.append(spectrum[2:], spectrum[-2])
    peaks = np.flatnonzero((middle > left) & (middle >= right))
    if not peaks.size:
        return np.nan
    n = peaks[middle[peaks].argmax()]
    # The top of the parabola through the three bins.
    return float(n + 1 + (left[n] - right[n]) / (left[n] - 2 * middle[n] + right[n]) / 2)
