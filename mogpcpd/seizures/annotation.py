"""What `annotate` returns."""

from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from mogpcpd.data import Label
from mogpcpd.data.calendars import time_of
from mogpcpd.data.errors import InputError
from mogpcpd.data.spans import watched_spans
from mogpcpd.event import NOTICE, Event
from mogpcpd.result import Result, as_html, clock_of, finding_table

if TYPE_CHECKING:
    from pandas import DataFrame

_COLUMNS = ("onset", "timestamp", "duration", "confidence", "channels", "declared_time", "reason")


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
        if not len(self.scores):
            return [(float(first), float(last))]
        events = [(event.onset, event.onset + event.duration) for event in self.events]
        return watched_spans(self.scores, events, (float(first), float(last)))

    def event_table(self) -> "DataFrame":
        """A row an event, with its `timestamp` where the source has a calendar."""
        return finding_table(self.events, _COLUMNS, dated=clock_of(self.result).is_dated)

    def to_mne(self) -> Any:
        """The events as `mne.Annotations`, for `raw.set_annotations`, also after a crop."""
        from mogpcpd.data.formats.mne_io.raw import to_annotations

        labels = [Label(event.onset, event.duration, "sz") for event in self.events]
        channels = [event.channels for event in self.events]
        return to_annotations(labels, channels, self.result.recording)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the events, scores and changes as HDF5, as `annotate --out FILE.h5` does."""
        from mogpcpd.storage.result_file import save_result

        found: dict[str, Any] = {"events": self.events, "age": self.age, "scores": self.scores}
        save_result(self.result, path, overwrite=overwrite, **found)

    @classmethod
    def load(cls, path: str | PathLike[str], *, source: Any = None) -> "Annotation":
        """Open a result file that has events, as `Result.load` does. An old one has no `scores`."""
        from mogpcpd.storage.result_file import load_result

        result, saved = load_result(path, source, None, None)
        if saved.events is None:
            raise InputError(f"{path} holds changes, and no events. Open it with Result.load.")
        scores = np.empty(0, np.float32) if saved.scores is None else saved.scores
        return cls(events=saved.events, result=result, age=saved.age or "adult", scores=scores)

    def _repr_html_(self) -> str:
        return as_html(self.result, "seizure candidate", self.event_table(), NOTICE)
