"""Detected changes against labels. `events` does the same for seizure events."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from mogpcpd.change import Change
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label
from mogpcpd.data.spans import Span, between, merge, total, within

from .events import is_watched, ratio
from .truth import find_truth


@dataclass(frozen=True, kw_only=True)
class ChangeScore:
    """Counts, and the figures that follow from them. A figure that is undefined is NaN."""

    true: int
    hits: int
    false: int
    unjudged: int
    """Detections that match no change, where the labels cannot say that they are false."""
    delays: tuple[float, ...]
    """From each true change that was found to its declaration."""
    watched: float
    """The time in which a detection could be false."""
    covering: float

    @property
    def tpr(self) -> float:
        return ratio(self.hits, self.true)

    @property
    def ppv(self) -> float:
        return ratio(self.hits, self.hits + self.false)

    @property
    def fdr(self) -> float:
        return ratio(self.false, self.hits + self.false)

    @property
    def f1(self) -> float:
        return ratio(2 * self.hits, self.true + self.hits + self.false)

    @property
    def delay(self) -> float:
        return median(self.delays) if self.delays else math.nan

    @property
    def false_per_hour(self) -> float:
        return ratio(3600 * self.false, self.watched)

    def figures(self) -> dict[str, float]:
        names = "true hits false unjudged tpr ppv fdr f1 covering delay false_per_hour"
        return {name: getattr(self, name) for name in names.split()}


def default_margin(*, activities: bool) -> float:
    """In seconds, or samples. A gap between two activities already allows for some doubt."""
    return 2.0 if activities else 5.0


def score_changes(
    changes: Iterable[Change | float],
    labels: Iterable[Label | float],
    *,
    margin: float,
    duration: float | None = None,
    start: float = 0.0,
    activities: bool = False,
    declared: Sequence[float] | None = None,
    unwatched: Sequence[Span] = (),
) -> ChangeScore:
    """Match each true change with at most one detection that lies within `margin` of it.

    The stretch scored runs from `start` for `duration`. An instant is a true change, and so is each
    end of a span. With `activities`, the gap between two different labels is one change, and
    instants are skipped. `declared` gives the declaration times of changes that are plain numbers.
    No detection within the margin of `unwatched` time is false.
    """
    if not 0 <= margin < math.inf:
        raise InputError(f"The margin is {margin}. Give a length of time, zero or more.")
    stop = math.inf if duration is None else start + duration
    found = [
        (c.time, c.declared_time) if isinstance(c, Change) else (float(c), math.nan)
        for c in changes
    ]
    if declared is not None:
        found = [(time, when) for (time, _), when in zip(found, declared, strict=True)]
    found = sorted(pair for pair in found if start <= pair[0] <= stop)
    times = [time for time, _ in found]
    marks = [x if isinstance(x, Label) else Label(float(x), 0.0, "") for x in labels]
    marks = [mark for mark in marks if is_watched(mark, unwatched)]
    truth = find_truth(marks, margin=margin, span=(start, stop), activities=activities)
    transitions = [(a, b) for a, b in truth.transitions if start < (a + b) / 2 < stop]

    matches = match(transitions, times, margin)
    # Within a gap between labels, the true time is taken to be the one nearest the detection.
    delays = [found[i][1] - min(max(times[i], a), b) for i, (a, b) in matches.items()]
    unjudged = merge(within([*truth.unjudged, *unwatched], start, stop))
    unseen = [(a - margin, b + margin) for a, b in unwatched]
    seen = [time for time in times if not any(a <= time <= b for a, b in unseen)]
    spare = [time for i, time in enumerate(times) if i not in matches]
    excused = sum(
        bisect_right(spare, b) - bisect_left(spare, a) for a, b in merge(unjudged + unseen)
    )
    watched = total(between(unjudged, start, stop))
    return ChangeScore(
        true=len(transitions),
        hits=len(matches),
        false=len(spare) - excused,
        unjudged=excused,
        delays=tuple(delay for delay in delays if not math.isnan(delay)),
        watched=watched if math.isfinite(watched) else math.nan,
        covering=covering([(a + b) / 2 for a, b in transitions], seen, *truth.labelled),
    )


def match(transitions: Sequence[Span], times: Sequence[float], margin: float) -> dict[int, Span]:
    """The most pairs possible, as {position in the sorted `times`: its transition}."""
    pairs: dict[int, Span] = {}
    # A margin that is met exactly must not fail by a rounding error.
    reach = margin + 1e-9
    # The window that closes first takes the earliest detection left in it, which is optimal.
    for first, last in sorted(transitions, key=lambda span: span[1]):
        position = bisect_left(times, first - reach)
        while position in pairs:
            position += 1
        if position < len(times) and times[position] <= last + reach:
            pairs[position] = (first, last)
    return pairs


def covering(true: Iterable[float], detected: Iterable[float], start: float, stop: float) -> float:
    """The mean, by time, of each true segment's best Jaccard overlap with a detected one."""
    if not start < stop < math.inf:
        return math.nan
    theirs, ours = (
        [start, *sorted({time for time in times if start < time < stop}), stop]
        for times in (true, detected)
    )
    total = 0.0
    for a, b in pairwise(theirs):
        near = ours[bisect_right(ours, a) - 1 : bisect_left(ours, b) + 1]
        overlaps = ((min(b, d) - max(a, c)) / (max(b, d) - min(a, c)) for c, d in pairwise(near))
        total += (b - a) * max(overlaps)
    return total / (stop - start)


def pool_changes(scores: Iterable[ChangeScore]) -> ChangeScore:
    """One score for several recordings: counts add, and covering is their mean."""
    scores = list(scores)
    covers = [score.covering for score in scores if not math.isnan(score.covering)]
    return ChangeScore(
        true=sum(score.true for score in scores),
        hits=sum(score.hits for score in scores),
        false=sum(score.false for score in scores),
        unjudged=sum(score.unjudged for score in scores),
        delays=tuple(delay for score in scores for delay in score.delays),
        watched=sum(score.watched for score in scores),
        covering=ratio(sum(covers), len(covers)),
    )
