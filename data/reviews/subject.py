"""Tying a review to its recording, so that no decision is ever shown on another."""

import os
from pathlib import Path
from typing import Any

from mogpcpd.data.calendars import time_of
from mogpcpd.data.checksums import checksum_of_samples
from mogpcpd.data.errors import InputError
from mogpcpd.data.opening import open_recording
from mogpcpd.data.recording import Recording

from .document import Review, Subject, recording_of

_OPENING_VALUES = 2**15


def subject_of(recording: Recording, reading: dict[str, Any], path: Path) -> Subject:
    """For the review at `path`. `reading` holds the arguments that opened the recording."""
    assert recording.path
    try:
        place = os.path.relpath(recording.path, path.parent)
    except ValueError:  # another drive
        place = os.path.abspath(recording.path)
    length = min(max(_OPENING_VALUES // len(recording.channels), 1), recording.n_samples)
    return Subject(
        path=Path(place).as_posix().encode(errors="replace").decode(),
        reading=reading,
        channels=recording.channels,
        rate=recording.rate and float(recording.rate),
        start_time=recording.start_time,
        length=float(time_of(recording, recording.n_samples)),
        opening=length,
        checksum=checksum_of_samples(recording.read(0, length)),
    )


def difference(subject: Subject, recording: Recording) -> str:
    """Why this is not the subject, or nothing. It may have grown, or be read by other channels."""
    if subject.rate != recording.rate:
        return "its rate differs"
    if subject.start_time != recording.start_time:
        return "it begins at another time"
    if time_of(recording, recording.n_samples) < subject.length:
        return "it is shorter"
    comparable = subject.channels == recording.channels
    if comparable and not _opens_alike(subject, recording):
        return "its samples differ"
    return ""


def has_same_samples(subject: Subject, recording: Recording) -> bool:
    """Whatever rate each is read at."""
    count = round(subject.length * (subject.rate or 1))
    if (subject.channels, count) != (recording.channels, recording.n_samples):
        return False
    return _opens_alike(subject, recording)


def reopen(path: Path, review: Review) -> Recording:
    """The recording of the review at `path`."""
    if not (source := recording_of(path, review)).exists():
        raise InputError(f"{source}, the recording of {path}, is gone. Put it back, or beside it.")
    recording = open_recording(source, **review.recording.reading)
    if reason := difference(review.recording, recording):
        recording.close()
        raise InputError(f"{source} is not the recording of {path}: {reason}. Put that one back.")
    return recording


def _opens_alike(subject: Subject, recording: Recording) -> bool:
    return subject.checksum == checksum_of_samples(recording.read(0, subject.opening))
