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
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.limits import MAX_CHANNELS, checked_rate
from mogpcpd.data.recording import Recording
from mogpcpd.data.views import SideBySide

from .dataset import DatasetRecording, text

# What other programs call these, in lower case and without separators.
_RATE = re.compile(r"(sampl(e|ing)(rate|freq(uency)?)|fs|sr|sfreq|srate)(hz)?")
_PERHAPS_RATE = re.compile(r"(rate|freq(uency)?)(hz)?")
_CHANNELS = re.compile(r"channels|(ch|channel|column)(names|labels)|columns|labels|names")
_UNITS = re.compile(r"units?")
_START = re.compile(r"start(date)?(time)?")
_CLOCK = re.compile(r"t|seconds|(time|timestamp)s?([mun]s)?")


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
        other = dataset.parent.get(name) if _CLOCK.fullmatch(_plain_name(name)) else None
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
        _clock_name(column) if _CLOCK.fullmatch(_plain_name(name)) else name
        for column in columns
        for name in column.channels
    ]
    return _as_table(SideBySide(columns), rate, keep, names)


def _as_table(
    rows: Recording, rate: float | None, keep: Sequence[str], names: Sequence[str]
) -> Recording:
    with rows:
        table = open_table(rows, rate, keep, names=names)
    table.start_time = table.start_time or rows.start_time
    return table


def _described_rows(path: Path, dataset: h5py.Dataset) -> DatasetRecording:
    shape = (*(dataset.shape or ()), 1, 1)[:2]
    # A list of mostly equal words labels samples, not channels.
    lists = [words for words in _lists(dataset, _CHANNELS) if 2 * len(set(words)) > len(words)]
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
    if units := next((words for words in _lists(dataset, _UNITS) if len(words) in (1, width)), []):
        rows.units = tuple(units) * (width // len(units))
    # The attributes with which netCDF packs its values.
    attributes = dataset.attrs
    rows.calibrate(
        attributes.get("scale_factor", 1.0),
        attributes.get("add_offset", 0.0),
        attributes.get("_FillValue"),
    )
    for value in chain(_described(dataset, _RATE), _described(dataset, _PERHAPS_RATE)):
        with suppress(TypeError, ValueError):
            (stated,) = {text(item).lower().removesuffix("hz") for item in np.ravel(value)}
            rows.rate = rows.rate or checked_rate(stated)
    for value in _described(dataset, _START):
        with suppress(ValueError):
            rows.start_time = rows.start_time or datetime.fromisoformat(text(value))
    return rows


def _is_column(item: Any) -> bool:
    return is_signal(item) and item.size == max(item.shape) and not item.dtype.names


def _column(path: Path, dataset: h5py.Dataset) -> Recording:
    column = _described_rows(path, dataset)
    column.channels, column.notes = (text(dataset.name).rpartition("/")[2],), ()
    # A unit that the whole group shares is that of its signals.
    if _CLOCK.fullmatch(_plain_name(column.channels[0])):
        own = (value for name, value in dataset.attrs.items() if _UNITS.fullmatch(name.lower()))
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
            if pattern.fullmatch(_plain_name(name)):
                yield holder.attrs[name]
        for name in holder if isinstance(holder, h5py.Group) else ():
            item = holder.get(name) if pattern.fullmatch(_plain_name(name)) else None
            small = isinstance(item, h5py.Dataset) and 0 < (item.size or 0) <= MAX_CHANNELS
            if item is not None and small and item != dataset:
                yield item[()]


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


def _plain_name(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text(name).lower())
