"""What the side panels show of an entry: why it was marked, and its two sides compared."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mogpcpd.data.spans import Span
from mogpcpd.pictures.montage import Trace, shows_eeg
from mogpcpd.pictures.wording import plain

from .comparison import coupling, spectrum
from .display import Display, read_traces
from .items import Item
from .scalp import pattern_data

if TYPE_CHECKING:
    from mogpcpd.result import Result

MOST_TRACES = 32
COMPARED_PAGES = 2
HIGHEST_EEG_FREQUENCY = 45.0


def details_of(
    result: "Result", item: Item, items: Sequence[Item], traces: list[Trace], display: Display
) -> dict[str, Any]:
    places = choose_places(traces, item.channels)
    named = [place for name in item.channels for place in places if traces[place].name == name]
    strongest = named or places
    # Powers are averaged, so only those of one unit.
    averaged = [place for place in strongest if traces[place].unit == traces[strongest[0]].unit]
    shown, columns = [traces[place] for place in places], list(map(places.index, averaged))
    spans = _sides(item, items, COMPARED_PAGES * display.page)
    return {
        "reason": plain(item.reason),
        "pattern": pattern_data(item.pattern, item.channels),
        "places": places,
        "averaged": averaged,
        "sides": [_side(result, display, shown, columns, span) for span in spans],
    }


def choose_places(traces: list[Trace], channels: tuple[str, ...]) -> list[int]:
    """All traces, or of too many the most involved and their neighbours, in display order."""
    places = {trace.name: place for place, trace in enumerate(traces)}
    involved = [places[name] for name in channels if name in places][:MOST_TRACES] or [0]
    distances = np.abs(np.arange(len(traces))[:, None] - involved).min(axis=1)
    return sorted(np.argsort(distances, kind="stable")[:MOST_TRACES].tolist())


def _sides(item: Item, items: Sequence[Item], reach: float) -> list[Span]:
    """Before and after the onset, each as far as the next edge of any entry."""
    edges = [edge for x in items if x.role != "label" or x is item for edge in (x.onset, x.end)]
    earliest = max([item.onset - reach, *(edge for edge in edges if edge < item.onset)])
    latest = min([item.onset + reach, *(edge for edge in edges if edge > item.onset)])
    return [(earliest, item.onset), (item.onset, latest)]


def _side(
    result: "Result", display: Display, shown: list[Trace], averaged: list[int], span: Span
) -> dict[str, Any]:
    start, stop = (max(round(time * display.rate), 0) for time in span)
    samples = read_traces(result.recording, shown, start, stop)
    window = round(display.page * display.rate / 5)
    found = spectrum(
        samples[:, averaged],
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
