"""What the page needs to draw one entry: its signal, and the two sides compared."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .comparison import coupling, spectrum
from .display import Display, choose_display, page_length, read_traces
from .entries import Entry
from .montage import Trace, shows_eeg
from .packing import pack

if TYPE_CHECKING:
    from mogpcpd.result import Result

MOST_TRACES = 32
# All close-ups share this many samples, but each has its onset and its end.
REPORT_VALUES = 12_000_000
# One close-up filters at most this many at once, which bounds memory at high rates.
READ_VALUES = 3_000_000
MOST_PAGES = 32
COMPARED_PAGES = 2
HIGHEST_EEG_FREQUENCY = 45.0


def plan(result: "Result", traces: list[Trace], entries: list[Entry]) -> tuple[Display, float]:
    """The display of a report, and the pages that each of its close-ups may hold."""
    rate, shown = result.recording.rate or 1.0, min(len(traces), MOST_TRACES)
    page_values = page_length(result) * rate * shown
    for thrifty in (False, True):
        display = choose_display(result, traces, thrifty=thrifty)
        pages = REPORT_VALUES * display.stride / page_values / max(len(entries), 1)
        if pages >= 3:
            break
    return display, min(pages, READ_VALUES / page_values, MOST_PAGES)


def close_up(
    result: "Result", entry: Entry, traces: list[Trace], display: Display, pages: float
) -> dict[str, Any]:
    places = choose_places(traces, entry.channels)
    shown = [traces[place] for place in places]
    involved = [row for row, trace in enumerate(shown) if trace.name in entry.channels]
    opening = _opening(entry, display)
    stretches: list[dict[str, Any]] = []
    amplitude = 0.0
    for start, stop in _stretches(entry, opening, display.page, pages):
        first = max(round(start * display.rate), 0)
        last = min(round(stop * display.rate) + 1, result.recording.n_samples)
        if first < last:
            samples = display.read(result.recording, shown, first, last)
            if not stretches:
                # The gain suits the onset, which is what is judged, and not the seizure's height.
                count = (opening + 2 * display.page - first / display.rate) * display.rate
                amplitude = _eeg_amplitude(samples[: round(count / display.stride)], shown)
            packed = pack(samples, coarse=[trace.eeg for trace in shown])
            stretches.append({"start": first / display.rate, **packed})
    # Powers are averaged, so only those of one unit.
    strongest = [t for name in entry.channels for t in shown if t.name == name] or shown
    averaged = [trace for trace in strongest if trace.unit == strongest[0].unit]
    return {
        "onset": entry.onset,
        "end": entry.onset + entry.duration,
        "opening": opening,
        "heading": entry.heading,
        "reason": entry.reason,
        "pattern": entry.pattern,
        "places": places,
        "involved": involved,
        "amplitude": amplitude,
        "stretches": stretches,
        "averaged": [shown.index(trace) for trace in averaged],
        "sides": [
            _side(result, display, shown, averaged, span) for span in _sides(entry, display.page)
        ],
    }


def choose_places(traces: list[Trace], channels: tuple[str, ...]) -> list[int]:
    """All traces, or of too many the most involved and their neighbours, in display order."""
    places = {trace.name: place for place, trace in enumerate(traces)}
    involved = [places[name] for name in channels if name in places][:MOST_TRACES] or [0]
    distances = np.abs(np.arange(len(traces))[:, None] - involved).min(axis=1)
    return sorted(np.argsort(distances, kind="stable")[:MOST_TRACES].tolist())


def _opening(entry: Entry, display: Display) -> float:
    """Where the first page starts: on the grid, with a change central and an onset early."""
    grid = display.page / 10
    return (round(entry.onset / grid) - (3 if entry.duration else 5)) * grid


def _stretches(
    entry: Entry, opening: float, page: float, pages: float
) -> list[tuple[float, float]]:
    """The entry with a page on each side, or as much of its start and its end as `pages` allows."""
    if not entry.duration:
        margin = min(max(int(pages) - 1, 0) / 2, 2) * page
        return [(opening - margin, opening + page + margin)]
    end, pages = entry.onset + entry.duration, max(int(pages), 2)
    start, stop = opening - page * (pages > 3), max(end + page / 2, opening + page)
    if stop + page - start <= pages * page:
        return [(start, stop + page)]
    if stop - start <= pages * page:
        return [(start, stop)]
    return [(start, start + (pages - 1) * page), (stop - page, stop)]


def _sides(entry: Entry, page: float) -> list[tuple[float, float]]:
    reach = COMPARED_PAGES * page
    return [
        (max(entry.onset - reach, entry.earliest), entry.onset),
        (entry.onset, min(entry.onset + reach, entry.latest)),
    ]


def _side(
    result: "Result",
    display: Display,
    shown: list[Trace],
    averaged: list[Trace],
    span: tuple[float, float],
) -> dict[str, Any]:
    start, stop = (max(round(time * display.rate), 0) for time in span)
    samples = read_traces(result.recording, shown, start, stop)
    window = round(display.page * display.rate / 5)
    found = spectrum(
        samples[:, [shown.index(trace) for trace in averaged]],
        rate=display.rate,
        window=max(window, 16),
        highest=HIGHEST_EEG_FREQUENCY if shows_eeg(result) else np.inf,
    )
    correlations = coupling(display.filter(samples))[np.tril_indices(len(shown), -1)]
    return {
        "length": len(samples) / display.rate,
        "resolution": float(found[0][0]) if found else None,
        "logPower": np.log10(found[1]).round(2).tolist() if found else [],
        "percent": [None if np.isnan(value) else round(100 * value) for value in correlations],
    }


def _eeg_amplitude(samples: np.ndarray, shown: list[Trace]) -> float:
    """What nineteen in twenty samples of a middling EEG trace stay under. Zero without one."""
    amplitudes = [
        np.quantile(np.abs(values), 0.95)
        for column, trace in zip(samples.T, shown, strict=True)
        if trace.eeg and (values := column[np.isfinite(column)]).any()
    ]
    return float(np.median(amplitudes)) if amplitudes else 0.0
