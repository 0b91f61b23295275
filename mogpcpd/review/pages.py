"""A page of signal, read from the file when it is asked for."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct

from mogpcpd.data.channels.electrodes import kind
from mogpcpd.data.gaps import spread
from mogpcpd.data.opening import open_source
from mogpcpd.data.recording import Recording
from mogpcpd.pictures.montage import NOT_EEG, Trace, arrange, shows_eeg
from mogpcpd.pictures.page.display import (
    LOW_CUT,
    Display,
    choose_display,
    eeg_amplitude,
    page_length,
)
from mogpcpd.pictures.page.montages import Row, averaged, montages, places_in
from mogpcpd.pictures.wording import plain
from mogpcpd.result import Result

from .survey import MOST_READ, Survey

MOST_A_COLUMN = 10
"""With more samples to a pixel than this, their least and greatest are drawn."""
_PIECE_VALUES = 2**20
_PROBES, _PROBE_TRACES = 24, 32


class Wanted(Struct, rename="camel"):
    """The view of the page that asks."""

    start: Annotated[float, Meta(ge=-1e15, le=1e15)]
    length: Annotated[float, Meta(gt=0, le=1e15)]
    montage: Annotated[int, Meta(ge=0)]
    filter: Annotated[int, Meta(ge=0)]
    first_row: Annotated[int, Meta(ge=0)]
    row_count: Annotated[int, Meta(ge=1, le=512)]
    columns: Annotated[int, Meta(ge=1, le=8000)]


@dataclass(frozen=True)
class _Part:
    """Traces of one rate."""

    recording: Recording
    traces: list[Trace]
    display: Display


class Signal:
    """The analysed traces, and under an EEG the body's other signals, each at its own rate."""

    def __init__(self, result: Result, reading: dict[str, Any]) -> None:
        recording, self.traces = result.recording, arrange(result)
        if shows_eeg(result):
            self.display = choose_display(result, self.traces, thrifty=False)
        else:
            self.display = Display(rate=recording.rate or 1.0, page=page_length(result))
        self._main = _Part(recording, self.traces, self.display)
        self._others = _body_signals(recording, reading) if shows_eeg(result) else []
        below = [
            Row(name=plain(own.name), plus=at, unit=plain(own.unit), group=NOT_EEG, sensor=at)
            for at, own in enumerate((x.traces[0] for x in self._others), len(self.traces))
        ]
        self.montages = {name: rows + below for name, rows in montages(self.traces).items()}

    def close(self) -> None:
        for part in (self._main, *self._others):
            part.recording.close()

    def usual_sizes(self) -> tuple[float, list[float]]:
        """From pages all over the recording: the EEG's amplitude, and each other trace's range."""
        recording, display = self._main.recording, self.display
        eeg = [at for at, trace in enumerate(self.traces) if trace.eeg]
        eeg = eeg[:: math.ceil(len(eeg) / _PROBE_TRACES) or 1]
        others = [at for at, trace in enumerate(self.traces) if not trace.eeg]
        rows = [Row(name="", plus=place) for place in eeg + others]
        length = min(round(display.page * display.rate), recording.n_samples)
        length = max(min(length, MOST_READ // 4 // _PROBES // len(rows)), 1)
        amplitudes, ranges = [], np.zeros((_PROBES, len(self.traces)))
        for probe, first in enumerate(spread(recording, 0, recording.n_samples, _PROBES, length)):
            samples = display.read(recording, self.traces, first, first + length, rows)
            amplitudes.append(eeg_amplitude(samples[:, : len(eeg)]))
            own = samples[:, len(eeg) :]
            ranges[probe, others] = np.nan_to_num(np.fmax.reduce(own) - np.fmin.reduce(own))
        # Seizures and artefacts are the large pages of an EEG, and rest the small ones of motion.
        amplitude = np.quantile([own for own in amplitudes if own] or [0.0], 0.25)
        return float(amplitude), np.quantile(ranges, 0.8, axis=0).tolist()

    def page(self, wanted: Wanted, survey: Survey | None) -> dict[str, Any]:
        """The rows with their samples, as the scripts draw them."""
        every = list(self.montages.values())
        montage = min(wanted.montage, len(every) - 1)
        rows = every[montage][wanted.first_row :][: wanted.row_count] or every[montage][-1:]
        own = [row for row in rows if row.plus < len(self.traces)]
        cuts = self.display.high_cuts
        display = replace(self.display, high_cut=cuts[min(wanted.filter, len(cuts) - 1)])
        answer: dict[str, Any] = {"montage": montage, "remarks": []}
        if (pieces := _read(replace(self._main, display=display), own, wanted)) is None:
            first = max(min(wanted.first_row, len(every[0]) - wanted.row_count), 0)
            rows = every[0][first:][: wanted.row_count]
            own = [row for row in rows if row.plus < len(self.traces)]
            pieces = _from_survey(survey, own, wanted, display.rate)
            answer = {"montage": 0, "unfiltered": True, "remarks": ["least and greatest samples"]}
        for row in rows[len(own) :]:
            part = self._others[row.plus - len(self.traces)]
            pieces += _read(part, [replace(row, plus=0)], wanted) or [[]]
        if len(rows) > len(own):
            answer["remarks"] += [f"not analysed: {', '.join(x.name for x in rows[len(own) :])}"]
        absence = "not shown on so long a page" if survey else "wait for the trends, or zoom in"
        answer["rows"] = [
            asdict(row) | {"pieces": some} | ({} if some else {"absence": absence})
            for row, some in zip(rows, pieces, strict=True)
        ]
        return answer


Pieces = list[dict[str, Any]]


def _read(part: _Part, rows: Sequence[Row], wanted: Wanted) -> list[Pieces] | None:
    """Each row's samples, or None if they are too many to read while someone waits."""
    recording, display, rate = part.recording, part.display, part.display.rate
    first, last = _samples_of(wanted, rate, recording.n_samples)
    n_traces = len(places_in(rows, averaged(part.traces)))
    if not rows or first >= last:
        return [[_piece(0, 1, np.empty(0))] for _ in rows]
    if (last - first) * n_traces > MOST_READ:
        return None
    width = math.ceil(wanted.length * rate / wanted.columns)
    if width <= MOST_A_COLUMN * display.stride:
        samples = display.read(recording, part.traces, first, last, rows)
        return [[_piece(first / rate, display.stride / rate, own)] for own in samples.T]
    display, size = replace(display, stride=1), max(_PIECE_VALUES // n_traces // width, 1) * width
    parts = []
    for begin in range(first, last, size):
        samples = display.read(recording, part.traces, begin, min(begin + size, last), rows).T
        parts.append(_extremes(samples, samples, width))
    return [[_piece(first / rate, width / rate, own)] for own in np.concatenate(parts, axis=1)]


def _from_survey(
    survey: Survey | None, rows: Sequence[Row], wanted: Wanted, rate: float
) -> list[Pieces]:
    if survey is None:
        return [[] for _ in rows]
    pace = rate / survey.width
    first, last = _samples_of(wanted, pace, survey.ends.shape[1])
    ends = survey.ends[[row.plus for row in rows], first:last]
    width = math.ceil(wanted.length * pace / wanted.columns)
    extremes = _extremes(ends[..., 0], ends[..., 1], width)
    return [[_piece(first / pace, width / pace, own)] for own in extremes]


def _samples_of(wanted: Wanted, rate: float, count: int) -> tuple[int, int]:
    last = math.ceil((wanted.start + wanted.length) * rate) + 1
    return max(math.floor(wanted.start * rate), 0), min(last, count)


def _extremes(low: np.ndarray, high: np.ndarray, width: int) -> np.ndarray:
    """From [row, time] to [row, column, 2]."""
    cuts = np.arange(0, low.shape[1], min(width, max(low.shape[1], 1)))
    return np.stack([np.fmin.reduceat(low, cuts, 1), np.fmax.reduceat(high, cuts, 1)], axis=2)


def _piece(start: float, step: float, values: np.ndarray) -> dict[str, Any]:
    data = np.ascontiguousarray(values, "<f8").tobytes()
    return {"start": start, "step": step, "paired": values.ndim == 2, "data": data}


def _body_signals(recording: Recording, reading: dict[str, Any]) -> list[_Part]:
    """The heart, breathing, eyes and muscles that the file has beside what is analysed."""
    source = open_source(recording.path, reading.get("dataset"), reading.get("rate"))
    parts = []
    for name, (number, column) in zip(source.channels, source.places, strict=True):
        own = source.parts[number]
        if kind(name) == "body" and name not in recording.channels and own.rate:
            # A slow signal, such as oxygen, is read by its level.
            display = Display(rate=own.rate, page=1, low_cut=LOW_CUT if own.rate >= 100 else None)
            parts.append(
                _Part(own, [Trace(position=column, name=name, unit=own.units[column])], display)
            )
    source.close()
    return parts
