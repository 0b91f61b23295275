"""From a user's labels to spans of samples, by activity."""

from collections.abc import Sequence

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label
from mogpcpd.result import Result, clock_of

Spans = list[tuple[int, int]]
Bouts = dict[str, Spans]
"""Each activity's spans of samples."""


def activity_of(label: Label) -> str:
    """HASC's tags, after a semicolon, do not make another activity."""
    return str(label.text).split(";")[0].strip()


def bouts_of(result: Result, labels: Sequence[Label]) -> Bouts:
    """Each activity's samples within the result. Instants and labels with no name have none."""
    if not isinstance(labels, list | tuple) or not all(isinstance(x, Label) for x in labels):
        raise InputError(
            "Give a list of labels for each result, such as [[Label(10, 30, 'walk')]], or as "
            "mogpcpd.data.labels.read_labels gives them."
        )
    bouts: Bouts = {}
    for label in sorted(labels, key=lambda label: label.onset):
        if name := activity_of(label):
            try:
                span = clock_of(result).span(label.onset, label.onset + label.duration, result.span)
            except InputError:
                continue
            bouts.setdefault(name, []).append(span)
    return bouts
