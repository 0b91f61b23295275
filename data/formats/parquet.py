"""Parquet, a group of rows at a time, by the rules of DataFrames."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet

from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.errors import InputError, damage_errors, read_errors
from mogpcpd.data.limits import check_expansion, check_size
from mogpcpd.data.source import Request, Source

from .frames import FrameRows, open_rows

MAX_GROUP_BYTES = 2**32


def open_parquet(path: Path, request: Request) -> Source:
    return table_source("Parquet", open_rows(ParquetRows(path), request.rate, request.keep))


class ParquetRows(FrameRows):
    """The group that was read last is kept."""

    def __init__(self, path: Path) -> None:
        self.path = self._path = path.absolute()
        with damage_errors(path, "Parquet"), read_errors(path):
            self._about = about = pyarrow.parquet.read_metadata(path)
        sizes = [about.row_group(group).num_rows for group in range(about.num_row_groups)]
        if not sum(sizes):
            raise InputError(f"{path} holds no samples. Check how it was saved.")
        check_size(path, sum(sizes), about.num_columns)
        # A constant column is stored in a few bytes, so no ratio of sizes is suspect here.
        largest = 8 * max(sizes) * about.num_columns
        check_expansion(f"A row group of {path}", largest, largest, MAX_GROUP_BYTES)
        self._edges, self._group = np.cumsum([0, *sizes]), int(np.flatnonzero(sizes)[0])
        super().__init__(self._frame(self._group), whole=max(sizes) == sum(sizes))
        self.n_samples = sum(sizes)
        self._before = {self._group: [np.nan] * len(self.columns)}

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        pieces = []
        while start < stop:
            self._load(int(np.searchsorted(self._edges, start, "right")) - 1)
            first, last = self._edges[self._group : self._group + 2]
            pieces.append(super()._read_columns(start - first, min(stop, last) - first, columns))
            start = last
        return np.concatenate(pieces)

    def _load(self, group: int) -> None:
        if group != self._group:
            # A bare time of day takes its day from the row before. Opening reads them in order.
            before = self._before.setdefault(group, [values[-1] for values in self._values])
            self._values, self._group = self.values_of(self._frame(group), before), group

    def _frame(self, group: int) -> Any:
        with (
            damage_errors(self._path, "Parquet"),
            read_errors(self._path),
            self._path.open("rb") as file,
        ):
            groups = pyarrow.parquet.ParquetFile(file, metadata=self._about)
            return groups.read_row_group(group, use_pandas_metadata=True).to_pandas()
