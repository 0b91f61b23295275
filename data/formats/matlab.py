"""MATLAB's files up to version 7, which SciPy loads whole. Version 7.3 is HDF5."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from mogpcpd.data.arrays import TRANSPOSED, ArrayRecording, distinct
from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.column_names import is_clock
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.errors import InputError, damage_errors, listing
from mogpcpd.data.limits import check_size, checked_rate
from mogpcpd.data.recording import Recording
from mogpcpd.data.source import Request, Source
from mogpcpd.data.views import SideBySide

from . import neighbours
from .matlab_check import check_matlab

Variables = dict[str, Any]


def open_matlab(path: Path, request: Request) -> Source:
    check_matlab(path)
    with damage_errors(path, "MATLAB"), warnings.catch_warnings(action="ignore"):
        variables = dict(_flattened(loadmat(path, appendmat=False, simplify_cells=True)))
    signals = {name: value for name, value in variables.items() if _is_signal(value)}
    chosen = _choose(path, signals, request.dataset)
    rows = _side_by_side(path, {name: signals[name] for name in chosen}, variables)
    for name in (*_named(variables, neighbours.RATE), *_named(variables, neighbours.PERHAPS_RATE)):
        with suppress(InputError):
            rows.rate = rows.rate or checked_rate(variables[name])
    clocks = _named(signals, neighbours.CLOCK)
    clock = next((name for name in clocks if signals[name].shape == (rows.n_samples,)), None)
    if others := [name for name in signals if name not in (*chosen, clock)]:
        rows.notes += (f"Read {listing(chosen, 12)}. Use --dataset for {listing(others, 12)}.",)
    names, timed = rows.channels, any(map(is_clock, rows.channels))
    if clock and clock not in chosen:
        rows = SideBySide([ArrayRecording(signals[clock][:, None], [clock]), rows])
        names, timed = (f"time {clock.rpartition('.')[2]}", *names), True
    if timed:
        rows = open_table(rows, request.rate, request.keep, names=names)
    return table_source(f"MATLAB variable {listing(chosen, 3)}", rows)


def _flattened(fields: Variables, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each variable, and each field of a struct, by its dotted name."""
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif name == "chanlocs" and isinstance(value, list):
            yield f"{prefix}labels", np.array([place.get("labels") for place in value], object)
        elif not name.startswith("__"):
            yield prefix + name, value


def _is_signal(value: Any) -> bool:
    numeric = isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
    return numeric and value.ndim in (1, 2) and value.size > 1


def _named(variables: Variables, pattern: re.Pattern[str]) -> list[str]:
    return [n for n in variables if pattern.fullmatch(neighbours.plain_name(n.rpartition(".")[2]))]


def _choose(path: Path, signals: Variables, dataset: str | None) -> list[str]:
    """The variable asked for; or else the largest, or as many vectors as are equally long."""
    options = listing(f"{name} {value.shape}" for name, value in signals.items())
    if not signals:
        raise InputError(
            f"{path} holds no numeric array of one or two dimensions. Save the samples as a "
            "matrix, and not as a table or a cell array."
        )
    if dataset is not None:
        found = [name for name in signals if dataset in (name, name.rpartition(".")[2])]
        if len(found) != 1 and dataset not in found:
            raise InputError(f"{path} has no one variable {dataset!r}. Choose from: {options}.")
        return [dataset] if dataset in found else found
    clocks = _named(signals, neighbours.CLOCK)
    sizes = {name: 0 if name in clocks else value.size for name, value in signals.items()}
    largest = [name for name in sizes if sizes[name] == max(sizes.values())]
    if len(largest) > 1 and any(signals[name].ndim > 1 for name in largest):
        raise InputError(f"{path} holds several matrices. Choose one with --dataset: {options}.")
    return largest


def _side_by_side(path: Path, arrays: Variables, variables: Variables) -> Recording:
    """One matrix, or several vectors, as rows [time, channel] with their names."""
    first, notes = next(iter(arrays.values())), []
    if first.ndim == 1:
        values = np.column_stack([*arrays.values()])
        names = [name.rpartition(".")[2] for name in arrays]
    else:
        lists = (_words(variables[name]) for name in _named(variables, neighbours.CHANNELS))
        names = next((words for words in lists if len(words) == min(first.shape)), [])
        values = first.T if first.shape[0] < first.shape[1] else first
        notes += [TRANSPOSED.format(shape=first.shape)] * (values is not first)
    check_size(path, *values.shape)
    rows = ArrayRecording(values, distinct(names))
    rows.path, rows.notes = path.absolute(), tuple(notes)
    return rows


def _words(value: Any) -> list[str]:
    items = np.ravel(value).tolist() if isinstance(value, np.ndarray) else []
    return [item.strip() for item in items] if all(isinstance(i, str) for i in items) else []
