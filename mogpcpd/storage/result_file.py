"""Results in HDF5, with the settings and the version that made them."""

import io
import json
import math
import warnings
from dataclasses import asdict, dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.change import Change
from mogpcpd.clock import Clock
from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError
from mogpcpd.event import NOTICE, Event
from mogpcpd.result import Result, clock_of, found_regimes
from mogpcpd.samples import UnloadedKernel, as_inputs, first_date, kernel_identity, same_kernel
from mogpcpd.settings import Settings
from mogpcpd.version import __version__

from .provenance import Absent, Provenance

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
_INTERVAL: dict[str, type] = {"earliest": float, "latest": float}
"""Only the changes of hindsight have one."""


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
    provenance: Provenance
    model: str
    """Empty before version 3, which also has the first `inputs`."""
    inputs: np.ndarray | None = field(repr=False)
    first_date: datetime | None
    trace: dict[str, np.ndarray] | None = field(repr=False)
    scores: np.ndarray | None = field(default=None, repr=False)
    """As in an `Annotation`, where `annotate` wrote a file of version 3 or later."""
    hindsight: bool = False
    regimes: tuple[int, ...] | None = field(default=None, repr=False)
    """Each segment's, where hindsight found them."""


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
    with result.recording as recording:
        about, content = asdict(Provenance.of(recording, result.span)), io.BytesIO()
    with h5py.File(content, "w") as file:
        file.attrs.update(format=FORMAT, version=VERSION, mogpcpd=__version__, span=result.span)
        file["recording"] = json.dumps(about, default=_plain)
        file.attrs["model"] = result.model
        if result.inputs is not None:
            file["inputs"] = result.inputs
        if dated_from := clock_of(result).first_date:
            file.attrs["first_date"] = dated_from.isoformat()
        file["kernel"] = json.dumps(kernel_identity(result.kernel))
        file.create_group("settings").attrs.update(result.settings.given())
        columns = _CHANGE_COLUMNS | _TIMESTAMP | (_INTERVAL if result.hindsight else {})
        _write_rows(file.create_group("changes"), columns, result.changes)
        if regimes := found_regimes(result):
            file["regimes"] = regimes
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


def load_result(
    path: str | PathLike[str], source: Any, kernel: Any, inputs: Any
) -> tuple[Result, SavedResult]:
    """The result with its recording, and all else that the file holds."""
    path, saved = Path(path).expanduser(), read_result(path)
    if kernel is None:
        kernel = UnloadedKernel(saved.kernel) if isinstance(saved.kernel, dict) else saved.kernel
    elif not same_kernel(kernel, saved.kernel):
        raise InputError(f"{path} was made with another kernel. Give that one, or leave it out.")
    recording = saved.provenance.reopen(path, source)
    clock = Clock(recording, saved.inputs, saved.first_date)
    if inputs is not None:
        clock = Clock(recording, as_inputs(inputs, recording.n_samples, None), first_date(inputs))
    elif not isinstance(recording, Absent) and not all(
        math.isclose(change.time, clock.time_of(change.index)) for change in saved.changes
    ):
        warnings.warn(
            f"The changes of {path} are not on the recording's clock. If `detect` was given "
            "inputs, give them again as `inputs`.",
            stacklevel=3,
        )
    result = Result(
        changes=saved.changes,
        settings=saved.settings,
        span=saved.provenance.span,
        recording=recording,
        kernel=kernel,
        inputs=clock.inputs,
        trace=saved.trace,
        model=saved.model or f"Not recorded by mogpcpd {saved.version}, which found these changes.",
        hindsight=saved.hindsight,
        _first_date=clock.first_date,
        _regimes=saved.regimes,
    )
    return result, saved


def _read(file: h5py.File) -> SavedResult:
    about, events = json.loads(file["recording"][()]), file.get("events")
    settings = {name: np.asarray(value).item() for name, value in file["settings"].attrs.items()}
    about["span"], about["start_time"] = file.attrs["span"].tolist(), _date(about["start_time"])
    about.setdefault("times", [index / (about["rate"] or 1) for index in about["span"]])
    about = {name: tuple(own) if isinstance(own, list) else own for name, own in about.items()}
    details, stamp = (_EVENT_DETAILS, _TIMESTAMP) if file.attrs["version"] > 1 else ({}, {})
    columns = _EVENT_COLUMNS | details | stamp
    hindsight = "earliest" in file["changes"]
    changes = _read_rows(
        file["changes"], _CHANGE_COLUMNS | stamp | (_INTERVAL if hindsight else {})
    )
    return SavedResult(
        changes=[Change(**row) for row in changes],
        events=[Event(**row) for row in _read_rows(events, columns)] if events else None,
        age=events.attrs["age"] if events else None,
        annotating=json.loads(events.attrs.get("annotating", "{}")) if events else {},
        settings=Settings(**settings),
        kernel=json.loads(file["kernel"][()]),
        version=file.attrs["mogpcpd"],
        provenance=Provenance(**about),
        model=file.attrs.get("model", ""),
        inputs=file["inputs"][()] if "inputs" in file else None,
        first_date=_date(file.attrs.get("first_date")),
        trace={name: steps[()] for name, steps in file.get("trace", {}).items()} or None,
        scores=file["scores"][()] if "scores" in file else None,
        hindsight=hindsight,
        regimes=tuple(file["regimes"][()].tolist()) if "regimes" in file else None,
    )


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value.item()


def _date(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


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
