"""NumPy's .npy files."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from mogpcpd.data.arrays import (
    TRANSPOSED,
    as_samples,
    check_real,
    field_columns,
    numbered,
    numeric_fields,
    stack_columns,
)
from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.limits import check_size
from mogpcpd.data.recording import Packing, Recording
from mogpcpd.data.source import Request, Source


class NpyRecording(Recording):
    """The file is mapped anew for each read, since mapped pages count as memory while they stay."""

    def __init__(self, path: Path, values: np.ndarray) -> None:
        self._fields = numeric_fields(values.dtype) if values.ndim == 1 else ()
        dtype = np.dtype(float) if self._fields else values.dtype
        check_real(path, dtype, values.shape)
        self.path = self._path = path.absolute()
        self._shape = values.shape
        rows, columns = (*values.shape, 1)[:2]
        if not values.size:
            raise InputError(f"{path} holds no samples.")
        self._transposed = columns > rows
        self.n_samples, width = max(rows, columns), len(self._fields) or min(rows, columns)
        check_size(path, self.n_samples, width)
        self.channels, self.units = self._fields or numbered(width), ("",) * width
        self._packing = Packing.plain(dtype, width)
        if self._transposed:
            self.notes = (TRANSPOSED.format(shape=values.shape),)

    def _read(self, start: int, stop: int) -> np.ndarray:
        values = _mapped(self._path)
        if values.shape != self._shape:
            raise InputError(f"{self.path} has changed since it was opened. Open it again.")
        if self._fields:
            return stack_columns(field_columns(values[start:stop]))
        values = values.T if self._transposed else values.reshape(self.n_samples, -1)
        return as_samples(values[start:stop])


def open_npy(path: Path, request: Request) -> Source:
    values = _mapped(path)
    rows = NpyRecording(path, values)
    if not values.dtype.names:
        return table_source("NumPy file", rows)
    columns = field_columns(values[:1])
    dated = [at for at, column in enumerate(columns) if column.dtype.kind == "M"]
    elapsed = [at for at, column in enumerate(columns) if column.dtype.kind == "m"]
    table = open_table(rows, request.rate, request.keep, dated=dated, elapsed=elapsed)
    return table_source("NumPy file", table)


def _mapped(path: Path) -> np.ndarray:
    with read_errors(path):
        try:
            return np.load(path, mmap_mode="r", allow_pickle=False)
        except (ValueError, EOFError, OverflowError, SyntaxError, TokenError) as error:
            if "Python objects" in str(error):
                cause = "holds pickled Python objects, which are never loaded. Save plain numbers"
            else:
                cause = "is a cut or damaged NumPy file. Copy or save it again"
            raise InputError(f"{path} {cause}.") from error
