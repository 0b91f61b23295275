"""The table of segments: levels, powers, dominant frequencies and regimes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from mogpcpd.clock import Clock
from mogpcpd.data.recording import Recording
from mogpcpd.models.spectral.sensors import group_axes
from mogpcpd.result import Result, clock_of

from .minutes import read_minutes
from .regimes import LIMIT, group
from .signature import signatures
from .summary import Summary, summarize
from .wear import can_judge_wear, non_wear, shares_off

if TYPE_CHECKING:
    from pandas import DataFrame

    from .names import Activities

_SPECTRUM_SECONDS = 4
_SPECTRUM_SAMPLES = 64


def segment_table(
    result: "Result", activities: "Activities | None", regimes: int | None
) -> "DataFrame":
    """A row for each stretch between two changes."""
    edges = [result.span[0], *(change.index for change in result.changes), result.span[1]]
    spans, preset = list(pairwise(edges)), result.settings.preset
    table = describe_spans(result.recording, spans, preset, clock=clock_of(result))
    if activities is not None:
        from .names import name_segments

        names, confidences = name_segments(activities, result)
        table.insert(3, "activity", names)
        table.insert(4, "activity_confidence", confidences)
    return table


def describe_spans(
    recording: Recording,
    spans: Sequence[tuple[int, int]],
    preset: str | None,
    *,
    limit: float = LIMIT,
    clock: Clock | None = None,
) -> "DataFrame":
    """The segment table of any spans of samples (start, stop)."""
    from pandas import DataFrame, factorize

    rate, clock = recording.rate or 1.0, clock or Clock(recording)
    window = 2 * max(round(_SPECTRUM_SECONDS * rate / 2), _SPECTRUM_SAMPLES // 2)
    levels, powers = np.empty((2, len(spans), len(recording.channels)))
    frequencies = np.empty(len(spans))
    # Sensors in unlike units cannot be summed, so the accelerometer alone gives the pace.
    paced = list(group_axes(recording.channels)[0]) if preset == "motion" else slice(None)
    for row, span in enumerate(spans):
        summary = summarize(recording, *span, window=window)
        levels[row], powers[row] = summary.level, summary.covariance.diagonal()
        frequencies[row] = _highest_peak(summary, paced) * rate / window

    lengths = np.diff(spans)[:, 0]
    order = np.argsort(-lengths, kind="stable")
    longest = signatures(recording, [spans[n] for n in order], preset, levels[order], powers[order])
    groups = np.array(group(longest, lengths[order], limit))[np.argsort(order)]
    starts, ends = np.transpose([[clock.time_of(end) for end in span] for span in spans])
    if clock.times is not None:
        # In cycles for each unit of input, at the segment's mean spacing.
        frequencies *= lengths / rate / np.where(ends > starts, ends - starts, np.nan)
    columns = {
        "start": starts,
        "end": ends,
        # Numbered from 1, in order of first appearance.
        "regime": factorize(groups)[0] + 1,
        "dominant_frequency": frequencies,
    }
    for quantity, values in (("level", levels), ("power", powers)):
        names = (f"{quantity}_{name}" for name in recording.channels)
        columns |= zip(names, values.T, strict=True)
    table, whole = DataFrame(columns), (spans[0][0], spans[-1][1])
    if can_judge_wear(recording, whole, preset):
        minutes = read_minutes(recording, whole)
        if (off := non_wear(minutes)) is not None:
            table["non_wear"] = shares_off(minutes, off, np.array(spans))
    if clock.is_dated:
        table["timestamp"] = [clock.timestamp_of(start) for start, _ in spans]
    return table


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
