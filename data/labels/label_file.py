"""What a label file holds."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from mogpcpd.data.recording import Label

# The version of the JSON that mogpcpd writes.
JSON_VERSION = 1
UNREVIEWED = "unreviewed"
"""The label of time that is not background, in a format that has no other way to say so."""


@dataclass(frozen=True, kw_only=True)
class LabelFile:
    """Labels, and what their file says of them. Times count from the recording's first sample."""

    labels: tuple[Label, ...]
    """The marked instants and spans."""
    kind: Literal["marks", "changes", "events", "activities"] = "marks"
    """One of "changes"; "events", which lie on a background; "activities", which fill the time;
    and "marks", of which the file says no more."""
    declared: tuple[float, ...] | None = None
    """When a detector declared each label."""
    span: tuple[float, float] | None = None
    """The stretch of the recording that the file speaks for."""
    source: Path | None = None
    """The recording that the file names."""
    in_samples: bool = False
    """The recording has no rate, so the times are sample numbers."""
    serves_many: bool = False
    """The file holds the labels of many recordings, and these are one's."""
    notes: tuple[str, ...] = ()
    """What the reader guessed or passed over, a sentence each."""
    watched: tuple[tuple[float, float], ...] | None = None
    """The parts of the span that were looked at, where the file tells them."""
    start_time: datetime | None = None
    """Of the recording's first sample, where the file states it."""
    by_detector: bool = False
    """It gives confidences, as a detector does, or has a column for them and no event."""
