"""Which trends a recording has, and the columns that they share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mogpcpd.activity.minutes import read_minutes
from mogpcpd.activity.wear import can_judge_wear, non_wear, spans_off
from mogpcpd.data.recording import Recording
from mogpcpd.models.spectral.sensors import group_axes
from mogpcpd.pictures.montage import Trace, arrange
from mogpcpd.result import Result

from .eeg import SHOWN, colour_range, measure_eeg
from .frames import Framer
from .motion import intensity_of_minutes, read_intensity
from .sides import choose_sides

COLUMNS = 1600

Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class Trends:
    edges: np.ndarray
    """[column + 1], in samples of the recording. Only the last column may differ in width."""
    sides: tuple[str, ...]
    """("left", "right"), or ("all",) where the names give no two sides. Empty unless EEG."""
    frequencies: np.ndarray
    """[bin], in Hz, evenly spaced from 0.5 to 20. Each is the middle of its bin."""
    spectrogram: np.ndarray
    """[side, column, bin], in decibels from 1 `unit`²/Hz. NaN where there is no signal."""
    colour_range: tuple[float, float]
    """The decibels at the two ends of the colour scale, which the sides share."""
    aeeg: np.ndarray
    """[side, column, 2]: the lower and upper margin. NaN where there is no signal."""
    intensity: np.ndarray
    """[column]: the standard deviation of the acceleration. Empty unless motion."""
    unit: str
    """Of the aEEG or the intensity, or "" if unknown. Any voltage is given in µV."""
    non_wear: np.ndarray
    """[run, 2], in samples."""


def measure_trends(
    result: Result, span: tuple[int, int], *, progress: Progress | None = None
) -> Trends:
    """Of the samples in `span`. `progress` is told how many of them are done, and of how many."""
    recording, progress = result.recording, progress or (lambda done, total: None)
    if recording.rate and span[0] < span[1]:
        traces = arrange(result)
        if any(trace.eeg for trace in traces):
            with recording:
                return _of_eeg(recording, span, traces, progress)
        if result.settings.preset == "motion":
            with recording:
                return _of_motion(recording, span, progress)
    return _empty(_edges(span, 1))


def by_column(scores: np.ndarray, edges: np.ndarray, rate: float) -> np.ndarray:
    """The highest score of the seconds that reach into each column, or NaN if there is none."""
    # Rounding must not draw in the second that only touches a column.
    seconds = np.round(np.asarray(edges) / rate, 6)
    ends = zip(np.floor(seconds[:-1]).astype(int), np.ceil(seconds[1:]).astype(int), strict=True)
    scores = np.asarray(scores, float)
    return np.array([np.fmax.reduce(scores[start:stop], initial=np.nan) for start, stop in ends])


def _of_eeg(
    recording: Recording, span: tuple[int, int], traces: list[Trace], progress: Progress
) -> Trends:
    sides = choose_sides(traces)
    framer = Framer(recording, span, sides)
    edges, width = _edges(span, framer.hop), math.ceil(framer.count / COLUMNS)
    spectrogram, aeeg = measure_eeg(framer, sides, width, partial(_report, progress, edges))
    return replace(
        _empty(edges),
        sides=sides.names,
        frequencies=framer.frequencies[SHOWN],
        spectrogram=spectrogram,
        colour_range=colour_range(spectrogram),
        aeeg=aeeg,
        unit=sides.traces[0].unit,
    )


def _of_motion(recording: Recording, span: tuple[int, int], progress: Progress) -> Trends:
    assert recording.rate
    axes = list(group_axes(recording.channels)[0])
    trends = replace(
        _empty(_edges(span, max(round(recording.rate), 4))), unit=recording.units[axes[0]]
    )
    if can_judge_wear(recording, span, "motion"):
        minutes = read_minutes(recording, span)
        if (off := non_wear(minutes)) is not None:
            trends = replace(trends, non_wear=spans_off(minutes, off, minutes.edges))
        # A long recording is not read twice, and a turn within a wide column is no movement.
        if len(minutes.mean) >= COLUMNS // 2:
            width = math.ceil(len(minutes.mean) / COLUMNS)
            progress(span[1] - span[0], span[1] - span[0])
            edges = np.append(minutes.edges[:-1:width], span[1])
            return replace(trends, edges=edges, intensity=intensity_of_minutes(minutes, width))
    report = partial(_report, progress, trends.edges)
    return replace(trends, intensity=read_intensity(recording, axes, trends.edges, report))


def _edges(span: tuple[int, int], step: int) -> np.ndarray:
    """Of columns of whole steps. What is left of a step goes to the last."""
    count = max((span[1] - span[0]) // step, 1)
    return np.append(span[0] + step * np.arange(0, count, math.ceil(count / COLUMNS)), span[1])


def _report(progress: Progress, edges: np.ndarray, columns: int) -> None:
    progress(int(edges[columns] - edges[0]), int(edges[-1] - edges[0]))


def _empty(edges: np.ndarray) -> Trends:
    return Trends(
        edges=edges,
        sides=(),
        frequencies=np.empty(0),
        spectrogram=np.empty((0, len(edges) - 1, 0)),
        colour_range=(0.0, 1.0),
        aeeg=np.empty((0, len(edges) - 1, 2)),
        intensity=np.empty(0),
        unit="",
        non_wear=np.empty((0, 2), int),
    )
