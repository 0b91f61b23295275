"""DataFrames, Series and structured arrays, by the same rules as delimited text."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from mogpcpd.data.arrays import FEW_CHANNELS, as_samples, distinct
from mogpcpd.data.clocks.column import direction, looks_like_clock
from mogpcpd.data.clocks.grid import OPENING_ROWS
from mogpcpd.data.column_names import is_clock, may_be_clock, unit_in
from mogpcpd.data.columns.tables import open_table
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.limits import check_size
from mogpcpd.data.recording import Recording

from .text.cells import compact_stamps, find_kinds
from .text.dates import IN_DOUBT, Stamps, find_stamps
from .text.numbers import Numbers

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean")


@dataclass(frozen=True)
class _Column:
    # "" for a column that pandas numbered.
    name: str
    title: str
    values: np.ndarray
    # None for numbers. Times are in seconds.
    stamps: Stamps | None = None


class _Rows(Recording):
    """Columns side by side. Those of plain numbers are not copied."""

    def __init__(self, columns: list[_Column]) -> None:
        self._values = [column.values for column in columns]
        self.n_samples = len(columns[0].values)
        self.channels = distinct([column.title for column in columns])
        self.units = tuple(unit_in(column.name) for column in columns)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._read_columns(start, stop, np.arange(len(self._values)))

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        return as_samples(np.column_stack([self._values[i][start:stop] for i in columns]))


def open_frame(source: Any, rate: float | None, keep: Collection[str] = ()) -> Recording:
    frame = _as_frame(source)
    columns, text, empty = [], {}, []
    # True and False are text in a file, so they are channels only where there are no others.
    flags = all(dtype.kind not in "iuf" for dtype in frame.dtypes)
    for i, (name, title, cells) in enumerate(_cells(frame)):
        if cells.iloc[:OPENING_ROWS].isna().all() and cells.isna().all():
            empty.append(title)
        elif (flags or cells.dtype.kind != "b") and (column := _read(name, title, cells, i == 0)):
            columns.append(column)
        else:
            text[title] = [str(cell) for cell in cells.iloc[:OPENING_ROWS]]
    if all(column.stamps for column in columns):
        held = f", only text ({listing(text, 12)})" if text else ""
        held = held or (": every sample is missing" if empty else "")
        raise InputError(f"The table has no column of numbers{held}. Check how it was loaded.")
    timed = {i: column.stamps for i, column in enumerate(columns) if column.stamps}
    recording = open_table(
        _Rows(columns),
        rate,
        keep,
        dated=[i for i, stamps in timed.items() if stamps.has_date],
        elapsed=[i for i, stamps in timed.items() if not stamps.has_date],
        names=[column.name for column in columns],
        text=text,
    )
    if empty:
        recording.notes += (f"Columns with no numbers left out: {listing(empty, 12)}.",)
    calendar = next((stamps for stamps in timed.values() if stamps.has_date), None)
    if calendar and recording.start_time:
        recording.start_time = calendar.as_written(recording.start_time)
        recording.notes += (IN_DOUBT,) * calendar.in_doubt
    return recording


def _as_frame(source: Any) -> pd.DataFrame:
    if isinstance(source, np.ndarray):
        if source.ndim != 1 or any(source.dtype[name].shape for name in source.dtype.names or ()):
            raise InputError("A structured array needs a row for each moment, and a value a field.")
        source = source.astype(source.dtype.newbyteorder("="), copy=False)
    frame = pd.DataFrame(source)
    rows, columns = frame.shape
    if not rows:
        raise InputError("The table holds no samples.")
    if columns > max(rows, FEW_CHANNELS):
        raise InputError(
            f"The table has {rows:,} rows and {columns:,} columns, which looks like "
            "[channel, time]. It must be [time, channel]: pass its transpose (.T)."
        )
    check_size("The table", rows, columns)
    return frame


def _cells(frame: pd.DataFrame) -> list[tuple[str, str, pd.Series]]:
    """The name, title and cells of each column, after the levels of the index that may be times."""
    found = []
    for i in range(frame.index.nlevels):
        level = frame.index.get_level_values(i)
        name = level.name if isinstance(level.name, str) else ""
        if _may_be_clock(level, name):
            found.append((name or "time", name or "the index", pd.Series(level)))
    for i, label in enumerate(frame.columns):
        title = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        found.append(("" if title.isdecimal() else title, title, frame.iloc[:, i]))
    return found


def _may_be_clock(level: pd.Index, name: str) -> bool:
    """An index is never a channel. Unless named as a clock, whole numbers only count the rows."""
    if level.dtype.kind in "biuf":
        opening = level[:OPENING_ROWS].to_numpy(float, na_value=np.nan)
        if is_clock(name):
            return bool(direction(opening))
        hinted = may_be_clock(name) if name else bool(np.any(opening % 1))
        return hinted and looks_like_clock(opening)
    if level.dtype.kind in "Mm" or isinstance(level.dtype, pd.PeriodDtype):
        return True
    return find_stamps([str(cell) for cell in level[:OPENING_ROWS]]) is not None


def _read(name: str, title: str, cells: pd.Series, first: bool) -> _Column | None:
    """A column as numbers or times, or None if it is neither."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return None
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.to_timestamp()
    kind = cells.dtype.kind
    if kind == "c":
        raise InputError(f"The column {title} holds complex numbers. The samples must be real.")
    if kind == "m":
        return _Column(name, title, _seconds(cells), Stamps(has_date=False, has_time=True))
    if kind == "M":
        zone: tzinfo | None = cells.dt.tz
        since = (cells.dt.tz_convert(None) if zone else cells) - pd.Timestamp(0).as_unit("s")
        return _Column(name, title, _seconds(since), Stamps(True, True, zone))
    if kind in "iu" and (stamps := compact_stamps(name, _opening_text(cells), first=first)):
        return _parse(name, title, cells, stamps)
    if kind in "biuf" and isinstance(cells.dtype, np.dtype):
        return _Column(name, title, cells.to_numpy())
    if kind in "biuf" or pd.api.types.infer_dtype(cells) in _NUMBERS:
        return _Column(name, title, cells.to_numpy(float, na_value=np.nan))
    # Dates, and numbers with a decimal comma or a stray mark, are what `read_csv` leaves as text.
    kinds, _ = find_kinds([[cell] for cell in _opening_text(cells)], ";")
    return _parse(name, title, cells, kinds[0]) if kinds and kinds[0] else None


def _seconds(spans: pd.Series) -> np.ndarray:
    return spans.dt.total_seconds().to_numpy(float, na_value=np.nan)


def _opening_text(cells: pd.Series) -> list[str]:
    return [str(cell).strip() for cell in cells.dropna().iloc[:OPENING_ROWS]]


def _parse(name: str, title: str, cells: pd.Series, kind: Numbers | Stamps) -> _Column:
    texts = [str(cell) for cell in cells.to_numpy(object, na_value="")]
    stamps = kind if isinstance(kind, Stamps) else None
    values = stamps.parse_all(texts) if stamps else [kind.parse(text) for text in texts]
    if None in values:
        row = values.index(None)
        raise InputError(
            f"Row {row:,} has {texts[row][:40]!r} in {title}, which is not "
            f"{'a time like the others' if stamps else 'a number'}. Correct it, or make it NaN."
        )
    return _Column(name, title, np.array(values), stamps)
