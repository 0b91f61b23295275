"""Results in HDF5, with the settings and the version that made them."""

import io
import json
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.change import Change
from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.calendars import time_of
from mogpcpd.data.errors import InputError
from mogpcpd.event import NOTICE, Event
from mogpcpd.result import Result
from mogpcpd.samples import kernel_identity
from mogpcpd.settings import Settings
from mogpcpd.version import __version__

FORMAT = "mogpcpd-result"
VERSION = 3
# A column of `object` holds JSON text: lists of any length, and any letter that a name may have.
_CHANGE_COLUMNS: dict[str, type] = {
    "index": int,
    "time": float,
    "declared_index": int,
    "declared_time": float,
    "score": float,
    "channels": object,
    "kind": str,
    "band": object,
}
_EVENT_COLUMNS: dict[str, type] = {
    "onset": float,
    "duration": float,
    "confidence": float,
    "channels": object,
}
_EVENT_DETAILS: dict[str, type] = {
    "declared_time": object,
    "ongoing": object,
    "reason": object,
    "pattern": object,
}
_TIMESTAMP: dict[str, type] = {"timestamp": datetime}
"""Version 1 has neither this nor the events' details."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedResult:
    """What `read_result` finds in a file. The samples are not stored."""

    changes: list[Change]
    events: list[Event] | None
    """The seizure candidates, where `annotate` wrote the file."""
    age: str | None
    annotating: dict[str, Any]
    """The annotator's own settings and weights, where they were given."""
    settings: Settings
    kernel: Any
    """None, a name, or the classes and parameter values of a kernel object."""
    version: str
    """The version of mogpcpd that found the changes."""
    source: str | None
    channels: tuple[str, ...]
    rate: float | None
    start_time: datetime | None
    span: tuple[int, int]
    times: tuple[float, float]
    """The span as the changes' times count it."""
    trace: dict[str, np.ndarray] | None = field(repr=False)
    scores: np.ndarray | None = field(default=None, repr=False)
    """As in an `Annotation`, where `annotate` wrote a file of version 3 or later."""


def save_result(
    result: Result,
    path: str | PathLike[str],
    *,
    events: list[Event] | None = None,
    age: str | None = None,
    annotating: dict[str, Any] | None = None,
    scores: np.ndarray | None = None,
    overwrite: bool = False,
) -> None:
    """Write the result, with any seizure candidates and their seconds' scores, atomically."""
    source, path = result.recording.path, Path(path).expanduser()
    if source and source.exists() and path.exists() and source.samefile(path):
        raise InputError(f"{path} is the recording itself. Write to another file.")
    with atomic_write(path, overwrite=overwrite) as draft:
        chosen = {"age": age, "annotating": json.dumps(annotating or {})}
        draft.write_bytes(_encode(result, events, scores, chosen))


def _encode(
    result: Result, events: list[Event] | None, scores: np.ndarray | None, chosen: dict[str, Any]
) -> bytes:
    """The bytes of a result file."""
    recording, content = result.recording, io.BytesIO()
    about = {
        "source": recording.path and str(recording.path),
        "channels": recording.channels,
        "rate": recording.rate and float(recording.rate),
        "start_time": recording.start_time and recording.start_time.isoformat(),
        "times": [float(time_of(recording, index)) for index in result.span],
        "notes": recording.notes,
    }
    with h5py.File(content, "w") as file:
        file.attrs.update(format=FORMAT, version=VERSION, mogpcpd=__version__, span=result.span)
        file["recording"] = json.dumps(about)
        file["kernel"] = json.dumps(kernel_identity(result.kernel))
        file.create_group("settings").attrs.update(result.settings.given())
        _write_rows(file.create_group("changes"), _CHANGE_COLUMNS | _TIMESTAMP, result.changes)
        if events is not None:
            columns = _EVENT_COLUMNS | _EVENT_DETAILS | _TIMESTAMP
            _write_rows(file.create_group("events"), columns, events)
            file["events"].attrs.update(chosen, notice=NOTICE)
        if scores is not None:
            file.create_dataset("scores", data=scores, compression="gzip" if len(scores) else None)
        for name, steps in (result.trace or {}).items():
            file[f"trace/{name}"] = steps
    return content.getvalue()


def read_result(path: str | PathLike[str]) -> SavedResult:
    """Read what `Result.save` or `--out FILE.h5` wrote."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the name.")
    foreign = InputError(f"{path} is not a mogpcpd result. Give a file that Result.save wrote.")
    if not h5py.is_hdf5(path):
        raise foreign
    try:
        with h5py.File(path, "r") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise foreign
            if (version := file.attrs["version"]) > VERSION:
                raise InputError(
                    f"{path} is a result of version {version}, and this mogpcpd reads up to "
                    f"{VERSION}. Upgrade mogpcpd."
                )
            return _read(file)
    except InputError:
        raise
    except (KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Copy it, or run again.") from error


def _read(file: h5py.File) -> SavedResult:
    about, events = json.loads(file["recording"][()]), file.get("events")
    settings = {name: np.asarray(value).item() for name, value in file["settings"].attrs.items()}
    start, stop = file.attrs["span"].tolist()
    first, last = about.get("times", [index / (about["rate"] or 1) for index in (start, stop)])
    details, stamp = (_EVENT_DETAILS, _TIMESTAMP) if file.attrs["version"] > 1 else ({}, {})
    columns = _EVENT_COLUMNS | details | stamp
    return SavedResult(
        changes=[Change(**row) for row in _read_rows(file["changes"], _CHANGE_COLUMNS | stamp)],
        events=[Event(**row) for row in _read_rows(events, columns)] if events else None,
        age=events.attrs["age"] if events else None,
        annotating=json.loads(events.attrs.get("annotating", "{}")) if events else {},
        settings=Settings(**settings),
        kernel=json.loads(file["kernel"][()]),
        version=file.attrs["mogpcpd"],
        source=about["source"],
        channels=tuple(about["channels"]),
        rate=about["rate"],
        start_time=about["start_time"] and datetime.fromisoformat(about["start_time"]),
        span=(start, stop),
        times=(first, last),
        trace={name: steps[()] for name, steps in file.get("trace", {}).items()} or None,
        scores=file["scores"][()] if "scores" in file else None,
    )


def _write_rows(group: h5py.Group, columns: dict[str, type], rows: list[Any]) -> None:
    for name, kind in columns.items():
        values = [getattr(row, name) for row in rows]
        if kind is datetime:
            values = [value.isoformat() if value else "" for value in values]
        cells = [json.dumps(value) for value in values] if kind is object else values
        group[name] = np.array(cells, kind if kind in (int, float) else h5py.string_dtype())


def _read_rows(group: h5py.Group, columns: dict[str, type]) -> list[dict[str, Any]]:
    table = [[_value(cell, kind) for cell in group[name][()]] for name, kind in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*table, strict=True)]


def _value(cell: Any, kind: type) -> Any:
    if kind is object:
        value = json.loads(cell)
        return tuple(value) if isinstance(value, list) else value
    if kind is datetime:
        return datetime.fromisoformat(cell.decode()) if cell else None
    return cell.decode() if kind is str else kind(cell)
