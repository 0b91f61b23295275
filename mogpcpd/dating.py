"""Changes and events on the calendar of their recording."""

from dataclasses import replace
from typing import Any, TypeVar

from .change import Change
from .data.calendars import sample_at, time_of, timestamp_of
from .data.recording import Recording
from .event import Event

Finding = TypeVar("Finding", bound=Change | Event)


def dated(found: Finding, recording: Recording) -> Finding:
    """The change or event with its timestamp. A detector knows only samples and a rate."""
    fields: dict[str, Any]
    if isinstance(found, Change):
        fields = {
            "time": time_of(recording, found.index),
            "declared_time": time_of(recording, found.declared_index),
            "timestamp": timestamp_of(recording, found.index),
        }
    else:
        fields = {"timestamp": timestamp_of(recording, sample_at(recording, found.onset))}
    return replace(found, **fields)
