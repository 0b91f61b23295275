"""One recording's seizures, from its result or its reviewed table."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

from mogpcpd.data import open_recording
from mogpcpd.data.clocks.wall import WallClock
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.labels import LabelFile
from mogpcpd.data.reviews.document import is_review, read_review
from mogpcpd.data.reviews.entries import how_far_reviewed
from mogpcpd.data.seizure_names import is_seizure
from mogpcpd.data.spans import Span, merge, within
from mogpcpd.evaluation.files import read_detections
from mogpcpd.evaluation.truth import events_among

from .files import FOR_MOTION, is_kept, patient_of


@dataclass(frozen=True, kw_only=True)
class Source:
    """One recording's events. Times are seconds from its first sample."""

    name: str
    patient: str
    events: list[Span]
    watched: list[Span] | None
    """None where the file does not say."""
    start_time: datetime | None
    recording: Path | None
    """The one that the file names."""
    reviewed: str
    """One of "yes", "partly", "no" and "unknown"."""
    notes: tuple[str, ...] = ()
    """What was guessed or passed over."""

    def wall_clock(self, zone: tzinfo | None) -> WallClock:
        """A result holds only the start. The recording's own stamps may show summer time."""
        if self.start_time and self.recording and not zone:
            with suppress(InputError), open_recording(self.recording) as recording:
                if recording.start_time == self.start_time:
                    return WallClock.of(recording)
        length = max((end for _, end in self.watched or self.events), default=0.0)
        return WallClock.starting(self.start_time, length, zone)


def read_source(
    name: str,
    path: Path,
    *,
    duration: float | None = None,
    patient: str | None = None,
    reviewed: bool = False,
) -> Source:
    """The `duration` is for a file that states none, and `patient` is a pattern to find."""
    file = read_detections(path, None)
    # Only JSON lines say by an empty file that nothing was found.
    if path.is_file() and not path.stat().st_size and path.suffix.lower() != ".jsonl":
        raise InputError(f"{path} is empty. Write it again, or move it away.")
    if file.kind in ("changes", "activities"):
        raise InputError(
            f"{path} holds {file.kind}, and no seizures. Give what `mogpcpd annotate` wrote, or "
            f"a reviewed table. {FOR_MOTION}"
        )
    span = file.span or (duration and (0.0, duration)) or None
    # A reader was told which names count, so other names are no sign of a mistake.
    passed_over = _passed_over(file) if events_among(file.labels) or is_review(path) else []
    events = _events(file, path, warn=not passed_over)
    if span and (outside := sum(a >= span[1] or b < span[0] for a, b in events)):
        warnings.warn(
            f"{path}: {outside} of {len(events)} events lie outside the {span[0]:g} to "
            f"{span[1]:g} s that were watched, and are not counted.",
            stacklevel=2,
        )
    if span:
        events = [
            (max(a, span[0]), min(b, span[1])) for a, b in events if a < span[1] and b >= span[0]
        ]
    watched = [span] if span and file.watched is None else file.watched
    return Source(
        name=name,
        patient=patient_of(name, patient),
        events=events,
        watched=within(merge([*watched, *events]), *span) if span and watched is not None else None,
        start_time=file.start_time,
        recording=file.source,
        reviewed="yes" if reviewed else _reviewed(path, file),
        notes=tuple(f"{path.name}: {note}" for note in (*file.notes, *passed_over)),
    )


def _reviewed(path: Path, file: LabelFile) -> str:
    if is_review(path):
        return how_far_reviewed(read_review(path))
    return "yes" if is_kept(path) else "no" if file.by_detector else "unknown"


def _passed_over(file: LabelFile) -> list[str]:
    names = dict.fromkeys(repr(x.text) for x in file.labels if x.text and not is_seizure(x))
    return [f"Not counted as seizures: {listing(names, 5)}."] * bool(names)


def _events(file: LabelFile, path: Path, *, warn: bool) -> list[Span]:
    labels = events_among(file.labels)
    if warn and file.labels and not labels:
        names = listing(dict.fromkeys(repr(label.text) for label in file.labels), 5)
        warnings.warn(f"{path}: no label is named sz or seizure. There are {names}.", stacklevel=3)
    if instants := sum(not label.duration for label in labels):
        warnings.warn(
            f"{path}: {instants} of {len(labels)} seizures have no duration, and add no seconds.",
            stacklevel=3,
        )
    # A viewer may mark one seizure once on each channel.
    return merge((label.onset, label.onset + label.duration) for label in labels)
