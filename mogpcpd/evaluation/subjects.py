"""SzCORE's average: counts add within a subject, and the subjects' figures are then averaged."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from statistics import fmean, pstdev

from .events import EventScore, pool_events

FIGURES = ("sensitivity", "precision", "f1", "false_per_day")
Figures = dict[str, dict[str, float]]
"""By "event" and "sample", and then by name."""


def subject_of(name: str) -> str:
    """Of a result's path: BIDS's or CHB-MIT's subject, or else its top folder, or else itself."""
    known = re.search(r"(?i)(?<![a-z0-9])(sub-[a-z0-9]+|chb\d+)", name)
    return known[0] if known else PurePosixPath(name).parts[0]


def by_subject(scores: Mapping[str, EventScore]) -> dict[str, EventScore]:
    """From the scores of recordings, by their results' paths."""
    own: dict[str, list[EventScore]] = {}
    for name, score in scores.items():
        own.setdefault(subject_of(name), []).append(score)
    return {subject: pool_events(parts) for subject, parts in own.items()}


def average(subjects: Iterable[EventScore]) -> tuple[Figures, Figures]:
    """Each figure's mean and standard deviation, over the subjects for whom it is defined."""
    scores = [score.figures() for score in subjects]
    means: Figures = {"event": {}, "sample": {}}
    deviations: Figures = {"event": {}, "sample": {}}
    for kind in means:
        for name in FIGURES:
            values = [own[kind][name] for own in scores if not math.isnan(own[kind][name])]
            means[kind][name] = fmean(values) if values else math.nan
            deviations[kind][name] = pstdev(values) if values else math.nan
    return means, deviations
