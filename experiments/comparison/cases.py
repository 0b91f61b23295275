"""A labelled stretch of a recording, and the split into tuning and test data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mogpcpd.data import Label, Recording
from mogpcpd.scoring import ChangeScore, match, score_changes
from mogpcpd.truth import find_truth

TUNING_SHARE = 0.3


@dataclass(frozen=True, kw_only=True)
class Case:
    """Times are seconds from the first sample, or sample numbers with no rate."""

    name: str
    recording: Recording
    labels: Sequence[Label]
    margin: float
    activities: bool = False
    disputed: Sequence[Label] = ()
    """Instants that need not be found, and that each excuse one detection."""
    start: float = 0.0
    stop: float | None = None
    scored_from: float = 0.0
    """A method watches from `start` to `stop`, and is scored from this time on."""

    @property
    def rate(self) -> float:
        return self.recording.rate or 1.0

    @property
    def span(self) -> tuple[float, float]:
        duration = self.recording.n_samples / self.rate
        return self.start, duration if self.stop is None else min(self.stop, duration)

    @property
    def scored_span(self) -> tuple[float, float]:
        return max(self.start, self.scored_from), self.span[1]

    @property
    def transitions(self) -> Sequence[tuple[float, float]]:
        """The earliest and the latest time of each true change."""
        return find_truth(
            self.labels, margin=self.margin, span=self.span, activities=self.activities
        ).transitions

    def samples(self) -> np.ndarray:
        """[time, channel], over the span."""
        return self.recording.read(*(round(time * self.rate) for time in self.span))

    def score(self, times: Sequence[float]) -> ChangeScore:
        start, stop = self.scored_span
        times = sorted(times)
        # A detection counts on the side of `start` on which its true change lies.
        pairs = match(self.transitions, times, self.margin)
        kept = [
            max(time, start) if position in pairs else time
            for position, time in enumerate(times)
            if position not in pairs or sum(pairs[position]) / 2 > start
        ]
        agreed, marked = (
            score_changes(
                kept,
                labels,
                margin=self.margin,
                start=start,
                duration=stop - start,
                activities=self.activities,
            )
            for labels in (self.labels, [*self.labels, *self.disputed])
        )
        excused = agreed.false - marked.false
        return replace(agreed, false=marked.false, unjudged=agreed.unjudged + excused)

    def split(self, share: float = TUNING_SHARE) -> tuple[Self, Self]:
        """The first part, to tune on, and the whole with only the rest scored."""
        start, stop = self.span
        cut = start + share * (stop - start)
        return replace(self, stop=cut), replace(self, scored_from=cut)


def instants(times: Sequence[float]) -> list[Label]:
    return [Label(float(time), 0.0, "change") for time in times]


def split_recordings(
    cases: Sequence[Case], excerpt: Callable[[Case], Case] = lambda case: case
) -> tuple[list[Case], list[Case]]:
    """Every third case by name tunes, and the others test. A lone case is split in time."""
    if len(cases) == 1:
        tuning, test = cases[0].split()
        return [excerpt(tuning)], [test]
    ordered = sorted(cases, key=lambda case: case.name.casefold())
    others = [case for position, case in enumerate(ordered) if position % 3]
    return [excerpt(case) for case in ordered[::3]], others
