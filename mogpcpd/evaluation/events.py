"""Seizure events against labels, by SzCORE's rules, through timescoring."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from mogpcpd.data.errors import InputError
from mogpcpd.data.spans import Span, between, merge, total, within

_ROUNDING = 0.5
"""Seconds by which a file's edges may differ from those of the events that it was written from."""


class Timed(Protocol):
    @property
    def onset(self) -> float: ...
    @property
    def duration(self) -> float: ...


def is_watched(item: Timed, unwatched: Iterable[Span]) -> bool:
    """Whether any of it lies outside those spans."""
    end, slack = item.onset + item.duration, min(_ROUNDING, item.duration / 2)
    return not any(a - slack <= item.onset and end <= b + slack for a, b in unwatched)


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


@dataclass(frozen=True, kw_only=True)
class Counts:
    """Events or seconds, and the figures that follow. A figure that is undefined is NaN."""

    true: int
    hits: int
    false: int
    seconds: float

    @property
    def sensitivity(self) -> float:
        return ratio(self.hits, self.true)

    @property
    def precision(self) -> float:
        return ratio(self.hits, self.hits + self.false)

    @property
    def f1(self) -> float:
        return ratio(2 * self.hits, self.true + self.hits + self.false)

    @property
    def false_per_day(self) -> float:
        return ratio(86400 * self.false, self.seconds)

    def figures(self) -> dict[str, float]:
        names = "true hits false sensitivity precision f1 false_per_day"
        return {name: getattr(self, name) for name in names.split()}


@dataclass(frozen=True, kw_only=True)
class EventScore:
    event: Counts
    sample: Counts
    """Second by second."""

    def figures(self) -> dict[str, dict[str, float]]:
        return {"event": self.event.figures(), "sample": self.sample.figures()}


def score_events(
    events: Iterable[Timed],
    labels: Iterable[Timed],
    *,
    duration: float,
    start: float = 0.0,
    unwatched: Sequence[Span] = (),
) -> EventScore:
    """SzCORE's event and sample scores for the stretch that runs from `start` for `duration`.

    What lies wholly in an `unwatched` span is not false, and the rates leave those spans out.
    """
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring, SampleScoring

    if not 1 <= duration < math.inf:
        raise InputError(f"SzCORE's scores need at least a second of recording, not {duration:g}.")

    first, length = math.floor(start), math.floor(duration)

    blind = [
        (math.floor(a) - first, math.floor(b) - first)
        for a, b in within(unwatched, 0, first + length)
    ]

    def annotation(items: Iterable[Timed], without: Sequence[Span] = ()) -> Any:
        # SzCORE cuts times down to whole seconds. What would vanish so keeps one second here.
        edges = [(math.floor(x.onset), math.floor(x.onset + x.duration)) for x in items]
        spans = [(a - first, max(b, a + 1) - first) for a, b in edges]
        # timescoring assumes spans that are sorted, apart and in range.
        inside = [(max(a, 0), min(b, length)) for a, b in spans if b > 0 and a < length]
        left = [part for span in inside for part in between(without, *span)]
        return Annotation(merge(left), 1, length)

    def counts(scoring: Any) -> Counts:
        true, hits, false = int(scoring.refTrue), int(scoring.tp), int(scoring.fp)
        return Counts(true=true, hits=hits, false=false, seconds=seconds)

    events, labels = list(events), [x for x in labels if is_watched(x, unwatched)]
    truth, seconds = annotation(labels), length - total(within(blind, 0, length))
    event = counts(EventScoring(truth, annotation(events)))
    if blind:
        # An event just outside the watched time may still be near enough to a seizure to hit it.
        judged = annotation(x for x in events if is_watched(x, unwatched))
        event = replace(event, false=counts(EventScoring(truth, judged)).false)
    sample = SampleScoring(annotation(labels, blind), annotation(events, blind))
    return EventScore(event=event, sample=counts(sample))


def pool_events(scores: Iterable[EventScore]) -> EventScore:
    """One score for several recordings, whose counts add."""

    def add(parts: list[Counts]) -> Counts:
        return Counts(
            true=sum(part.true for part in parts),
            hits=sum(part.hits for part in parts),
            false=sum(part.false for part in parts),
            seconds=sum(part.seconds for part in parts),
        )

    scores = list(scores)
    return EventScore(event=add([s.event for s in scores]), sample=add([s.sample for s in scores]))
