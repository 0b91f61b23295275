"""Frames and series as pandas' `to_hdf` writes them, read with h5py alone."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.data.arrays import distinct
from mogpcpd.data.column_names import is_clock
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.data.views import Columns, SideBySide

from .dataset import DatasetRecording, text

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_NOT_A_TIME = np.iinfo(np.int64).min
_INDEX = "the index"

# A dataset, and the name and pandas' type of each of its columns. None marks one to leave out.
_Block = tuple[DatasetRecording, list[str | None], list[str]]


def frame_length(item: Any) -> int | None:
    """The number of rows, if this is such a group and its index is a plain one."""
    if isinstance(item, h5py.Group) and "pandas_type" in item.attrs:
        return next((len(item[key]) for key in ("axis1", "index", "table") if key in item), None)
    return None


def open_pandas(
    path: Path, group: h5py.Group, rate: float | None, keep: Sequence[str]
) -> Recording:
    blocks = [_table(path, group["table"])] if "table" in group else _fixed(path, group)
    names = [name for _, own, _ in blocks for name in own]
    kinds = [kind for _, _, own in blocks for kind in own]
    for rows, _, own in blocks:
        if any(map(_is_time, own)):
            rows.calibrate([_seconds_in(kind) for kind in own], 0.0, _NOT_A_TIME)
    order = [text(name) for name in group["axis0"][()]] if "axis0" in group else []
    kept = [at for at, name in enumerate(names) if name is not None]
    kept.sort(key=lambda at: order.index(str(names[at])) if names[at] in order else -1)
    if not kept:
        raise InputError(f"The table in {path} has no column of numbers. Check how it was saved.")
    with Columns(SideBySide([rows for rows, _, _ in blocks]), kept) as table:
        table.channels = distinct([str(names[at]) for at in kept])
        dated, elapsed = (
            [place for place, at in enumerate(kept) if kinds[at].startswith(prefix)]
            for prefix in ("datetime", "timedelta")
        )
        return open_table(table, rate, keep, dated=dated, elapsed=elapsed)


def _fixed(path: Path, group: h5py.Group) -> list[_Block]:
    """The default format: the index apart, and the columns in a dataset for each type."""
    index = group["axis1"] if "axis1" in group else group["index"]
    kind, title = (text(index.attrs.get(key, "")) for key in ("kind", "name"))
    found = [(index, [_index_name(kind, title)], kind)]
    if "values" in group:
        found.append((group["values"], ["values"], ""))
    for number in range(group.attrs.get("nblocks", 0)):
        values, items = group[f"block{number}_values"], group[f"block{number}_items"][()]
        found.append((values, list(map(text, items)), text(values.attrs.get("value_type", ""))))
    return [
        (DatasetRecording(path, dataset), names, [kind] * len(names))
        for dataset, names, kind in found
        if dataset.dtype.kind in "biuf" and len(dataset) == len(index)
    ]


def _table(path: Path, table: h5py.Dataset) -> _Block:
    """The format that can be appended to: rows with a field for each type."""
    rows = DatasetRecording(path, table)
    names: list[str | None] = []
    kinds = []
    for channel in rows.channels:
        field, _, place = channel.rstrip("]").partition("[")
        stated = table.attrs.get(f"{field}_kind", "")
        if field == "index":
            words = _pickled_words(table.parent.attrs.get("info", ""))
            title = dict(pairwise(words)).get("index_name", "")
            names.append(_index_name(text(stated), title))
            kinds.append(text(stated))
            continue
        listed = _pickled_words(stated)
        name = (
            listed[int(place)] if place and len(listed) == table.dtype[field].shape[0] else channel
        )
        coded = text(table.attrs.get(f"{field}_meta", "")) == "category"
        names.append(None if coded else name)
        kinds.append(text(table.attrs.get(f"{field}_dtype", "")))
    return rows, names, kinds


def _pickled_words(value: Any) -> list[str]:
    """The strings in a pickle's text form, which is searched and never loaded."""
    content = value if isinstance(value, bytes) else str(value).encode()
    found = re.findall(rb"^[(as]*V(.*)$", content, re.MULTILINE)
    return [word.decode("raw_unicode_escape") for word in found]


def _index_name(kind: str, title: str) -> str | None:
    """An index is a clock or nothing."""
    return _INDEX if _is_time(kind) else title if is_clock(title) else None


def _is_time(kind: str) -> bool:
    return kind.startswith(("datetime", "timedelta"))


def _seconds_in(kind: str) -> float:
    unit = re.search(r"\[([mun]?s)\b", kind)
    return _SECONDS[unit[1] if unit else "ns"] if _is_time(kind) else 1.0
