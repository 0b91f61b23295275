"""Running an annotator over a whole recording."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from mogpcpd.data import Label, open_recording
from mogpcpd.data.calendars import time_of
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.data.spans import watched_spans
from mogpcpd.dating import dated
from mogpcpd.detection import conclude, detector_for, require_values, span_of
from mogpcpd.event import Event
from mogpcpd.result import Result

from .annotator import Annotator
from .settings import SeizureSettings, gather


@dataclass(frozen=True, kw_only=True)
class Annotation:
    """The seizure candidates of one recording: a research aid, not a medical device."""

    events: list[Event]
    """In order of onset. No two overlap."""
    result: Result
    """The changes and segments, as `detect` gives them."""
    age: str = "adult"
    """The settings that were used: "adult" or "neonate"."""
    scores: np.ndarray = field(
        default_factory=lambda: np.empty(0, np.float32), compare=False, repr=False
    )
    """The score of each second from the recording's first sample, or NaN where it was not watched.
    At the default sensitivity, events begin above 0."""

    @property
    def watched(self) -> list[tuple[float, float]]:
        """The start and end of each stretch in which some channel had a signal, or an event."""
        first, last = (time_of(self.result.recording, index) for index in self.result.span)
        events = [(event.onset, event.onset + event.duration) for event in self.events]
        return watched_spans(self.scores, events, (float(first), float(last)))

    def to_mne(self) -> Any:
        """The events as `mne.Annotations`, for `raw.set_annotations`, also after a crop."""
        from mogpcpd.data.formats.mne_io.raw import to_annotations

        labels = [Label(event.onset, event.duration, "sz") for event in self.events]
        channels = [event.channels for event in self.events]
        return to_annotations(labels, channels, self.result.recording)


def annotate(
    source: Any,
    *,
    age: str = "adult",
    sensitivity: float | None = None,
    min_duration: float | None = None,
    rate: float | None = None,
    channels: Sequence[str | int] | None = None,
    exclude: Sequence[str | int] | None = None,
    dataset: str | None = None,
    montage: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    false_alarm_interval: float | None = None,
    min_segment: float | None = None,
    config: str | PathLike[str] | None = None,
    device: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Annotation:
    """Find seizure candidates in an EEG: a path, MNE Raw, array [time, channel] or table.

    This is a research aid, not a medical device. It is an `Annotator` run over the recording, and
    gives the events as they were when they ended.

    >>> import numpy as np
    >>> times = np.arange(200 * 100) / 100
    >>> eeg = np.random.default_rng(0).normal(size=len(times))
    >>> eeg += 5 * np.sin(2 * np.pi * 4 * times) * ((100 <= times) & (times < 130))
    >>> [(event.onset, event.duration) for event in annotate(eeg, rate=100).events]
    [(100.0, 30.0)]

    Args:
        age, sensitivity, min_duration, config: As for `Annotator`.
        false_alarm_interval, min_segment: As for `Annotator`.

    The other options are those of `detect`.
    """
    settings = SeizureSettings.of(age, **gather(age, sensitivity, config, min_duration))
    with open_recording(source, channels, dataset, rate, exclude=exclude, montage=montage) as eeg:
        first, last = span = span_of(eeg, start, stop)
        detector = detector_for(
            eeg,
            first,
            preset="eeg",
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
            config=config,
            device=device,
        )
        annotator = Annotator._around(detector, settings)
        for chunk in chunks_and_gaps(eeg, *span):
            annotator._update(chunk, wait=False)
            if progress:
                progress(annotator.n_samples, last - first)
        require_values(detector, eeg)
        annotator.finish()
        return annotation_of(annotator, conclude(detector, eeg, span))


def annotation_of(annotator: Annotator, result: Result) -> Annotation:
    """What the annotator has found so far in the result's recording."""
    recording = result.recording
    annotator._add_notes(recording)
    return Annotation(
        events=[dated(event, recording) for event in annotator.events],
        result=result,
        age=annotator._settings.age.name,
        scores=annotator._scores(max(recording.n_samples, result.span[1])),
    )
