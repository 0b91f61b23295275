"""A file of detections against a file of labels."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.labels import LabelFile, read_label_file, seizures
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.regime_names import is_regime
from mogpcpd.data.seizure_names import is_seizure
from mogpcpd.data.spans import Span, between, total, watched_spans, within

from .changes import ChangeScore, default_margin, pool_changes, score_changes
from .events import EventScore, pool_events, score_events
from .names import NameScore, pool_names, score_names
from .truth import events_among


@dataclass(frozen=True, kw_only=True)
class Comparison:
    changes: ChangeScore
    events: EventScore | None
    """SzCORE's scores, where the detections are events."""
    names: NameScore | None = None
    """Where the detections are named segments."""
    margin: float
    in_samples: bool
    notes: tuple[str, ...] = ()


def read_detections(path: Path, recording: Recording | Path | None) -> LabelFile:
    """Any label file, or a result in HDF5."""
    if not is_result_file(path):
        return read_label_file(path, recording=recording)
    from mogpcpd.storage.result_file import read_result

    result = read_result(path)
    about = result.provenance
    file = LabelFile(
        labels=tuple(Label(change.time, 0.0, "change") for change in result.changes),
        kind="changes",
        declared=tuple(change.declared_time for change in result.changes),
        span=about.times,
        source=Path(about.source) if about.source else None,
        in_samples=about.rate is None,
        start_time=about.start_time,
    )
    if result.events is None:
        return file
    events = tuple(Label(event.onset, event.duration, "sz") for event in result.events)
    file = replace(file, labels=events, kind="events", declared=None, by_detector=True)
    if result.scores is None:
        return file
    spans = [(label.onset, label.onset + label.duration) for label in events]
    return replace(file, watched=tuple(watched_spans(result.scores, spans, about.times)))


def has_names(path: Path, file: LabelFile) -> bool:
    """Whether these detections are segments with names, and not with the numbers of regimes."""
    texts = {label.text for label in file.labels}
    spans = bool(texts) and all(label.duration and label.text for label in file.labels)
    if not spans or _events(file) or all(map(is_regime, texts)):
        return False
    if not all(text.isdecimal() for text in texts):
        return True
    # Activities may be numbered too, and then only a table's columns tell them from regimes.
    content = path.read_bytes() if path.is_file() else b"regime"
    return b"activity_confidence" in content or b"regime" not in content


def is_result_file(path: Path) -> bool:
    from mogpcpd.data.formats.sniff import sniff

    if not (path.is_file() and path.stat().st_size and sniff(path) == "hdf5"):
        return False
    import h5py

    from mogpcpd.storage.result_file import FORMAT

    try:
        with h5py.File(path, "r") as file:
            return str(file.attrs.get("format")) == FORMAT
    except OSError:
        # The reader of recordings says what is wrong with it.
        return False


def keep_only(file: LabelFile, words: Sequence[str] | None) -> LabelFile:
    """The labels whose text holds one of the words. They then lie on a background."""
    if not words:
        return file
    kept = tuple(x for x in file.labels if any(word.lower() in x.text.lower() for word in words))
    notes = file.notes
    if file.labels and not kept:
        texts = listing(dict.fromkeys(repr(label.text) for label in file.labels), 10)
        notes += (f"No label holds {' or '.join(map(repr, words))}. There are {texts}.",)
    return replace(file, labels=kept, kind="marks", declared=None, notes=notes)


def unwatched_spans(file: LabelFile, times: Span) -> list[Span]:
    """The parts of those times that a file of labels does not speak for."""
    spoken = within([times] if file.watched is None else file.watched, *(file.span or times))
    # A shorter gap comes of rounding.
    return [(a, b) for a, b in between(spoken, *times) if b - a >= 1]


def compare(
    found: LabelFile,
    truth: LabelFile,
    *,
    margin: float | None,
    length: float | None,
    only: Sequence[str] | None,
    named: bool = False,
) -> Comparison:
    """`length` is the recording's, where the files do not tell it. `named` is `has_names`."""
    about_seizures = truth.kind == "events" or bool(seizures(truth.labels))
    truth = keep_only(truth, only)
    start, stop = _common_span(found, truth, length)
    unwatched = unwatched_spans(truth, (start, stop))
    activities = truth.kind == "activities"
    margin = default_margin(activities=activities) if margin is None else margin
    changes = score_changes(
        _change_times(found, (start, stop)),
        truth.labels,
        margin=margin,
        start=start,
        duration=stop - start if math.isfinite(stop) else None,
        activities=activities,
        declared=found.declared,
        unwatched=unwatched,
    )
    if found.in_samples:
        changes = replace(changes, watched=math.nan)
    notes = list(truth.notes)
    if unwatched:
        seen = total(between(unwatched, start, stop))
        unit = "samples" if found.in_samples else "s"
        part = f"the {seen:,.0f} {unit}" if math.isfinite(seen) else "the parts"
        notes.append(
            f"The labels speak only for {part} that were watched. No detection elsewhere is "
            "false, and the rates are of that time."
        )
    if not math.isfinite(total(between(unwatched, start, stop))):
        notes.append(
            "Neither file states the recording's length, which covering and the rates of false "
            "alarms need. Give --recording or --duration."
        )

    events = None
    if found.kind == "events" or _events(found) or (about_seizures and not found.labels):
        true = _events(truth)
        if only:
            true += [label for label in truth.labels if not is_seizure(label)]
        if truth.labels and not true and not about_seizures:
            notes.append("No label names a seizure. Choose the labels that count with --only.")
        events = _score_events(_events(found), true, (start, stop), unwatched)
    names = score_names(found.labels, truth.labels) if named else None
    if names and names.times and not {x for x, _ in names.times} & {x.text for x in found.labels}:
        notes.append("The segments have none of the labels' names, so none can be right.")
    return Comparison(
        changes=changes,
        events=events,
        names=names if names and names.times else None,
        margin=margin,
        in_samples=found.in_samples,
        notes=tuple(notes),
    )


def pool(comparisons: Sequence[Comparison]) -> Comparison:
    events = [one.events for one in comparisons if one.events]
    names = [one.names for one in comparisons if one.names]
    margins = {one.margin for one in comparisons}
    return Comparison(
        changes=pool_changes(one.changes for one in comparisons),
        events=pool_events(events) if events else None,
        names=pool_names(names) if names else None,
        margin=margins.pop() if len(margins) == 1 else math.nan,
        in_samples=all(one.in_samples for one in comparisons),
    )


def warn_of_labels_outside(labels: Sequence[Label], length: float, name: object) -> None:
    outside = sum(x.onset > length or x.onset + x.duration < 0 for x in labels)
    if outside:
        warnings.warn(
            f"{outside:,} of {len(labels):,} labels lie outside {name}, which runs from 0 to "
            f"{length:g}. Check that they belong to it, and count seconds from its first sample.",
            stacklevel=2,
        )


def _common_span(found: LabelFile, truth: LabelFile, length: float | None) -> Span:
    spans = [span for span in (found.span, truth.span, length and (0.0, length)) if span]
    start = max((span[0] for span in spans), default=0.0)
    stop = min((span[1] for span in spans), default=math.inf)
    if start >= stop:
        raise InputError(
            f"The detections begin at {start:g}, after the labels or the recording have ended, "
            f"at {stop:g}. Give files of the same recording."
        )
    if found.span and truth.span and found.span[1] > truth.span[1] + 1:
        warnings.warn(
            f"The detections run to {found.span[1]:g} and the labels only to {truth.span[1]:g}, "
            "so the rest is not scored. Check that they are of the same recording.",
            stacklevel=3,
        )
    # A result's end may be that of a part that was chosen, so labels may well lie beyond it.
    whole = length or (truth.span and truth.span[1])
    if whole or all(label.onset > stop for label in truth.labels):
        warn_of_labels_outside(truth.labels, whole or stop, "the recording")
    if whole and not found.span:
        late = sum(label.onset > whole for label in found.labels)
        if late:
            warnings.warn(
                f"{late:,} of {len(found.labels):,} detections lie after the recording's end at "
                f"{whole:g}, and are not scored. Check that they are in seconds.",
                stacklevel=3,
            )
    return start, stop


def _change_times(found: LabelFile, span: Span) -> list[float]:
    spans = [label for label in found.labels if label.duration]
    if found.declared is not None or not spans:
        return [label.onset for label in found.labels]
    if found.kind == "activities":
        return sorted(label.onset for label in spans)[1:]
    edges = {round(edge, 6) for x in spans for edge in (x.onset, x.onset + x.duration)}
    instants = [label.onset for label in found.labels if not label.duration]
    return instants + [edge for edge in edges if span[0] < edge < span[1]]


def _events(file: LabelFile) -> list[Label]:
    return [] if file.kind == "changes" else events_among(file.labels)


def _score_events(
    events: Sequence[Label], true: Sequence[Label], times: Span, unwatched: Sequence[Span]
) -> EventScore:
    start, stop = times
    if unwatched and math.isinf(unwatched[-1][1]):
        stop = max(unwatched[-1][0], start + 1)
    if math.isfinite(stop):
        return score_events(events, true, start=start, duration=stop - start, unwatched=unwatched)
    # The counts do not depend on how long the recording runs after its last event.
    last = max((x.onset + x.duration for x in (*events, *true)), default=0.0)
    score = score_events(events, true, start=start, duration=max(last, 0) + 2, unwatched=unwatched)
    return EventScore(
        event=replace(score.event, seconds=math.nan), sample=replace(score.sample, seconds=math.nan)
    )
