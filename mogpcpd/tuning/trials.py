"""Running many settings over the same recordings, and cutting those into parts to hold out."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

from mogpcpd.change import Change
from mogpcpd.data import open_recording
from mogpcpd.data.calendars import sample_at, time_of
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.data.labels import LabelFile
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.changes import ChangeScore, score_changes
from mogpcpd.evaluation.events import is_watched
from mogpcpd.evaluation.files import unwatched_spans
from mogpcpd.evaluation.truth import find_truth
from mogpcpd.run import Run, span_of
from mogpcpd.settings import Settings

from .grid import Point

# One recording is cut into this many parts, or fewer where it has fewer changes.
PARTS = 4


@dataclass(frozen=True, kw_only=True)
class Example:
    """A recording, the samples to use, and its truth."""

    recording: Recording
    span: tuple[int, int]
    labels: Sequence[Label] = ()
    unwatched: Sequence[Span] = ()
    """The times that the labels do not speak for."""
    activities: bool = False
    margin: float = 0.0

    @property
    def times(self) -> Span:
        return time_of(self.recording, self.span[0]), time_of(self.recording, self.span[1])

    def with_labels(self, labels: LabelFile | Sequence[Label | float]) -> Self:
        """With those that lie in watched time. A number is an instant."""
        if not isinstance(labels, LabelFile):
            marks = [x if isinstance(x, Label) else Label(float(x), 0.0, "") for x in labels]
            return replace(self, labels=marks)
        unwatched = unwatched_spans(labels, self.times)
        return replace(
            self,
            labels=[label for label in labels.labels if is_watched(label, unwatched)],
            unwatched=unwatched,
            activities=labels.kind == "activities",
        )

    def transitions(self) -> list[Span]:
        start, stop = self.times
        truth = find_truth(
            self.labels, margin=self.margin, span=self.times, activities=self.activities
        )
        return [(a, b) for a, b in truth.transitions if start < (a + b) / 2 < stop]

    def score(self, changes: Sequence[Change], part: Span) -> ChangeScore:
        return score_changes(
            changes,
            self.labels,
            margin=self.margin,
            start=part[0],
            duration=part[1] - part[0],
            activities=self.activities,
            unwatched=self.unwatched,
        )


def open_examples(
    recordings: Sequence[Any], start: float | None, stop: float | None
) -> list[Example]:
    if not isinstance(recordings, list | tuple) or not recordings:
        raise InputError("Give a list of recordings, even if there is only one.")
    examples, paths = [], set()
    for source in recordings:
        with open_recording(source) as recording:
            examples.append(Example(recording=recording, span=span_of(recording, start, stop)))
        if recording.path and recording.path.resolve() in paths:
            raise InputError(
                f"{recording.path} is given twice, so it could not be held out. Give it once."
            )
        paths.add(recording.path and recording.path.resolve())
    return examples


def begin(example: Example, settings: Settings, engine: dict[str, Any]) -> Run:
    """A run that has taken the first sample, and so has checked and filled its settings."""
    first = example.span[0]
    run = Run.over(example.recording, first, settings, **engine)
    run.update(example.recording.read(first, first + 1), wait=True)
    return run


def run_all(
    examples: Sequence[Example],
    candidates: dict[Point, Settings],
    engine: dict[str, Any],
    progress: Callable[[int, int], None] | None,
) -> dict[Point, list[list[Change]]]:
    """Each candidate's changes in each example. A recording is read once for all of them."""
    found: dict[Point, list[list[Change]]] = {point: [] for point in candidates}
    done, total = 0, sum(example.span[1] - example.span[0] for example in examples)
    for example in examples:
        runs = {}
        for point in list(found):
            try:
                runs[point] = begin(example, candidates[point], engine)
            except InputError:
                # The grid may reach past the lengths that a model allows.
                if not any(point):
                    raise
                del found[point]
        for chunk in chunks_and_gaps(example.recording, example.span[0] + 1, example.span[1]):
            for count, run in enumerate(runs.values(), 1):
                run.update(chunk, wait=True)
                if progress:
                    progress(done + len(chunk) * count // len(runs), total)
            done += len(chunk)
        for point, run in runs.items():
            with warnings.catch_warnings():
                if any(point):
                    warnings.simplefilter("ignore", UserWarning)
                found[point].append(run.conclude(example.recording).changes)
        example.recording.close()
    return found


def cut_into_parts(examples: Sequence[Example]) -> list[tuple[int, Span]]:
    """What is held out in turn, as (example, times): whole recordings, or parts of the only one."""
    if len(examples) > 1:
        return [(number, example.times) for number, example in enumerate(examples)]
    (example,) = examples
    start, stop = example.times
    cuts = [start + (stop - start) * n / PARTS for n in range(1, PARTS)]
    if transitions := example.transitions():
        cuts = cuts_between(transitions)
    # Between two samples, so that no detection lies in two parts.
    recording = example.recording
    edges = [start, *(time_of(recording, int(sample_at(recording, c)) + 0.5) for c in cuts), stop]
    return [(0, part) for part in pairwise(edges)]


def cuts_between(spans: Sequence[Span]) -> list[float]:
    """Times that share the spans among up to `PARTS` parts.

    Each lies midway between two, since a cut near one would part it from its detection.
    """
    middles = [(a[1] + b[0]) / 2 for a, b in pairwise(spans)]
    count = min(PARTS, len(spans))
    return [middles[n * len(spans) // count - 1] for n in range(1, count)]
