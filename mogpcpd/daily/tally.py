"""The rows of a summary of motion: time worn, ENMO, minutes and bouts, counted within groups."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mogpcpd.activity.names import UNKNOWN
from mogpcpd.data.clocks.wall import PERIODS, name_period
from mogpcpd.data.spans import Span

from .columns import BOUTS, FIGURES, MINUTES, Row
from .sources import Source

# In seconds. Less of a bout than this lies beyond midnight only by rounding.
_ROUNDING = 1e-3


@dataclass
class _Tally:
    """In seconds. A figure is NaN if any of its recordings cannot give it."""

    recorded: float = 0.0
    non_wear: float = 0.0
    enmo: float = 0.0
    """Summed over the seconds worn."""
    worn: dict[str, float] = field(default_factory=dict)
    """By activity, with 0 for those that its recordings could have had."""
    bouts: dict[str, set[tuple[str, int]]] = field(default_factory=lambda: defaultdict(set))

    def add(self, source: Source, names: Sequence[str], bouts: np.ndarray, span: Span) -> None:
        """A piece that lies partly in the span counts in proportion."""
        timeline = source.timeline
        seconds = np.diff(np.clip(timeline.spans, *span))[:, 0]
        for piece in np.flatnonzero(seconds > _ROUNDING).tolist():
            self.recorded += seconds[piece]
            self.non_wear += seconds[piece] * timeline.non_wear[piece]
            if worn := seconds[piece] * timeline.worn[piece]:
                self.enmo += worn * timeline.enmo[piece]
                self.worn[names[piece]] += worn
                self.bouts[names[piece]].add((source.name, bouts[piece]))

    def cells(self, names: Sequence[str]) -> Row:
        worn = sum(self.worn.values())
        figures = self.recorded / 60, worn / 60, self.non_wear / 60, self.enmo / (worn or math.nan)
        cells: Row = dict(zip(FIGURES, map(_rounded, figures), strict=True))
        for name in names:
            cells[MINUTES + name] = _rounded(self.worn.get(name, math.nan) / 60)
            cells[BOUTS + name] = len(self.bouts[name]) if name in self.worn else None
        return cells


def summarize(sources: Sequence[Source], by: str, known: Sequence[str] = ()) -> list[Row]:
    """By "recording", "patient", "hour" or "day". The `known` activities all get their columns."""
    found = {name for x in sources if not x.timeline.are_regimes for name in _worn_names(x)}
    activities = [*known, *sorted(found - {*known}, key=lambda name: (name == UNKNOWN, name))]
    columns = list(activities)
    tallies: dict[tuple[Any, ...], _Tally] = defaultdict(_Tally)
    for source in sources:
        names, possible, bouts = source.timeline.names, activities, source.timeline.bouts
        if source.timeline.are_regimes:
            # A regime's number means nothing in another recording, so each has its own columns.
            own = f"{source.name}_" if len(sources) > 1 else ""
            names = [own + name for name in names]
            possible = [own + x for x in sorted(_worn_names(source), key=lambda x: (len(x), x))]
            columns += possible
        for key, span in _groups(source, by):
            tallies[key].worn = dict.fromkeys(possible, 0.0) | tallies[key].worn
            tallies[key].add(source, names, bouts, span)
    return [_heads(key, by) | tallies[key].cells(columns) for key in sorted(tallies)]


def _worn_names(source: Source) -> set[str]:
    return {source.timeline.names[piece] for piece in np.flatnonzero(source.timeline.worn)}


def _groups(source: Source, by: str) -> Iterator[tuple[tuple[Any, ...], Span]]:
    clock, spans = source.timeline.clock, source.timeline.spans
    first, last = float(spans[0, 0]), float(spans[-1, 1])
    if by not in PERIODS:
        yield (source.person, source.name if by == "recording" else ""), (first, last)
        return
    # A recording with no date has only its own time, which no other shares.
    undated = "" if clock.start else source.name
    for stretch in clock.stretches(by, first, last):
        yield (source.person, undated, stretch.period), (stretch.start, stretch.end)


def _heads(key: tuple[Any, ...], by: str) -> Row:
    if by not in PERIODS:
        return {"person": key[0]} | ({"recording": key[1]} if by == "recording" else {})
    person, undated, period = key
    own = f"{undated} " if undated and undated != person else ""
    return {"person": person, by: own + name_period(by, period, dated=not undated)}


def _rounded(value: float) -> float | None:
    return None if math.isnan(value) else round(float(value), 2)
