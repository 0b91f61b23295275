"""What `annotate` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mogpcpd.data import Label
from mogpcpd.data.calendars import time_of
from mogpcpd.data.spans import watched_spans
from mogpcpd.event import Event
from mogpcpd.result import Result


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
