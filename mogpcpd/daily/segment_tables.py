"""A timeline from a table that `detect --segments` wrote, with no need of the recording."""

import json
import math
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from mogpcpd.activity.wear import WINDOW
from mogpcpd.data.clocks.wall import WallClock
from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.labels.cells import from_cell, is_empty, parse_time
from mogpcpd.data.labels.rows import likely_delimiter, split_rows
from mogpcpd.data.labels.text import read_text
from mogpcpd.data.regime_names import regime_name

from .timeline import Timeline

Record = dict[str, Any]
# No other table has this column. In JSON, it follows the settings and notes.
_MARK, _HEAD_BYTES = b"dominant_frequency", 2**16
_ROUNDING = 1e-3
_AGAIN = "Write it again with `detect --segments`."


def is_segment_table(path: Path) -> bool:
    if not path.is_file():
        return False
    with read_errors(path), path.open("rb") as file:
        return _MARK in file.read(_HEAD_BYTES)


def read_table_timeline(path: Path, zone: tzinfo | None) -> Timeline:
    records = _records(path)
    named = "activity" in records[0]
    numbers, names, stamps = [], [], []
    for number, record in enumerate(records, 1):
        try:
            numbers.append(_numbers(record))
            names.append(str(record["activity"]) if named else regime_name(int(record["regime"])))
            if "timestamp" in record:
                stamps.append((numbers[-1][0], datetime.fromisoformat(record["timestamp"])))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}, segment {number}: a cell is missing or cannot be read ({error}). {_AGAIN}"
            ) from error
    starts, ends, non_wear, worn, enmo = np.transpose(numbers)
    if (starts[1:] < ends[:-1] - _ROUNDING).any():
        raise InputError(f"The segments of {path} overlap or are out of order. {_AGAIN}")
    if ends[-1] - starts[0] < 60 * WINDOW:
        non_wear = np.nan_to_num(non_wear)
    lacking = {
        "non-wear counts as wear": np.isnan(non_wear).any(),
        "a short gap counts as wear": np.isnan(worn).any(),
        "there is no ENMO": "enmo_mg" not in records[0],
    }
    losses = " and ".join(loss for loss, holds in lacking.items() if holds)
    note = f"The table does not say more, so {losses}. Try a result file (--format hdf5)."
    return Timeline(
        clock=WallClock.stamped(stamps, ends[-1], zone) if stamps else WallClock(),
        spans=np.column_stack([starts, np.minimum(ends, np.append(starts[1:], math.inf))]),
        names=names,
        are_regimes=not named,
        worn=np.where(np.isnan(worn), 1 - np.nan_to_num(non_wear), worn),
        non_wear=non_wear,
        enmo=enmo,
        notes=(note,) if losses else (),
    )


def _records(path: Path) -> list[Record]:
    text = read_text(path)
    records = _from_json(path, text) if text.lstrip().startswith("{") else _from_rows(path, text)
    if not records:
        raise InputError(f"{path} holds no segment. {_AGAIN}")
    return records


def _from_json(path: Path, text: str) -> list[Record]:
    try:
        if '"segments":' not in text:
            return [dict(json.loads(line)) for line in text.splitlines() if line.strip()]
        return [dict(record) for record in json.loads(text)["segments"]]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"The JSON of {path} is broken or cut short. {_AGAIN}") from error


def _from_rows(path: Path, text: str) -> list[Record]:
    lines = text.split("\n")
    header, *rows = split_rows(path, lines, likely_delimiter(lines))
    if "regime" not in header.cells:
        raise InputError(f"{path} is a table to read by eye. Write it as .csv, .tsv or .json.")
    return [
        {name: from_cell(row.cell(column)) for column, name in enumerate(header.cells)}
        for row in rows
    ]


def _numbers(record: Record) -> tuple[float, ...]:
    """The start and end, and then what a table may lack: non-wear, the share worn, and ENMO."""
    if "onset" in record:
        start = _number(record["onset"])
        end = start + _number(record["duration"])
    else:
        start, end = _number(record["start"]), _number(record["end"])
    shares = [
        _number(record[name]) if name in record else math.nan for name in ("non_wear", "worn")
    ]
    if end < start or any(share < 0 or share > 1 for share in shares):
        raise ValueError("it ends before it starts, or a share is not from 0 to 1")
    enmo = str(record.get("enmo_mg"))
    return start, end, *shares, math.nan if is_empty(enmo) else _number(enmo)


def _number(cell: Any) -> float:
    if (value := parse_time(str(cell))) is None:
        raise ValueError(f"{cell!r} is no number")
    return value
