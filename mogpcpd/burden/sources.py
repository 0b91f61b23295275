"""The results and reviewed tables that a summary is of."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.labels import LabelFile
from mogpcpd.data.labels.seizure_names import is_seizure
from mogpcpd.data.spans import Span, merge, within
from mogpcpd.evaluation.files import read_detections
from mogpcpd.evaluation.subjects import subject_of
from mogpcpd.evaluation.truth import events_among

# A browser numbers a file that is saved twice.
_KEPT = re.compile(r"(?P<stem>.+)_kept( ?\(\d+\))?\.tsv", re.I)
_RESULT = re.compile(r"(?P<stem>.+)_events\.(tsv|csv|jsonl?|h5|hdf5|txt|edf)", re.I)


@dataclass(frozen=True, kw_only=True)
class Source:
    """One recording's events. Times are seconds from its first sample."""

    name: str
    patient: str
    events: list[Span]
    watched: list[Span] | None
    """None where the file does not say."""
    start_time: datetime | None
    reviewed: str
    """One of "yes", "no" and "unknown"."""
    notes: tuple[str, ...] = ()
    """What was guessed or passed over."""


def find_files(paths: Sequence[Path]) -> tuple[dict[str, Path], list[str]]:
    """A file for each recording, by name, and notes. A reviewed table stands in for its result."""
    paths = [Path(os.path.abspath(path.expanduser())) for path in paths]
    files = sorted({file for path in paths for file in _files_in(path)})
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in paths])
    results: dict[Path, Path] = {}
    kept: dict[Path, Path] = {}
    for file in files:
        own = kept if _KEPT.fullmatch(file.name) else results
        named = _KEPT.fullmatch(file.name) or _RESULT.fullmatch(file.name)
        name = file.relative_to(root).with_name(named["stem"] if named else file.stem)
        if own.setdefault(name, file) != file:
            raise InputError(
                f"{own[name]} and {file.name} are of one recording, which would count twice. "
                "Move one away, or name the files."
            )
    notes, chosen = [], dict(results)
    for name, file in kept.items():
        alike = [name] if name in results else [x for x in results if x.name == name.name]
        if len(alike) == 1 and (alike[0] == name or alike[0] not in kept):
            name = alike[0]
            notes.append(f"{file.name} stands in for {results[name].name}, as its review.")
        chosen[name] = file
    return {name.as_posix(): file for name, file in sorted(chosen.items())}, notes


def _files_in(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the name.")
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in path.rglob("*")
        if (_KEPT.fullmatch(file.name) or _RESULT.fullmatch(file.name)) and file.is_file()
        if not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
    ]
    if not files:
        raise InputError(
            f"{path} holds no NAME_events.tsv and no NAME_kept.tsv. Give the folder that "
            "`mogpcpd annotate --out` wrote, or name the files."
        )
    return files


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
            "a reviewed table."
        )
    span = file.span or (duration and (0.0, duration)) or None
    events = _events(file, path)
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
    is_kept = reviewed or _KEPT.fullmatch(path.name)
    return Source(
        name=name,
        patient=_patient(name, patient),
        events=events,
        watched=within(merge([*watched, *events]), *span) if span and watched is not None else None,
        start_time=file.start_time,
        reviewed="yes" if is_kept else "no" if file.by_detector else "unknown",
        notes=tuple(f"{path.name}: {note}" for note in (*file.notes, *_passed_over(file))),
    )


def _passed_over(file: LabelFile) -> list[str]:
    """The other labels of a file that has seizures. One with none gets a warning instead."""
    names = dict.fromkeys(repr(x.text) for x in file.labels if x.text and not is_seizure(x))
    if names and events_among(file.labels):
        return [f"Not counted as seizures: {listing(names, 5)}."]
    return []


def _events(file: LabelFile, path: Path) -> list[Span]:
    labels = events_among(file.labels)
    if file.labels and not labels:
        names = listing(dict.fromkeys(repr(label.text) for label in file.labels), 5)
        warnings.warn(f"{path}: no label is named sz or seizure. There are {names}.", stacklevel=3)
    if instants := sum(not label.duration for label in labels):
        warnings.warn(
            f"{path}: {instants} of {len(labels)} seizures have no duration, and add no seconds.",
            stacklevel=3,
        )
    # A viewer may mark one seizure once on each channel.
    return merge((label.onset, label.onset + label.duration) for label in labels)


def _patient(name: str, pattern: str | None) -> str:
    if pattern is None:
        return subject_of(name)
    try:
        found = re.search(pattern, name)
    except re.error as error:
        raise InputError(
            f"--patient {pattern} is no regular expression ({error}). Mend it."
        ) from error
    if not (found and found[0]):
        raise InputError(f"--patient {pattern} matches nothing in {name}. Change the pattern.")
    return found[0]
