"""How well activities are named where their labels were not seen."""

import warnings
from collections import Counter
from collections.abc import Sequence

from mogpcpd.activity.names import Activities, activity_of, name_segments
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label
from mogpcpd.evaluation.names import NameScore, pool_names, score_names
from mogpcpd.result import Result, clock_of

from .trials import PARTS

Labels = Sequence[Sequence[Label]]


def named_segments(model: Activities, result: Result) -> list[Label]:
    time_of, names = clock_of(result).time_of, name_segments(model, result)[0]
    times = [(time_of(segment.start), time_of(segment.stop)) for segment in result.segments]
    return [Label(a, b - a, name) for (a, b), name in zip(times, names, strict=True)]


def held_out_score(results: Sequence[Result], labels: Labels) -> NameScore:
    """Each part is named from the others. An activity that only one part has is not judged."""
    parts, scores = _parts(labels), []
    for part in range(PARTS):
        taught, hidden = (
            [[x for x, at in own if (at == part) == out] for own in parts] for out in (False, True)
        )
        # Learning from all the labels has given the same warnings.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                model = Activities.learn(results, taught) if any(hidden) else None
            except InputError:
                continue
            for result, own in zip(results, hidden, strict=True):
                if model and (judged := [x for x in own if activity_of(x) in model.names]):
                    scores.append(score_names(named_segments(model, result), judged))
    return pool_names(scores)


def _parts(labels: Labels) -> list[list[tuple[Label, int]]]:
    """Each label with its part: that of its recording, or in the only one each bout's in turn."""
    if len(labels) > 1:
        return [[(x, number % PARTS) for x in own] for number, own in enumerate(labels)]
    bouts: Counter[str] = Counter()
    parts = []
    for label in labels[0]:
        parts.append((label, bouts[activity_of(label)] % PARTS))
        bouts[activity_of(label)] += 1
    return [parts]
