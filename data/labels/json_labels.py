"""Our own JSON and JSON lines, and a JSON list of times."""

import json
import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label

from .label_file import JSON_VERSION, LabelFile

_LISTS = ("changes", "events", "segments")


def read_json(path: Path, text: str) -> LabelFile:
    values = _parse(path, text)
    first = values[0]
    try:
        if len(values) == 1 and isinstance(first, list):
            return _read_items(path, first, None, {})
        name = next((name for name in _LISTS if name in first), None)
        if name is None:
            return _read_items(path, values, None, {})
        if len(values) > 1:
            raise InputError(f"{path} holds {len(values)} results. Give a file with one.")
        if first.get("version", JSON_VERSION) > JSON_VERSION:
            raise InputError(
                f"{path} has version {first['version']}, and this mogpcpd reads up to "
                f"{JSON_VERSION}. Upgrade mogpcpd."
            )
        return _read_items(path, first[name], name, first)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is JSON, but not of labels. Give the output of `mogpcpd detect` or "
            "`mogpcpd annotate`, or a list of times in seconds."
        ) from error


def _parse(path: Path, text: str) -> list[Any]:
    """Every JSON value in the text: one, or one a line."""
    decoder, values, position = json.JSONDecoder(), [], 0
    try:
        while position < len(text):
            if text[position].isspace():
                position += 1
            else:
                value, position = decoder.raw_decode(text, position)
                values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: the JSON is broken or cut short ({error.msg}). "
            "Write the file again."
        ) from error
    return values


def _read_items(path: Path, items: list[Any], name: str | None, about: dict[str, Any]) -> LabelFile:
    records = [item if isinstance(item, dict) else {"time": item} for item in items]
    # A live run gives an event twice. If it broke off, the first is all there is.
    records = [
        record
        for record, later in zip(records, [*records[1:], {}], strict=False)
        if not (record.get("ongoing") and later.get("onset") == record.get("onset"))
    ]
    labels = []
    for number, record in enumerate(records, 1):
        try:
            labels.append(_label(record))
        except (TypeError, ValueError, OverflowError) as error:
            # With no time in the first, the file is of something else.
            if number == 1 and name is None:
                raise
            raise InputError(
                f"{path}, label {number}: its times are missing, no numbers or in the wrong "
                "order. Correct them."
            ) from error
    span = (
        None if about.get("stop") is None else (_time(about.get("start", 0)), _time(about["stop"]))
    )
    source = Path(about["source"]) if about.get("source") else None

    def all_have(key: str) -> bool:
        return bool(records) and all(key in record for record in records)

    in_samples = "rate" in about and about["rate"] is None
    watched, start = about.get("watched"), about.get("start_time")
    file = LabelFile(
        labels=tuple(labels),
        span=span,
        source=source,
        in_samples=in_samples,
        watched=None if watched is None else tuple((_time(a), _time(b)) for a, b in watched),
        start_time=datetime.fromisoformat(start) if start else None,
        by_detector="mogpcpd" in about or all_have("confidence"),
    )
    if name == "events" or (name is None and all_have("confidence") and all_have("duration")):
        return replace(file, kind="events")
    if name == "changes" or all_have("declared_time"):
        declared = tuple(float(record.get("declared_time", math.nan)) for record in records)
        return replace(file, kind="changes", declared=declared)
    if name == "segments" or all_have("regime"):
        return replace(file, kind="activities")
    if all_have("confidence"):
        return replace(file, kind="events")
    return file


def _label(record: dict[str, Any]) -> Label:
    onset = _time(record.get("onset", record.get("start", record.get("time"))))
    duration = _time(record["end"]) - onset if "end" in record else _time(record.get("duration", 0))
    if duration < 0:
        raise ValueError("a label ends before it starts")
    keys = "activity", "regime", "label", "text", "description"
    names = (record[key] for key in keys if key in record)
    return Label(onset, duration, str(next(names, "sz" if "confidence" in record else "")))


def _time(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(float(value)):
        raise ValueError(f"{value} is not a time")
    return float(value)
