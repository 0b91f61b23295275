"""Datasets that follow no standard, described by whatever lies beside them."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.data.arrays import TRANSPOSED, distinct, numeric_fields
from mogpcpd.data.column_names import is_clock
from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.formats.neighbours import (
    CHANNELS,
    CLOCK,
    PERHAPS_RATE,
    RATE,
    START,
    UNITS,
    plain_name,
)
from mogpcpd.data.formats.text.dates import find_stamps
from mogpcpd.data.limits import MAX_CHANNELS, checked_rate
from mogpcpd.data.recording import Recording
from mogpcpd.data.views import SideBySide

from .dataset import DatasetRecording, text

# netCDF's marks for a value that was never written, by its type. Bytes have none.
_NETCDF_FILL = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_NETCDF_FILL |= {"i8": -9223372036854775806, "u8": 18446744073709551614}
_NETCDF_REAL_FILL = 15 * 2.0**119


def is_signal(item: Any) -> bool:
    if not isinstance(item, h5py.Dataset) or item.ndim not in (1, 2) or item.size == 1:
        return False
    # MATLAB keeps text as integers and cells in "#refs#", and PyTables its indexes in "_i_".
    if re.search("^/#|/_i_", text(item.name)) or text(item.attrs.get("MATLAB_class", "")) == "char":
        return False
    if text(item.attrs.get("NAME", "")).startswith("This is a netCDF dimension"):
        return False
    return item.dtype.kind in "biuf" or bool(item.ndim == 1 and numeric_fields(item.dtype))


def clock_of(dataset: h5py.Dataset) -> h5py.Dataset | None:
    """A neighbour that is named like a clock, and has a value for each sample."""
    for name in dataset.parent:
        other = dataset.parent.get(name) if CLOCK.fullmatch(plain_name(name)) else None
        if other is None or other == dataset:
            continue
        if _is_column(other) and other.size == max(dataset.shape):
            return other
    return None


def columns_of(group: h5py.Group) -> dict[str, h5py.Dataset]:
    """A group's datasets of one channel and the commonest length, if there are several."""
    columns = {name: item for name, item in group.items() if _is_column(item)}
    counts = Counter(item.size for item in columns.values())
    size = max(counts, key=lambda size: (counts[size], size), default=0)
    return {name: item for name, item in columns.items() if item.size == size and counts[size] > 1}


def open_plain(
    path: Path, dataset: h5py.Dataset, rate: float | None, keep: Sequence[str]
) -> Recording:
    rows = _described_rows(path, dataset)
    if dataset.dtype.names or any(map(is_clock, rows.channels)):
        return _as_table(rows, rate, keep, rows.channels)
    if (clock := clock_of(dataset)) is None:
        return rows
    stamps = _column(path, clock)
    return _as_table(SideBySide([stamps, rows]), rate, keep, [_clock_name(stamps), *rows.channels])


def open_columns(
    path: Path, group: h5py.Group, rate: float | None, keep: Sequence[str]
) -> Recording:
    columns = [_column(path, dataset) for dataset in columns_of(group).values()]
    names = [
        _clock_name(column) if CLOCK.fullmatch(plain_name(name)) else name
        for column in columns
        for name in column.channels
    ]
    return _as_table(SideBySide(columns), rate, keep, names)


def _as_table(
    rows: Recording, rate: float | None, keep: Sequence[str], names: Sequence[str]
) -> Recording:
    with rows:
        table = open_table(rows, rate, keep, names=names)
    table.start_time = _start_in_units(rows.units, table.clock_start) or table.start_time
    table.start_time = table.start_time or rows.start_time
    return table


def _start_in_units(units: Sequence[str], seconds: float | None) -> datetime | None:
    """The date of a first stamp whose unit is as netCDF has it: "hours since 2000-01-01"."""
    for unit in units:
        if seconds is not None and (since := re.fullmatch(r"\w+ since (.+?)(?: UTC)?", unit)):
            stamps = find_stamps([since[1]])
            origin = stamps.parse(since[1]) if stamps and stamps.has_date else None
            start = None if origin is None else as_date(origin + seconds)
            return stamps.as_written(start) if start and stamps else None
    return None


def _described_rows(path: Path, dataset: h5py.Dataset) -> DatasetRecording:
    shape = (*(dataset.shape or ()), 1, 1)[:2]
    # A list of mostly equal words labels samples, not channels.
    lists = [words for words in _lists(dataset, CHANNELS) if 2 * len(set(words)) > len(words)]
    names = next((words for words in lists if len(words) in shape[dataset.ndim == 1 :]), [])
    transposed = dataset.ndim == 2 and (
        len(names) != shape[1] if names else 0 < shape[0] < shape[1]
    )
    rows = DatasetRecording(path, dataset, transposed=transposed)
    width = len(rows.channels)
    if transposed:
        rows.notes = (TRANSPOSED.format(shape=dataset.shape),)
    if names and not dataset.dtype.names:
        rows.channels = distinct(names)
    if units := next((words for words in _lists(dataset, UNITS) if len(words) in (1, width)), []):
        rows.units = tuple(units) * (width // len(units))
    # The attributes with which netCDF packs its values.
    attributes = dataset.attrs
    rows.calibrate(
        attributes.get("scale_factor", 1.0),
        attributes.get("add_offset", 0.0),
        _missing_values(dataset),
    )
    for value in chain(_described(dataset, RATE), _described(dataset, PERHAPS_RATE)):
        with suppress(TypeError, ValueError):
            (stated,) = {text(item).lower().removesuffix("hz") for item in np.ravel(value)}
            rows.rate = rows.rate or checked_rate(stated)
    for value in _described(dataset, START):
        with suppress(ValueError):
            rows.start_time = rows.start_time or datetime.fromisoformat(text(value))
    return rows


def _missing_values(dataset: h5py.Dataset) -> np.ndarray | None:
    """The stored values that mean "missing", by netCDF's conventions."""
    stated = [dataset.attrs.get(name) for name in ("_FillValue", "missing_value")]
    if stated[0] is None and (
        "_NCProperties" in dataset.file.attrs or "DIMENSION_LIST" in dataset.attrs
    ):
        real = dataset.dtype.kind == "f"
        stated[0] = _NETCDF_REAL_FILL if real else _NETCDF_FILL.get(dataset.dtype.str[1:])
    values = [np.ravel(value) for value in stated if np.ravel(value).dtype.kind in "iuf"]
    if dataset.dtype.kind == "f":
        # A mark that was saved as a double must match the same number in a dataset of singles.
        with np.errstate(over="ignore"):
            values = [value.astype(dataset.dtype) for value in values]
    return np.concatenate(values, dtype=float) if values else None


def _is_column(item: Any) -> bool:
    return is_signal(item) and item.size == max(item.shape) and not item.dtype.names


def _column(path: Path, dataset: h5py.Dataset) -> Recording:
    column = _described_rows(path, dataset)
    column.channels, column.notes = (text(dataset.name).rpartition("/")[2],), ()
    # A unit that the whole group shares is that of its signals.
    if CLOCK.fullmatch(plain_name(column.channels[0])):
        own = (value for name, value in dataset.attrs.items() if UNITS.fullmatch(name.lower()))
        column.units = (text(next(own, "")),)
    return column


def _clock_name(stamps: Recording) -> str:
    """A name from which the rules of tables learn that this is the clock, and its unit."""
    unit = stamps.units[0].partition(" ")[0]
    return f"time {stamps.channels[0]}" + f" ({unit})" * bool(unit)


def _described(dataset: h5py.Dataset, pattern: re.Pattern[str]) -> Iterator[Any]:
    """The attributes and small neighbouring datasets whose names fit, the nearest first."""
    for holder in (dataset, dataset.parent, dataset.file):
        for name in holder.attrs:
            if pattern.fullmatch(plain_name(name)):
                yield holder.attrs[name]
        for name in holder if isinstance(holder, h5py.Group) else ():
            item = holder.get(name) if pattern.fullmatch(plain_name(name)) else None
            small = isinstance(item, h5py.Dataset) and 0 < (item.size or 0) <= MAX_CHANNELS
            if item is not None and small and item != dataset:
                yield _matlab_text(item) or item[()]


def _matlab_text(item: h5py.Dataset) -> list[str]:
    """The rows of a character matrix, or the strings of a cell array. Its axes are reversed."""
    kind = text(item.attrs.get("MATLAB_class", ""))
    if kind == "char" and not item.attrs.get("MATLAB_empty"):
        return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in item[()].T]
    cells = (item.file[link] for link in np.ravel(item[()])) if kind == "cell" else ()
    strings = (cell for cell in cells if text(cell.attrs.get("MATLAB_class", "")) != "cell")
    return ["".join(_matlab_text(cell)) for cell in strings]


def _lists(dataset: h5py.Dataset, pattern: re.Pattern[str]) -> list[list[str]]:
    return [words for value in _described(dataset, pattern) if (words := _words(value))]


def _words(value: Any) -> list[str]:
    """Strings from an array of them, or from one string that lists them."""
    items = np.ravel(value).tolist()
    if not all(isinstance(item, str | bytes) for item in items):
        return []
    if len(items) != 1:
        return [text(item).strip() for item in items]
    with suppress(ValueError):
        if isinstance(listed := json.loads(text(items[0])), list):
            return [str(item) for item in listed]
    return [word.strip() for word in text(items[0]).split(",")]
