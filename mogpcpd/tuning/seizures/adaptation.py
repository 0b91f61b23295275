"""`adapt`: refitting the seizure score to a user's labels, if that helps on parts held out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from typing import Any

import numpy as np

from mogpcpd.data import Label
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import LabelFile
from mogpcpd.evaluation.events import EventScore, pool_events, score_events
from mogpcpd.evaluation.truth import Span, events_among
from mogpcpd.event import Event
from mogpcpd.seizures.annotator import checked_rate
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.seizures.spectra import read_spectra
from mogpcpd.seizures.weights import Weights, as_toml
from mogpcpd.settings import SEIZURES, Settings, write_config
from mogpcpd.tuning.trials import Example, cuts_between, open_examples

from .examples import Examples, examples_of, join
from .regression import refit

FEWEST_SEIZURES = 2
MOST_FOLDS = 8
"""More recordings than this are held out in groups."""
PENALTY = 10.0
FALSE_EVENT = 5
"""Multiplies the weight of the background that the shipped weights mark: the user rejected it."""
BEFORE, AFTER = 30, 60
"""Seconds round a seizure that are no background. SzCORE counts an event in them as a hit."""


class TooFewLabels(InputError):
    """`tune` goes on with the detector's settings after this, where it was asked for those too."""


@dataclass(frozen=True, kw_only=True)
class Adaptation:
    """What `adapt` returns. Its scores are SzCORE's event scores."""

    age: str
    """The age whose weights were adapted."""
    sensitivity: float | None
    """The sensitivity that was given, or None."""
    weights: dict[str, Any] | None
    """Fitted to all the labels, as a settings file holds them. None if that gained nothing."""
    held_out: EventScore
    """Each part under the weights fitted without it: what to expect of new data."""
    shipped: EventScore
    """The score of the shipped weights."""
    parts: int
    """How many groups of recordings, or parts of the only one with seizures, were held out."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the TOML file that `config=` and `--config` read."""
        write_config(path, Settings(), overwrite, self._tables())

    def _tables(self) -> str:
        text = ""
        if self.sensitivity is not None:
            text += f"\n[{SEIZURES}]\nsensitivity = {self.sensitivity}\n"
        if self.weights:
            text += as_toml(f"{SEIZURES}.{self.age}", Weights.of(self.weights))
        return text


@dataclass(frozen=True)
class _Part:
    number: int
    """Of its recording."""
    times: Span
    fold: int


def adapt(
    recordings: Sequence[Any],
    labels: Sequence[LabelFile | Sequence[Label]],
    *,
    age: str = "adult",
    sensitivity: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Adaptation:
    """Move the annotator's shipped weights towards labelled EEG recordings.

    The new weights are kept only if they miss and invent fewer seizures, in all, on parts held out.

    Args:
        recordings: A list of paths, Recordings or DataFrames.
        labels: For each, its labels. All that none calls a seizure is taken for background.
        age, sensitivity: As for `Annotator`.
    """
    settings, blanks = SeizureSettings.of(age, sensitivity), open_examples(recordings, start, stop)
    if len(labels) != len(blanks):
        raise InputError(f"Give a list of labels for each of the {len(blanks)} recordings.")
    sources = [_labelled(blank, own) for blank, own in zip(blanks, labels, strict=True)]
    parts, tell = _parts(sources), progress or (lambda done, total: None)
    examples = []
    for number, source in enumerate(sources):
        examples.append(_examples(source, settings))
        tell(number + 1, 2 * len(sources))

    def fitted(without: int | None) -> Weights:
        kept = (_during(examples[p.number], p.times) for p in parts if p.fold != without)
        return Weights.of(refit(join(kept), settings.weights, PENALTY).table())

    folds = {fold: fitted(fold) for fold in sorted({part.fold for part in parts})}
    shipped, held_out = [], []
    for number, source in enumerate(sources):
        own = [part for part in parts if part.number == number]
        before, *after = _events(source, settings, [folds[part.fold] for part in own])
        shipped += [_score(before, source, part) for part in own]
        held_out += [_score(events, source, part) for events, part in zip(after, own, strict=True)]
        tell(len(sources) + number + 1, 2 * len(sources))
    old, new = pool_events(shipped), pool_events(held_out)
    return Adaptation(
        age=age,
        sensitivity=None if sensitivity is None else settings.sensitivity,
        weights=fitted(None).table() if _is_gain(old, new) else None,
        held_out=new,
        shipped=old,
        parts=len(folds),
    )


def _is_gain(old: EventScore, new: EventScore) -> bool:
    """More hits less false events, and no fewer hits: silence is no gain."""
    fewer_errors = new.event.hits - new.event.false > old.event.hits - old.event.false
    return fewer_errors and new.event.hits >= old.event.hits


def _labelled(blank: Example, labels: LabelFile | Sequence[Label]) -> Example:
    """With the seizures that lie in its span. A span with no name is one, as in `score`."""
    checked_rate(blank.recording.rate)
    marked = events_among(labels.labels if isinstance(labels, LabelFile) else labels)
    first, last = blank.times
    inside = [label for label in marked if first <= label.onset + label.duration / 2 < last]
    return Example(
        recording=blank.recording, span=blank.span, labels=sorted(inside, key=lambda x: x.onset)
    )


def _parts(sources: Sequence[Example]) -> list[_Part]:
    """Whole recordings. If one has all the seizures, it is cut between them."""
    counts = [sum(label.duration > 0 for label in source.labels) for source in sources]
    if sum(counts) < FEWEST_SEIZURES:
        raise TooFewLabels(
            f"To adapt the annotator takes at least {FEWEST_SEIZURES} seizures with an onset and "
            f"an end, so that one can be held out, and the labels have {sum(counts)}. Give more "
            "labelled recordings, or change --sensitivity instead."
        )
    parts: list[tuple[int, Span]] = []
    for number in np.argsort(np.negative(counts), kind="stable").tolist():
        source, cuts = sources[number], []
        if counts[number] == sum(counts):
            spans = [(x.onset, x.onset + x.duration) for x in source.labels if x.duration]
            cuts = [cut // 1 for cut in cuts_between(spans)]
        edges = sorted({*source.times, *np.clip(cuts, *source.times).tolist()})
        parts += [(number, times) for times in pairwise(edges) if times[1] - times[0] >= 1]
    return [_Part(*part, fold=at % MOST_FOLDS) for at, part in enumerate(parts)]


def _examples(source: Example, settings: SeizureSettings) -> Examples:
    """With their times in seconds of the recording."""
    rate, first = source.recording.rate or 1, source.times[0]
    steps = rate / round(rate)
    spans = [(x.onset - first, x.onset - first + x.duration) for x in source.labels]
    examples = examples_of(
        read_spectra(source.recording, *source.span),
        settings.age,
        [(steps * onset, steps * end) for onset, end in spans if end > onset],
        [(steps * (onset - BEFORE), steps * (end + AFTER)) for onset, end in spans],
    )
    source.recording.close()
    false = (examples.weights < 0) & (
        settings.weights.scores(examples.features) > settings.threshold
    )
    weights = examples.weights * np.where(false, FALSE_EVENT, 1)
    return examples._replace(weights=weights, times=first + examples.times / steps)


def _during(examples: Examples, times: Span) -> Examples:
    return examples.where((examples.times > times[0]) & (examples.times <= times[1]))


def _events(
    source: Example, settings: SeizureSettings, others: Sequence[Weights]
) -> list[list[Event]]:
    """Under the settings' own weights, and under each of the others, from one reading."""
    recording = source.recording
    each = [settings, *(SeizureSettings(settings.age, settings.sensitivity, w) for w in others)]
    finders = [Finder(own, recording.rate or 1, recording.channels, source.span[0]) for own in each]
    with recording:
        for steps, waves in read_spectra(recording, *source.span):
            for finder in finders:
                finder.update(steps, waves)
    for finder in finders:
        finder.finish(source.times[1])
    return [finder.events for finder in finders]


def _score(events: Sequence[Event], source: Example, part: _Part) -> EventScore:
    first, last = part.times
    return score_events(events, source.labels, start=first, duration=math.ceil(last - first))
