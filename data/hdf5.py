"""HDF5 files: our own store, NWB, or any plain dataset."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .arrays import TRANSPOSED, distinct, numeric_fields
from .choice import table_source
from .errors import InputError, listing
from .hdf5_dataset import DatasetRecording, hdf5_errors, number, open_file, text
from .limits import MAX_CHANNELS, checked_rate
from .nwb import is_series, open_series
from .recording import Recording
from .source import Source
from .store_layout import FORMAT, read_store
from .tables import open_table
from .timed import Stamped

# What other programs call these, in lower case and without separators.
_RATE = re.compile(r"(sampl(e|ing))?(rate|freq(uency)?)(hz)?|fs|sr|sfreq|srate")
_CHANNELS = re.compile(r"channels|(ch|channel|column)(names|labels)|columns|labels|names")
_UNITS = re.compile(r"units?")
_CLOCK = re.compile(r"t|times?|timestamps?|seconds")


def open_hdf5(path: Path, dataset: str | None, rate: float | None, keep: Sequence[str]) -> Source:
    with hdf5_errors(path), open_file(path) as file:
        format = text(file.attrs.get("format", ""))
        if format == FORMAT:
            if dataset is not None and str(dataset).strip("/") != "samples":
                raise InputError(f"{path} is a store, with one recording. Leave the dataset out.")
            return read_store(path, file)
        if format.startswith("mogpcpd-") and dataset is None:
            raise InputError(
                f"{path} is a {format.replace('-', ' ')}, not a recording. "
                "Give the recording that it was made from."
            )
        chosen = _choose(path, file, dataset)
        if isinstance(chosen, h5py.Group):
            return table_source(f"NWB series {chosen.name[1:]}", open_series(path, chosen, rate))
        return table_source(f"HDF5 dataset {chosen.name[1:]}", _plain(path, chosen, rate, keep))


def _choose(path: Path, file: h5py.File, name: str | None) -> h5py.Dataset | h5py.Group:
    """A plain dataset, or the group of an NWB series."""
    named = file.get(str(name)) if name else None
    if isinstance(named, h5py.Dataset):
        return named.parent if is_series(named.parent) and named == named.parent["data"] else named
    if named is not None and is_series(named):
        return named
    found = _candidates(file)
    if not found:
        raise InputError(f"{path} holds no numeric dataset of one or two dimensions.")
    part = f"/{str(name).strip('/')}/"
    matching = [item for item in found if name is None or part in f"{item.name}/"]
    if len(matching) == 1:
        return matching[0]
    options = listing(
        f"{item.name[1:]} {(item['data'] if isinstance(item, h5py.Group) else item).shape}"
        for item in matching or found
    )
    fault = f"holds {len(matching)} datasets" if matching else f"has no dataset {name!r}"
    raise InputError(f"{path} {fault}. Choose one with --dataset: {options}.")


def _candidates(file: h5py.File) -> list[h5py.Dataset | h5py.Group]:
    names: list[str] = []
    file.visit(names.append)
    series, plain = [], []
    for item in map(file.get, names):
        if isinstance(item, h5py.Group) and is_series(item) and _is_signal(item.get("data")):
            series.append(item)
        elif _is_signal(item):
            plain.append(item)
    if series or "nwb_version" in file.attrs:
        return series
    clocks = {clock.name for item in plain[:100] if (clock := _clock(item)) is not None}
    return [item for item in plain if item.name not in clocks] or plain


def _is_signal(item: Any) -> bool:
    if not isinstance(item, h5py.Dataset) or item.ndim not in (1, 2) or item.size == 1:
        return False
    # MATLAB keeps text as integers, and the parts of cell arrays in "#refs#".
    if item.name.startswith("/#") or text(item.attrs.get("MATLAB_class", "")) == "char":
        return False
    return item.dtype.kind in "biuf" or bool(item.ndim == 1 and numeric_fields(item.dtype))


def _plain(path: Path, dataset: h5py.Dataset, rate: float | None, keep: Sequence[str]) -> Recording:
    if dataset.dtype.names:
        table = DatasetRecording(path, dataset)
        table.rate = _rate(dataset)
        return open_table(table, rate, keep)
    names = _words(_described(dataset, _CHANNELS))
    rows, columns = dataset.shape if dataset.ndim == 2 else (1, 1)
    transposed = len(names) != columns and (len(names) == rows or columns > rows > 0)
    transposed &= dataset.ndim == 2
    recording = DatasetRecording(path, dataset, transposed=transposed)
    width = len(recording.channels)
    if transposed:
        recording.notes = (TRANSPOSED.format(shape=dataset.shape),)
    if len(names) == width:
        recording.channels = distinct(names)
    if len(units := _words(_described(dataset, _UNITS))) in (1, width):
        recording.units = tuple(units) * (width // len(units))
    # The attributes with which netCDF packs its values.
    attributes = dataset.attrs
    recording.calibrate(
        attributes.get("scale_factor", 1.0),
        attributes.get("add_offset", 0.0),
        attributes.get("_FillValue"),
    )
    recording.rate = _rate(dataset)
    if recording.rate is None and (clock := _clock(dataset)) is not None:
        return _on_clock(recording, DatasetRecording(path, clock, transposed=_is_row(clock)), rate)
    return recording


def _on_clock(recording: Recording, stamps: Recording, rate: float | None) -> Recording:
    return Stamped(recording, stamps, rate)


def _is_row(dataset: h5py.Dataset) -> bool:
    return dataset.ndim == 2 and dataset.shape[0] == 1


def _clock(dataset: h5py.Dataset) -> h5py.Dataset | None:
    """A neighbour that is named like a clock, and has a value for each sample."""
    for name in dataset.parent:
        if _CLOCK.fullmatch(_plain_name(name)):
            other = dataset.parent.get(name)
            fits = _is_signal(other) and other.size == max(other.shape) == max(dataset.shape)
            if fits and other != dataset and not other.dtype.names:
                return other
    return None


def _rate(dataset: h5py.Dataset) -> float | None:
    with suppress(TypeError, ValueError):
        return checked_rate(number(_described(dataset, _RATE)))
    return None


def _described(dataset: h5py.Dataset, pattern: re.Pattern[str]) -> Any:
    """The nearest attribute, or small neighbouring dataset, whose name fits."""
    for holder in (dataset, dataset.parent, dataset.file):
        for name in holder.attrs:
            if pattern.fullmatch(_plain_name(name)):
                return holder.attrs[name]
        for name in holder if isinstance(holder, h5py.Group) else ():
            item = holder.get(name) if pattern.fullmatch(_plain_name(name)) else None
            if (
                isinstance(item, h5py.Dataset)
                and item != dataset
                and 0 < (item.size or 0) <= MAX_CHANNELS
            ):
                return item[()]
    return None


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
    return re.sub(r"[^a-z]", "", name.lower())
