"""Any label file, told by its content."""

import math
import os
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from pathlib import Path

from mogpcpd.data.calendars import time_of
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.sniff import sniff
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.regime_names import regime_name
from mogpcpd.data.reviews.document import is_review
from mogpcpd.data.seizure_names import seizures
from mogpcpd.data.spans import between

from . import chb_mit, hasc, helsinki
from .delimited import read_table
from .json_labels import read_json
from .label_file import UNREVIEWED, LabelFile
from .moments import Opener, from_1970, from_origin, on_clock
from .reviewed import read_reviewed
from .text import read_text
from .times import read_times

Source = Recording | str | os.PathLike[str] | None
# Gaps and overlaps between activities, as a share of their length.
_MOST_GAP = 0.25


def read_labels(
    path: str | os.PathLike[str], *, recording: Source = None, expert: str | None = None
) -> list[Label]:
    """The labels in a file, in seconds from the recording's first sample.

    `recording` gives dated labels their clock, and by its name picks a Helsinki baby or a CHB-MIT
    entry. `expert` is for Helsinki: "A", "B", "C", "consensus" (all three), "majority" or "any".
    """
    return list(read_label_file(path, recording=recording, expert=expert).labels)


def read_label_file(
    path: str | os.PathLike[str], *, recording: Source = None, expert: str | None = None
) -> LabelFile:
    """What `read_labels` gives, with all else that the file says."""
    path = Path(path).expanduser()
    if path.is_dir():
        if not helsinki.expert_files(path):
            raise InputError(f"{path} is a folder with no Helsinki labels. Give a label file.")
        return helsinki.read_helsinki(path, _path_of(recording), expert)
    if is_review(path):
        return read_reviewed(path)
    # An empty file is a list of no times, and a pipe can be read only once.
    format = sniff(path) if path.is_file() and path.stat().st_size else "text"
    text = read_text(path) if format == "text" else None
    if text is not None and helsinki.is_helsinki(text):
        return helsinki.read_helsinki(path, _path_of(recording), expert)
    if expert is not None:
        raise InputError(f"{path} is not a Helsinki file, so it has no experts. Leave that out.")
    opener = cache(lambda: _open_if_possible(recording))
    if text is not None:
        return _find_activities(_without_unreviewed(_read_text(path, text, recording, opener)))
    if format == "edf":
        return _find_activities(_without_unreviewed(_read_edf(path, opener)))
    if format in ("hdf5", "mne") and (own := _open(path)):
        return _find_activities(
            LabelFile(labels=own.labels, span=_span(own), source=path, start_time=own.start_time)
        )
    if format == "npy":
        raise InputError(f"{path} is a NumPy file. Save the times as text, one a line.")
    raise InputError(
        f"{path} is not a label file. Save the labels as CSV, with onset and duration."
    )


def _without_unreviewed(file: LabelFile) -> LabelFile:
    """The spans that a review's export marks so are time that it does not speak for."""
    skipped = [(x.onset, x.onset + x.duration) for x in file.labels if x.text == UNREVIEWED]
    if not skipped:
        return file
    labels = tuple(label for label in file.labels if label.text != UNREVIEWED)
    watched = between(skipped, *(file.span or (0.0, math.inf)))
    return replace(file, labels=labels, watched=tuple(watched), kind="events")


def _find_activities(file: LabelFile) -> LabelFile:
    """Named spans that nearly fill their time, as a hypnogram's do, are activities."""
    labels = sorted(file.labels, key=lambda label: label.onset)
    if file.kind != "marks" or not labels or seizures(labels):
        return file
    if not all(label.duration and label.text for label in labels):
        return file
    gaps = [b.onset - a.onset - a.duration for a, b in pairwise(labels)]
    fills = sum(map(abs, gaps)) < _MOST_GAP * sum(label.duration for label in labels)
    several = len({label.text for label in labels}) > 1 or labels[0].text == regime_name(1)
    return replace(file, kind="activities") if fills and several else file


def _read_edf(path: Path, opener: Opener) -> LabelFile:
    from mogpcpd.data.formats.edf.annotations import read_timeline
    from mogpcpd.data.formats.edf.header import read_header

    header = read_header(path)
    timeline = read_timeline(header)
    if header.signals:
        if not header.annotations:
            raise InputError(f"{path} is plain EDF, with no annotations. Give its label file.")
        record, time = timeline.runs[-1]
        length = time + (header.n_records - record) * header.record_seconds
        return LabelFile(
            labels=timeline.labels, span=(0.0, length), source=path, start_time=header.start_time
        )
    file = LabelFile(labels=timeline.labels)
    if header.start_time is None:
        return file
    return from_origin(file, header.start_time + timedelta(seconds=timeline.delay), opener)


def _read_text(path: Path, text: str, recording: Source, opener: Opener) -> LabelFile:
    if text.lstrip().startswith(("{", "[")):
        return read_json(path, text)
    if chb_mit.is_summary(text):
        return chb_mit.read_summary(path, text, _path_of(recording))
    if hasc.is_hasc(path, text):
        # A result names its recording as it was typed, perhaps in another folder.
        lost = isinstance(recording, str | os.PathLike) and not os.path.exists(recording)
        beside = hasc.find_signal(path, text) if recording is None or lost else None
        signal = _open(beside or recording)
        if signal is None:
            raise InputError(
                f"{path} is on the clock of its recording, which does not lie beside it. "
                "Name the recording (--recording)."
            )
        file = hasc.read_hasc(path, text, signal.clock_start or 0.0)
        labels = tuple(on_clock(label, signal) for label in file.labels)
        return replace(file, labels=labels, span=_span(signal), source=signal.path)
    file = read_table(path, text, opener) or read_times(path, text, opener)
    if origin := _mne_origin(path, text):
        return from_origin(file, origin, opener)
    return from_1970(file, opener)


def _mne_origin(path: Path, text: str) -> datetime | None:
    if not (stated := re.search(r"(?m)^# *orig_time *: *(\S.*)", text[:1000])):
        return None
    try:
        return datetime.fromisoformat(stated[1].strip()).replace(tzinfo=UTC)
    except ValueError:
        raise InputError(f"The orig_time of {path} is not a date. Mend or remove it.") from None


def _span(recording: Recording) -> tuple[float, float]:
    return 0.0, time_of(recording, recording.n_samples)


def _path_of(recording: Source) -> Path | None:
    if isinstance(recording, Recording):
        return recording.path
    return None if recording is None else Path(recording)


def _open_if_possible(recording: Source) -> Recording | None:
    """A result may name a recording that has moved. Most labels can do without its clock."""
    try:
        return _open(recording)
    except InputError:
        return None


def _open(recording: Source) -> Recording | None:
    if recording is None or isinstance(recording, Recording):
        return recording
    from mogpcpd.data.opening import open_recording

    with open_recording(recording) as opened:
        return opened
