"""What is read from each row, and the quick way to read a block of regular ones."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .dates import Stamps
from .fields import NONE, SPACES, unquote
from .numbers import Numbers
from .table import TOTALS

_DIGITS = {mark: re.compile(rf"[-+0-9{mark}eE \n]*") for mark in ".,"}
# Comments and totals, which a first column of numbers would fail on by itself.
_UNUSUAL = re.compile(r"(?im)^[^\w\n]*?(?:[#%`]|//|" + "|".join(sorted(TOTALS)) + ")")


@dataclass(frozen=True)
class Column:
    # Positions in the row: one, or a date's and a time's.
    cells: tuple[int, ...]
    kind: Numbers | Stamps
    name: str
    unit: str
    # It was empty in the opening rows, so it may yet prove to be text, which reads as missing.
    lax: bool = False

    @property
    def title(self) -> str:
        return self.name or f"column {self.cells[0] + 1}"

    def text(self, row: Sequence[str]) -> str:
        return " ".join(row[cell] for cell in self.cells)

    def parse(self, row: Sequence[str], previous: float) -> float | None:
        if isinstance(self.kind, Stamps):
            return self.kind.parse(self.text(row), previous)
        return self.parse_cell(row[self.cells[0]])

    def parse_cell(self, cell: str) -> float | None:
        value = self.kind.parse(cell)
        return math.nan if value is None and self.lax else value

    def parse_rows(self, rows: Sequence[Sequence[str]]) -> list[float | None]:
        if isinstance(self.kind, Stamps):
            return self.kind.parse_all([self.text(row) for row in rows])
        return [self.parse(row, math.nan) for row in rows]


@dataclass(frozen=True)
class RowFormat:
    separator: str
    # Cells in a usual row, and the most that may hold anything.
    width: int
    most_cells: int
    first_line: int
    clock: Column | None
    channels: tuple[Column, ...]
    header_rows: tuple[tuple[str, ...], ...]
    skip_totals: bool
    # Whether a row with a time and no value is a remark, and not a missing sample.
    skip_empty: bool
    # The decimals that every row's last cell has, or 0: fewer betray a line that was cut.
    last_decimals: int

    @property
    def columns(self) -> tuple[Column, ...]:
        """The clock, if there is one, and then the channels."""
        return (self.clock, *self.channels) if self.clock else self.channels

    @property
    def least_cells(self) -> int:
        """A row may leave off the cells at its end that are not read, or are seldom filled."""
        return 1 + max((cell for c in self.columns if not c.lax for cell in c.cells), default=0)


def read_regular(lines: list[str], form: RowFormat, previous: float) -> np.ndarray | None:
    """Values [line, column] by NumPy's C parser; None unless every line is an ordinary row."""
    quick = {c.cells[0] for c in form.columns if isinstance(c.kind, Numbers) and c.kind.plain}
    # A quote that the last line leaves open goes on in the next block.
    if not lines or not lines[0].strip() or lines[-1].count('"') % 2:
        return None
    if form.width == 1 and not all(map(str.strip, lines)):
        return None
    if 0 not in quick and _UNUSUAL.search("\n".join(lines)):
        return None
    cells = _load(lines, form, quick)
    if cells is None:
        cells = _load_uneven(lines, form, quick)
    if cells is None:
        return None
    values = np.empty((len(lines), len(form.columns)))
    for place, column in enumerate(form.columns):
        found = _read_column(column, [cells[str(cell)] for cell in column.cells], previous)
        if isinstance(found, list) and None in found:
            return None
        values[:, place] = found
    return values


def _read_column(
    column: Column, parts: list[np.ndarray], previous: float
) -> np.ndarray | list[float | None]:
    if parts[0].dtype != object:
        return parts[0]
    if isinstance(column.kind, Numbers):
        return _read_numbers(parts[0].tolist(), column)
    texts = parts[0].tolist()
    if len(parts) > 1:
        texts = [f"{date.strip()} {time.strip()}" for date, time in zip(*parts, strict=True)]
    aligned = column.kind.parse_aligned(texts, previous)
    return column.kind.parse_all(texts, previous) if aligned is None else aligned


def _load(lines: list[str], form: RowFormat, quick: set[int]) -> np.ndarray | None:
    """A record for each line, with floats in the `quick` cells and text in the others used."""
    used = {cell for column in form.columns for cell in column.cells}
    types = [float if i in quick else object if i in used else "U1" for i in range(form.width)]
    try:
        cells = np.loadtxt(
            lines,
            np.dtype([(str(i), kind) for i, kind in enumerate(types)]),
            comments=None,
            delimiter={SPACES: None, NONE: "\0"}.get(form.separator, form.separator),
            quotechar='"',
            ndmin=1,
        )
    except ValueError:
        return None
    return cells if len(cells) == len(lines) else None


def _load_uneven(lines: list[str], form: RowFormat, quick: set[int]) -> np.ndarray | None:
    """The same, where values are missing or rows stop short."""
    mark = form.separator
    if mark not in (SPACES, NONE):
        least, width = form.least_cells, form.width
        if least < width and not any('"' in line for line in lines):
            sizes = (line.count(mark) + 1 for line in lines)
            lines = [
                line + mark * (width - size) if size >= least and line.strip() else line
                for line, size in zip(lines, sizes, strict=True)
            ]
        if (cells := _load(_fill_blanks(lines, mark), form, quick)) is not None:
            return cells
    return _load(lines, form, set()) if quick else None


def _fill_blanks(lines: list[str], mark: str) -> list[str]:
    """The lines with "nan" for the usual ways to write a missing value."""
    text = mark + f"{mark}\n{mark}".join(lines) + mark
    for missing in ("", "", "NA", "NA"):
        text = text.replace(f"{mark}{missing}{mark}", f"{mark}nan{mark}")
    return text[1:-1].split(f"{mark}\n{mark}")


def _read_numbers(cells: list[str], column: Column) -> np.ndarray | list[float | None]:
    kind, text = column.kind, "\n".join(cells)
    if not any(cells):
        return np.full(len(cells), np.nan)
    if isinstance(kind, Numbers) and _DIGITS[kind.decimal].fullmatch(text):
        with suppress(ValueError):
            return np.array([float(cell or "nan") for cell in text.replace(",", ".").split("\n")])
    read = {cell: column.parse_cell(unquote(cell.strip())) for cell in set(cells)}
    return [read[cell] for cell in cells]
