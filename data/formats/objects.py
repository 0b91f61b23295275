"""Recordings that are objects of a program: arrays, tables, and those of MNE and xarray."""

import sys
from typing import Any

import numpy as np

from mogpcpd.data.arrays import numbered, open_array
from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.column_names import may_be_clock
from mogpcpd.data.errors import InputError
from mogpcpd.data.source import Request, Source


def open_object(source: Any, request: Request) -> Source:
    if _is(source, "mne.io", "BaseRaw"):
        from .mne_io.raw import raw_source

        return raw_source(source)
    if _is(source, "mne", "BaseEpochs", "Evoked"):
        raise InputError("Epochs and averages are not continuous. Give the Raw that they are from.")
    unit = None
    if _is(source, "xarray", "DataArray", "Dataset"):
        source, unit = _from_xarray(source)
    source = source.collect() if _is(source, "polars", "LazyFrame") else source
    if _is(source, "polars", "DataFrame", "Series") or _is(source, "pyarrow", "Table"):
        source = source.to_pandas()
    named = isinstance(source, np.ndarray) and source.dtype.names
    if not (named or _is(source, "pandas", "DataFrame", "Series")):
        return Source.of("array", open_array(source))
    from .frames import open_frame

    recording = open_frame(source, request.rate, request.keep)
    if isinstance(unit, str):
        recording.units = (unit,) * len(recording.channels)
    return table_source("table", recording)


def _from_xarray(source: Any) -> tuple[Any, Any]:
    """A table with time down its rows, or an array where nothing is labelled; and its unit."""
    if _is(source, "xarray", "Dataset"):
        if len(source.sizes) == 1:
            return source.reset_coords(drop=True).to_dataframe(), None
        if len(source.data_vars) != 1:
            raise InputError("The Dataset has several dimensions. Give one of its DataArrays.")
        (source,) = source.data_vars.values()
    dated = [name for name in source.dims if source[name].dtype.kind in "Mm"]
    timed = dated or [name for name in source.dims if may_be_clock(str(name))]
    source = source.transpose(*timed[:1], ...)
    if not (source.indexes and source.ndim in (1, 2)):
        return source.to_numpy(), None
    table = source.to_pandas()
    if source.ndim == 2 and source.dims[1] not in source.indexes:
        table.columns = numbered(source.shape[1])
    # A dimension with no coordinate only counts the rows, even if it is called time.
    if source.dims[0] not in source.indexes:
        table = table.rename_axis(None)
    return table, source.attrs.get("units")


def _is(source: Any, module: str, *classes: str) -> bool:
    """A library that the program has not imported cannot have made the object."""
    loaded = sys.modules.get(module)
    return bool(loaded) and isinstance(source, tuple(getattr(loaded, name) for name in classes))
