"""`adapt`: refitting the seizure score to a user's labels, if that helps."""

import json
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from os import PathLike
from typing import Any

import numpy as np

from mogpcpd.data import Label
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import LabelFile
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.events import EventScore, is_watched, pool_events, score_events
from mogpcpd.evaluation.truth import events_among
from mogpcpd.event import Event
from mogpcpd.seizures.seizure_run import checked_rate
from mogpcpd.seizures.settings import SeizureSettings, gather
from mogpcpd.seizures.weights import Weights, as_toml
from mogpcpd.settings import SEIZURES, Settings, write_config
from mogpcpd.tuning.trials import Example, cuts_between, open_examples

from .examples import Examples, Heard, heard_examples, join
from .extent import AFTER, BEFORE, shortfalls, widened, with_extent
from .reading import events_under, read_pieces
from .regression import refit

MOST_FOLDS = 8
"""More recordings than this are held out in groups."""
PENALTY = 10.0
FALSE_EVENT = 5
"""Multiplies the weight of the background that the shipped weights mark: the user rejected it."""
TRUER = 0.02
"""The gain in F1 by the second that counts, where the events found and invented are as many."""
CLEARANCE = 1.0
"""In log odds: how far under a seizure's the network's level is put, and the most that it falls."""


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
    held_out: EventScore | None
    """Each part under the weights fitted without it: what to expect of new data. None with a single
    seizure, whose gain could not be checked."""
    shipped: EventScore
    """The score of the shipped weights."""
    parts: int
    """How many groups of recordings, or parts of the only one with seizures, were held out."""
    fitted: EventScore | None = None
    """The score of the adapted weights on the labels that taught them, which flatters."""
    _others: dict[str, Any] = field(default_factory=dict, repr=False)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the TOML file that `config=` and `--config` read."""
        write_config(path, Settings(), overwrite, self._tables())

    def _tables(self) -> str:
        chosen = {"sensitivity": self.sensitivity, **self._others}
        lines = [
            f"{k} = {json.dumps(v, ensure_ascii=False)}\n"
            for k, v in chosen.items()
            if v is not None
        ]
        text = f"\n[{SEIZURES}]\n{''.join(lines)}" if lines else ""
        if self.weights and self.held_out is None:
            text += "\n# Learnt from one seizure, so the gain could not be checked on another."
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
    config: str | PathLike[str] | None = None,
    start: float | None = None,
    stop: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Adaptation:
    """Move the annotator's shipped weights towards labelled EEG, and learn how far seizures reach.

    The new weights are kept only if they do better on parts held out. A single seizure will do,
    but leaves none to hold out, so the gain is then not checked on new data.

    Args:
        recordings: A list of paths, Recordings or DataFrames.
        labels: For each, its labels. Watched time that none calls a seizure is background.
        age, sensitivity: As for `Annotator`.
        config: A settings file, whose `sensitivity`, `min_duration` and `network` carry over.
    """
    chosen = {k: v for k, v in gather(age, sensitivity, config).items() if k != "weights"}
    settings, blanks = SeizureSettings.of(age, **chosen), open_examples(recordings, start, stop)
    if len(labels) != len(blanks):
        raise InputError(f"Give a list of labels for each of the {len(blanks)} recordings.")
    sources = [_labelled(blank, own) for blank, own in zip(blanks, labels, strict=True)]
    parts, tell = _parts(sources), progress or (lambda done, total: None)
    lessons = []
    for number, source in enumerate(sources):
        lessons.append(_lesson(source, settings))
        tell(number + 1, 2 * len(sources))

    is_checked = sum(len(_seizures(source)) for source in sources) > 1
    folds = sorted({part.fold for part in parts}) * is_checked
    taught = {fold: [part for part in parts if part.fold != fold] for fold in (None, *folds)}
    weights = {fold: _refitted(settings, lessons, own) for fold, own in taught.items()}
    before, after = [], []
    for number, source in enumerate(sources):
        first, *others = _events(source, settings, list(weights.values()))
        before.append(first)
        after.append(dict(zip(weights, others, strict=True)))
        tell(len(sources) + number + 1, 2 * len(sources))
    for fold, own in taught.items():
        short = [
            shortfalls(after[p.number][fold], _seizures(sources[p.number], p.times)) for p in own
        ]
        weights[fold] = with_extent(weights[fold], [pair for pairs in short for pair in pairs])

    def scored(part: _Part, fold: int | None) -> EventScore:
        return _score(widened(after[part.number][fold], weights[fold]), sources[part.number], part)

    shipped = pool_events([_score(before[p.number], sources[p.number], p) for p in parts])
    fitted = pool_events([scored(part, None) for part in parts])
    held_out = pool_events([scored(part, part.fold) for part in parts]) if is_checked else None
    if is_gain := _is_gain(shipped, held_out or fitted):
        _warn_of_unjudged(sources, before, [own[None] for own in after])
    return Adaptation(
        age=age,
        sensitivity=chosen.pop("sensitivity", None),
        weights=weights[None].table() if is_gain else None,
        held_out=held_out,
        shipped=shipped,
        parts=len(folds),
        fitted=fitted,
        _others=chosen,
    )


def _is_gain(old: EventScore, new: EventScore) -> bool:
    """Fewer errors, or as many with truer edges. And no fewer hits: silence is no gain."""
    gained = (new.event.hits - new.event.false) - (old.event.hits - old.event.false)
    truer = new.sample.figures()["f1"] > old.sample.figures()["f1"] + TRUER
    return new.event.hits >= old.event.hits and (gained > 0 or (gained == 0 and truer))


def _refitted(
    settings: SeizureSettings, lessons: Sequence[tuple[Examples, Heard]], parts: Sequence[_Part]
) -> Weights:
    examples, calm, ictal = [], [np.empty(0)], [np.empty(0)]
    for part in parts:
        (own, heard), (first, last) = lessons[part.number], part.times
        examples.append(own.where((own.times > first) & (own.times <= last)))
        inside = (heard.times > first) & (heard.times <= last)
        calm.append(heard.odds[inside & heard.calm])
        ictal.append(heard.odds[inside & heard.ictal])
    weights = refit(join(examples), settings.weights, PENALTY)
    level = _level(settings, np.concatenate(calm), np.concatenate(ictal))
    return Weights.of(replace(weights, level=level).table())


def _level(settings: SeizureSettings, calm: np.ndarray, ictal: np.ndarray) -> float:
    """For the network alone: over all the user's background, and if it can be, under a seizure."""
    level = settings.weights.level
    if len(ictal):
        level = np.clip(ictal.max() - settings.threshold - CLEARANCE, level - CLEARANCE, level)
    return float(max(level, calm.max(initial=-np.inf) - settings.threshold + CLEARANCE / 2))


def _seizures(source: Example, times: Span = (-math.inf, math.inf)) -> list[Span]:
    spans = [(x.onset, x.onset + x.duration) for x in source.labels if x.duration]
    return [span for span in spans if times[0] <= sum(span) / 2 < times[1]]


def _labelled(blank: Example, labels: LabelFile | Sequence[Label]) -> Example:
    """With the seizures that lie in its span. A span with no name is one, as in `score`."""
    checked_rate(blank.recording.rate)
    source, (first, last) = blank.with_labels(labels), blank.times
    inside = [x for x in events_among(source.labels) if first <= x.onset + x.duration / 2 < last]
    return replace(source, labels=sorted(inside, key=lambda x: x.onset))


def _parts(sources: Sequence[Example]) -> list[_Part]:
    """Whole recordings. If one has all the seizures, it is cut between them."""
    counts = [len(_seizures(source)) for source in sources]
    if not sum(counts):
        raise TooFewLabels(
            "To adapt the annotator takes a seizure with an onset and an end, and the labels have "
            "none. Mark one, or change --sensitivity instead."
        )
    parts: list[tuple[int, Span]] = []
    for number in np.argsort(np.negative(counts), kind="stable").tolist():
        source, cuts = sources[number], []
        if counts[number] == sum(counts) > 1:
            cuts = [cut // 1 for cut in cuts_between(_seizures(source))]
        edges = sorted({*source.times, *np.clip(cuts, *source.times).tolist()})
        parts += [(number, times) for times in pairwise(edges) if times[1] - times[0] >= 1]
    return [_Part(*part, fold=at % MOST_FOLDS) for at, part in enumerate(parts)]


def _lesson(source: Example, settings: SeizureSettings) -> tuple[Examples, Heard]:
    """With their times in seconds of the recording."""
    rate, first = source.recording.rate or 1, source.times[0]
    steps = rate / round(rate)
    spans = [(x.onset - first, x.onset - first + x.duration) for x in source.labels]
    unsure = [(onset - BEFORE, end + AFTER) for onset, end in spans]
    unsure += [(start - first, stop - first) for start, stop in source.unwatched]
    with source.recording as recording:
        examples, heard = heard_examples(
            read_pieces(recording, source.span, settings),
            settings,
            [(steps * onset, steps * end) for onset, end in spans if end > onset],
            [(steps * start, steps * stop) for start, stop in unsure],
        )
    scores = settings.weights.scores(examples.features) + examples.support
    false = (examples.weights < 0) & (scores > settings.threshold)
    weights = examples.weights * np.where(false, FALSE_EVENT, 1)
    return (
        examples._replace(weights=weights, times=first + examples.times / steps),
        heard._replace(times=first + heard.times / steps),
    )


def _events(
    source: Example, settings: SeizureSettings, others: Sequence[Weights]
) -> list[list[Event]]:
    """Under the settings' own weights, and under each of the others, from one reading."""
    each = [settings, *(replace(settings, weights=weights) for weights in others)]
    with source.recording as recording:
        pieces = read_pieces(recording, source.span, settings)
        return events_under(each, pieces, recording, source.span)


def _score(events: Sequence[Event], source: Example, part: _Part) -> EventScore:
    first, last = part.times
    duration = math.ceil(last - first)
    return score_events(
        events, source.labels, start=first, duration=duration, unwatched=source.unwatched
    )


def _warn_of_unjudged(
    sources: Sequence[Example], before: Sequence[list[Event]], after: Sequence[list[Event]]
) -> None:
    """Weights that were shown little background may mark much, where no score can tell."""
    old, new = (
        sum(
            not is_watched(x, own.unwatched)
            for own, xs in zip(sources, each, strict=True)
            for x in xs
        )
        for each in (before, after)
    )
    if new > old:
        warnings.warn(
            f"In the time that was not watched, the adapted weights mark {new:,} events and the "
            f"shipped ones {old:,}. No score counts those, so review them before you rely on it.",
            stacklevel=3,
        )
