"""The rows of a summary: events and watched time, counted within groups."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from mogpcpd.data.clocks.wall import PERIODS, name_period
from mogpcpd.data.spans import Span, total, within

from .sources import Source

Row = dict[str, Any]
_ALWAYS = (-math.inf, math.inf)


@dataclass
class _Tally:
    events: int = 0
    seconds: float = 0.0
    watched: float = 0.0
    """NaN if any of its recordings does not say."""
    recordings: int = 0
    reviewed: set[str] = field(default_factory=set)

    def add(self, source: Source, spans: Sequence[Span]) -> None:
        """An event counts where it begins, and its seconds where they lie."""
        known = source.watched is not None
        for first, last in spans:
            self.events += sum(first <= onset < last for onset, _ in source.events)
            self.seconds += total(within(source.events, first, last))
            self.watched += total(within(source.watched or (), first, last)) if known else math.nan
        self.recordings += 1
        self.reviewed.add(source.reviewed)

    def cells(self) -> Row:
        mixed = "partly" if {"yes", "partly"} & self.reviewed else "unknown"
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


def summarize(sources: Sequence[Source], by: str, zone: tzinfo | None = None) -> list[Row]:
    """By "recording", "patient", "hour" or "day". Each patient has their own hours and days."""
    tallies: dict[tuple[Any, ...], _Tally] = defaultdict(_Tally)
    for source in sources:
        for key, spans in _groups(source, by, zone).items():
            tallies[key].add(source, spans)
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
        tally.add(source, [_ALWAYS])
    return tally.cells()


def _groups(source: Source, by: str, zone: tzinfo | None) -> dict[tuple[Any, ...], list[Span]]:
    """An hour that the clock shows twice has two spans."""
    if by not in PERIODS:
        key = (source.name, source.patient) if by == "recording" else (source.patient,)
        return {key: [_ALWAYS]}
    groups, spans = defaultdict(list), source.watched or source.events
    # A recording with no date has only its own time, which no other shares.
    undated = "" if source.start_time else source.name
    if spans:
        for own in source.wall_clock(zone).stretches(by, max(spans[0][0], 0), spans[-1][1]):
            groups[source.patient, undated, own.period].append((own.start, own.end))
    return groups


def _names(key: tuple[Any, ...], by: str) -> Row:
    if by == "recording":
        return {"recording": key[0], "patient": key[1]}
    patient, undated, period = key
    own = f"{undated} " if undated and undated != patient else ""
    return {"patient": patient, by: own + name_period(by, period, dated=not undated)}
