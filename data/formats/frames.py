"""DataFrames, Series and structured arrays, by the same rules as delimited text."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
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
    # Among the `_cells` of the frame.
    position: int
    # "" for a column that pandas numbered.
    name: str
    title: str
    # How its times are written, which are read as seconds; or its numbers, if they are text.
    kind: Numbers | Stamps | None

    @property
    def stamps(self) -> Stamps | None:
        return self.kind if isinstance(self.kind, Stamps) else None


class FrameRows(Recording):
    """A frame's columns of numbers and times, side by side. Those of plain numbers are not copied.

    Unless the frame is the `whole` table, a column of numbers that is empty in it may yet fill.
    """

    def __init__(self, frame: pd.DataFrame, *, whole: bool = True) -> None:
        self.columns: list[_Column] = []
        self.text: dict[str, list[str]] = {}
        self.empty: list[str] = []
        self._levels = [i for i in range(frame.index.nlevels) if _may_be_clock(frame.index, i)]
        # True and False are text in a file, so they are channels only where there are no others.
        flags = all(dtype.kind not in "iuf" for dtype in frame.dtypes)
        for i, (name, title, cells) in enumerate(_cells(frame, self._levels)):
            blank = cells.iloc[:OPENING_ROWS].isna().all() and cells.isna().all()
            if blank and (whole or cells.dtype.kind != "f"):
                self.empty.append(title)
            elif (flags or cells.dtype.kind != "b") and (column := _judge(i, name, title, cells)):
                self.columns.append(column)
            else:
                self.text[title] = [str(cell) for cell in cells.iloc[:OPENING_ROWS]]
        self._values = self.values_of(frame, [np.nan] * len(self.columns))
        self.n_samples = len(frame)
        self.channels = distinct([column.title for column in self.columns])
        self.units = tuple(unit_in(column.name) for column in self.columns)

    def values_of(self, frame: pd.DataFrame, before: Sequence[float]) -> list[np.ndarray]:
        """Each column's numbers in a frame like the first. `before` is the row that precedes it."""
        cells = _cells(frame, self._levels)
        try:
            return [
                _numbers(column, cells[column.position][2], previous)
                for column, previous in zip(self.columns, before, strict=True)
            ]
        except InputError as error:
            raise InputError(f"{self.path}: {error}" if self.path else str(error)) from None

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._read_columns(start, stop, np.arange(len(self._values)))

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        return as_samples(np.column_stack([self._values[i][start:stop] for i in columns]))


def open_frame(source: Any, rate: float | None, keep: Collection[str] = ()) -> Recording:
    return open_rows(FrameRows(_without_remarks(_as_frame(source))), rate, keep)


def open_rows(rows: FrameRows, rate: float | None, keep: Collection[str]) -> Recording:
    columns, text, empty = rows.columns, rows.text, rows.empty
    if all(column.stamps for column in columns):
        held = f", only text ({listing(text, 12)})" if text else ""
        held = held or (": every sample is missing" if empty else "")
        raise InputError(
            f"{rows.path or 'The table'} has no column of numbers{held}. Check how it was made."
        )
    timed = {i: column.stamps for i, column in enumerate(columns) if column.stamps}
    recording = open_table(
        rows,
        rate,
        keep,
        dated=[i for i, stamps in timed.items() if stamps.has_date],
        elapsed=[i for i, stamps in timed.items() if not stamps.has_date],
        zoned=[i for i, stamps in timed.items() if stamps.zone],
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


def _without_remarks(frame: pd.DataFrame) -> pd.DataFrame:
    """Less the rows of a time and a remark alone, such as a blink, which would take a sample."""
    texts = frame.iloc[:, [dtype.kind == "O" for dtype in frame.dtypes]].notna()
    remarked = texts.loc[:, (texts.mean() < 0.5).to_numpy()].any(axis=1).to_numpy()
    clocks = [is_clock(str(name)) for name in frame.columns]
    if not (any(clocks) and remarked.any()):
        return frame
    signals = frame.iloc[:, np.logical_not(clocks)].select_dtypes("number")
    return frame[~(remarked & signals.isna().all(axis=1).to_numpy())]


def _cells(frame: pd.DataFrame, levels: list[int]) -> list[tuple[str, str, pd.Series]]:
    """The name, title and cells of each column, after these levels of the index."""
    found = []
    for level in map(frame.index.get_level_values, levels):
        name = level.name if isinstance(level.name, str) else ""
        found.append((name or "time", name or "the index", pd.Series(level)))
    for i, label in enumerate(frame.columns):
        title = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        found.append(("" if title.isdecimal() else title, title, frame.iloc[:, i]))
    return found


def _may_be_clock(index: pd.Index, at: int) -> bool:
    """An index is never a channel. Unless named as a clock, whole numbers only count the rows."""
    level = index.get_level_values(at)
    name = level.name if isinstance(level.name, str) else ""
    if level.dtype.kind in "biuf":
        opening = level[:OPENING_ROWS].to_numpy(float, na_value=np.nan)
        if is_clock(name):
            return bool(direction(opening))
        hinted = may_be_clock(name) if name else bool(np.any(opening % 1))
        return hinted and looks_like_clock(opening)
    if level.dtype.kind in "Mm" or isinstance(level.dtype, pd.PeriodDtype):
        return True
    return find_stamps([str(cell) for cell in level[:OPENING_ROWS]]) is not None


def _judge(position: int, name: str, title: str, cells: pd.Series) -> _Column | None:
    """A column of numbers or times, or None if it is neither."""
    column, kind = _Column(position, name, title, None), cells.dtype.kind
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return None
    if kind == "c":
        raise InputError(f"The column {title} holds complex numbers. The samples must be real.")
    if kind == "m":
        return replace(column, kind=Stamps(has_date=False, has_time=True))
    if kind == "M" or isinstance(cells.dtype, pd.PeriodDtype):
        return replace(column, kind=Stamps(True, True, cells.dt.tz if kind == "M" else None))
    if kind in "iu":
        return replace(column, kind=compact_stamps(name, _opening_text(cells), first=not position))
    if kind in "bf" or pd.api.types.infer_dtype(cells) in _NUMBERS:
        return column
    # Dates, and numbers with a decimal comma or a stray mark, are what `read_csv` leaves as text.
    kinds, _ = find_kinds([[cell] for cell in _opening_text(cells)], ";")
    return replace(column, kind=kinds[0]) if kinds and kinds[0] else None


def _numbers(column: _Column, cells: pd.Series, previous: float) -> np.ndarray:
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.to_timestamp()
    if cells.dtype.kind == "M":
        cells = (cells.dt.tz_convert(None) if cells.dt.tz else cells) - pd.Timestamp(0).as_unit("s")
    if cells.dtype.kind == "m":
        return _seconds(cells)
    if column.kind:
        return _parse(column.title, cells, column.kind, previous)
    if cells.dtype.kind in "biuf" and isinstance(cells.dtype, np.dtype):
        return cells.to_numpy()
    return cells.to_numpy(float, na_value=np.nan)


def _seconds(spans: pd.Series) -> np.ndarray:
    return spans.dt.total_seconds().to_numpy(float, na_value=np.nan)


def _opening_text(cells: pd.Series) -> list[str]:
    return [str(cell).strip() for cell in cells.dropna().iloc[:OPENING_ROWS]]


def _parse(title: str, cells: pd.Series, kind: Numbers | Stamps, previous: float) -> np.ndarray:
    texts = [str(cell) for cell in cells.to_numpy(object, na_value="")]
    stamps = kind if isinstance(kind, Stamps) else None
    values = stamps.parse_all(texts, previous) if stamps else [kind.parse(text) for text in texts]
    if None in values:
        row = values.index(None)
        raise InputError(
            f"Row {row:,} has {texts[row][:40]!r} in {title}, which is not "
            f"{'a time like the others' if stamps else 'a number'}. Correct it, or make it NaN."
        )
    return np.array(values)
