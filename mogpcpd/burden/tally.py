"""The rows of a summary: events and watched time, counted within groups."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from mogpcpd.data.spans import Span, total, within

from .sources import Source

Row = dict[str, Any]
PERIODS = {"hour": 3600, "day": 86400}


@dataclass
class _Tally:
    events: int = 0
    seconds: float = 0.0
    watched: float = 0.0
    """NaN if any of its recordings does not say."""
    recordings: int = 0
    reviewed: set[str] = field(default_factory=set)

    def add(self, source: Source, first: float, last: float) -> None:
        """An event counts where it begins, and its seconds where they lie."""
        self.events += sum(first <= onset < last for onset, _ in source.events)
        self.seconds += total(within(source.events, first, last))
        known = source.watched is not None
        self.watched += total(within(source.watched or (), first, last)) if known else math.nan
        self.recordings += 1
        self.reviewed.add(source.reviewed)

    def cells(self) -> Row:
        mixed = "partly" if "yes" in self.reviewed else "unknown"
        return {
            "recordings": self.recordings,
            "watched_seconds": None if math.isnan(self.watched) else round(self.watched, 3),
            "events": self.events,
            "event_seconds": round(self.seconds, 3),
            "minutes_per_hour": round(60 * self.seconds / self.watched, 4)
            if self.watched > 0
            else None,
            "reviewed": next(iter(self.reviewed)) if len(self.reviewed) == 1 else mixed,
        }


def summarize(sources: Sequence[Source], by: str) -> list[Row]:
    """By "recording", "patient", "hour" or "day". Each patient has their own hours and days."""
    tallies: dict[tuple[Any, ...], _Tally] = defaultdict(_Tally)
    for source in sources:
        for key, span in _groups(source, by):
            tallies[key].add(source, *span)
    rows = []
    for key in sorted(tallies):
        cells = tallies[key].cells()
        if by == "recording":
            del cells["recordings"]
        rows.append(({"patient": key[0]} if by == "patient" else _names(key, by)) | cells)
    return rows


def overall(sources: Sequence[Source]) -> Row:
    tally = _Tally()
    for source in sources:
        tally.add(source, -math.inf, math.inf)
    return tally.cells()


def _groups(source: Source, by: str) -> Iterator[tuple[tuple[Any, ...], Span]]:
    if by not in PERIODS:
        key = (source.name, source.patient) if by == "recording" else (source.patient,)
        yield key, (-math.inf, math.inf)
        return
    size, spans = PERIODS[by], source.watched or source.events
    if not spans:
        return
    # A recording with no date has only its own time, which no other shares.
    undated = "" if source.start_time else source.name
    start = source.start_time.replace(tzinfo=None) if source.start_time else datetime.min
    number, into = divmod((start - datetime.min) / timedelta(seconds=1), size)
    first, last = (into + spans[0][0]) // size, math.ceil((into + spans[-1][1]) / size)
    for period in range(max(int(first), 0), max(last, int(first) + 1)):
        begins = period * size - into
        yield (source.patient, undated, int(number) + period), (begins, begins + size)


def _names(key: tuple[Any, ...], by: str) -> Row:
    if by == "recording":
        return {"recording": key[0], "patient": key[1]}
    patient, undated, number = key
    if undated:
        own = f"{undated} " * (undated != patient)
        return {"patient": patient, by: f"{own}{by} {number + 1}"}
    moment = datetime.min + timedelta(seconds=number * PERIODS[by])
    return {
        "patient": patient,
        by: f"{moment:%Y-%m-%d %H:%M}" if by == "hour" else f"{moment:%Y-%m-%d}",
    }
