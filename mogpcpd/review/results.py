"""Results that `detect` or `annotate` wrote earlier, as a review's proposals."""

import zlib
from pathlib import Path
from typing import Any

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.recording import Recording
from mogpcpd.data.reviews.document import Kind, Proposal, is_review
from mogpcpd.data.spans import merge
from mogpcpd.evaluation.files import is_result_file, read_detections
from mogpcpd.evaluation.truth import events_among
from mogpcpd.seizures import Annotation
from mogpcpd.storage.result_file import load_result, read_result

from .proposals import Found, found_events, found_segments, segments_between

# The columns that only our own tables have.
_MARKS, _HEAD_BYTES = (b"declared_time", b"eventType", b"dominant_frequency", b'"mogpcpd"'), 2**12
_TABLES = (".csv", ".tsv", ".json", ".jsonl")


def is_result(path: Path) -> bool:
    if path.suffix.lower() in (".h5", ".hdf5"):
        return is_result_file(path)
    if path.suffix.lower() not in _TABLES or not path.is_file() or is_review(path):
        return False
    with read_errors(path), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return any(mark in head for mark in _MARKS)


def checksum_of(path: Path) -> int:
    with read_errors(path):
        return zlib.crc32(path.read_bytes())


def recording_named_in(path: Path) -> Path | None:
    return read_detections(path, None).source


def how_it_was_made(path: Path) -> tuple[Kind, dict[str, Any], dict[str, Any]]:
    """The kind of its entries, the options of reading, and those of the analysis."""
    if not is_result_file(path):
        file = read_detections(path, None)
        if file.kind in ("changes", "activities"):
            return "segments", {}, {}
        return "events", {}, {"settings": {"preset": "eeg"}}
    saved = read_result(path)
    about = saved.provenance
    options = about.options or load_result(path, None, None, None)[0].recording._options or {}
    reading = {name: value for name, value in options.items() if value is not None}
    analysis: dict[str, Any] = {"settings": {"preset": saved.settings.preset}}
    if saved.events is None:
        return "segments", reading, analysis
    analysis |= {"age": saved.age, "annotating": saved.annotating}
    return "events", reading, analysis | dict(zip(("start", "stop"), about.times, strict=True))


def found_in(path: Path, recording: Recording, kind: Kind) -> Found:
    if is_result_file(path):
        if kind == "events":
            return found_events(Annotation.load(path, source=recording.path))
        return found_segments(load_result(path, recording.path, None, None)[0], None)
    file = read_detections(path, recording)
    span = file.span or (0.0, recording.n_samples / (recording.rate or 1))
    if kind == "events":
        events = events_among(file.labels)
        if not all(label.duration for label in events):
            raise InputError(f"{path} has events with no length. Give it as --labels instead.")
        spans = merge((x.onset, round(x.onset + x.duration, 6)) for x in events)
        proposed = [Proposal(onset=onset, end=end, name="sz") for onset, end in spans]
        return Found(span=span, watched=file.watched or (span,), proposed=proposed)
    starts = {label.onset: label.text if label.duration else "" for label in file.labels}
    return segments_between(recording, span, starts)
