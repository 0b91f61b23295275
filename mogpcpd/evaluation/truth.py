"""Where labels say that the changes are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mogpcpd.activity.names import activity_of
from mogpcpd.data.recording import Label
from mogpcpd.data.seizure_names import is_seizure, seizures
from mogpcpd.data.spans import Span, merge

# Ends and starts that differ by rounding alone are one instant.
_ROUNDING = 0.011


@dataclass(frozen=True, kw_only=True)
class Truth:
    transitions: tuple[Span, ...]
    """The earliest and the latest time of each true change. An instant has the two equal."""
    unjudged: tuple[Span, ...]
    """Spans in which a detection that matches no change is not false either."""
    labelled: Span
    """The stretch that the labels speak for."""


def find_truth(labels: Sequence[Label], *, margin: float, span: Span, activities: bool) -> Truth:
    """The true changes, given labels for a recording that lasts `span`."""
    if activities and any(label.duration for label in labels):
        return _between_activities([label for label in labels if label.duration], margin, span)
    return _around_marks(labels, span)


def _between_activities(labels: Sequence[Label], margin: float, span: Span) -> Truth:
    first, *others = sorted(labels, key=lambda label: label.onset)
    transitions, unjudged = [], []
    activity, end = activity_of(first), first.onset + first.duration
    for label in others:
        if activity_of(label) != activity:
            transitions.append((min(end, label.onset), label.onset))
        # Anything may have happened in a long gap.
        if label.onset - end > 2 * margin:
            unjudged.append((end - margin, label.onset + margin))
        activity, end = activity_of(label), max(end, label.onset + label.duration)
    # The first activity starts from, and the last ends in, something that has no label.
    if first.onset > span[0] + _ROUNDING:
        unjudged.append((-math.inf, first.onset + margin))
    if end < span[1] - _ROUNDING:
        unjudged.append((end - margin, math.inf))
    labelled = max(first.onset, span[0]), min(end, span[1])
    return Truth(transitions=tuple(transitions), unjudged=tuple(unjudged), labelled=labelled)


def _around_marks(labels: Sequence[Label], span: Span) -> Truth:
    fits = seizures(labels)
    marks = [label for label in labels if not is_seizure(label)] + fits
    edges = [label.onset for label in marks if not label.duration]
    for name in {label.text for label in marks}:
        # Touching spans that share a name, such as a hypnogram's epochs, are one.
        spans = [(x.onset, x.onset + x.duration) for x in marks if x.duration and x.text == name]
        edges += [edge for run in (merge(spans, _ROUNDING) if name else spans) for edge in run]
    inside = [(t, t) for t in edges if span[0] + _ROUNDING < t < span[1] - _ROUNDING]
    # A seizure evolves, so changes within it are real, though no label marks them.
    unjudged = tuple((fit.onset, fit.onset + fit.duration) for fit in fits if fit.duration)
    return Truth(transitions=tuple(merge(inside, _ROUNDING)), unjudged=unjudged, labelled=span)


def events_among(labels: Sequence[Label]) -> list[Label]:
    """The seizures, and the spans that have no name."""
    return seizures(labels) + [label for label in labels if label.duration and not label.text]
