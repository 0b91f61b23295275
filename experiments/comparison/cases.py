"""A labelled stretch of a recording, and the split into tuning and test data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mogpcpd.data import Label, Recording
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.changes import ChangeScore, match, score_changes
from mogpcpd.evaluation.truth import Truth, find_truth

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
    def truth(self) -> Truth:
        return find_truth(
            self.labels, margin=self.margin, span=self.span, activities=self.activities
        )

    @property
    def transitions(self) -> Sequence[Span]:
        """The earliest and the latest time of each true change."""
        return self.truth.transitions

    def samples(self) -> np.ndarray:
        """[time, channel], over the span."""
        return self.recording.read(*(round(time * self.rate) for time in self.span))

    def judge(self, times: Sequence[float]) -> tuple[dict[int, Span], set[int]]:
        """Of sorted times: the positions that match a true change, and those that are excused."""
        pairs, unjudged = match(self.transitions, times, self.margin), self.truth.unjudged
        spare = [position for position in range(len(times)) if position not in pairs]
        marks = [(label.onset, label.onset) for label in self.disputed]
        excused = {spare[near] for near in match(marks, [times[i] for i in spare], self.margin)}
        return pairs, excused | {i for i in spare if any(a <= times[i] <= b for a, b in unjudged)}

    def score(self, times: Sequence[float]) -> ChangeScore:
        start, stop = self.scored_span
        times = sorted(times)
        pairs, excused = self.judge(times)
        # A detection counts on the side of `start` on which its true change lies.
        hits = [max(times[i], start) for i, change in pairs.items() if sum(change) / 2 > start]
        false = [time for i, time in enumerate(times) if i not in pairs and i not in excused]
        score = score_changes(
            hits + false,
            self.labels,
            margin=self.margin,
            start=start,
            duration=stop - start,
            activities=self.activities,
        )
        return replace(score, unjudged=sum(times[i] >= start for i in excused))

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
