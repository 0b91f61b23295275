"""Blocks of lines to rows of values. No result depends on where the blocks are cut."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from mogpcpd.data.errors import InputError

from .fields import MAX_QUOTED_LINES, ends_in_quotes, is_comment, split, unclosed_quote
from .lines import Block
from .numbers import is_number
from .rows import RowFormat, read_regular
from .table import is_total

MAX_FOOTER_LINES = 50
# An irregular stretch is halved until it is this short, and then read cell by cell.
_FEW_LINES = 32


@dataclass(frozen=True)
class State:
    """All that reading a line needs to know of the lines before it."""

    stamp: float = math.nan
    # A record whose quoted cell is still open: its first line's number, and its text.
    unfinished: tuple[int, str] | None = None
    # Rows with no values. They are missing samples only if a row with values follows.
    blank_rows: int = 0
    # Blank lines in a table of one column, which may have been meant as missing values.
    blank_lines: int = 0
    blank_line: int = 0
    # A faulty line is an error if a row follows it, and else the footer or a cut last line.
    fault: str = ""
    fault_line: int = 0
    faults: int = 0
    # Lines that are no rows, and the first of them.
    skipped: int = 0
    skipped_line: int = 0


@dataclass(frozen=True)
class Rows:
    # [row, column]: the clock, if there is one, and the channels.
    values: np.ndarray
    lines: np.ndarray
    state: State
    # What stopped the reading after these rows.
    error: InputError | None


def parse(block: Block, form: RowFormat, state: State) -> Rows:
    reader = _Reader(form, state)
    skip = max(form.first_line - block.extent.first_line, 0)
    lines, first = block.lines[skip:], block.extent.first_line + skip
    error = None
    try:
        if block.extent.complete:
            reader.read(lines, first)
        elif lines:
            reader.read(lines[:-1], first)
            reader.read_line(lines[-1], first + len(lines) - 1, complete=False)
    except InputError as stopped:
        error = stopped
    values = np.concatenate(reader.values)
    values[np.isinf(values)] = np.nan
    return Rows(values, np.concatenate(reader.lines), reader.state, error)


def closing_notes(state: State) -> list[str]:
    """What was passed over, once the last line has been read."""
    if state.unfinished and ("\n" in state.unfinished[1] or state.fault):
        raise InputError(state.fault) if state.fault else unclosed_quote(state.unfinished[0])
    notes = []
    if state.skipped:
        first = f"the first at line {state.skipped_line:,}"
        notes.append(f"Lines that hold no sample were skipped: {state.skipped:,}, {first}.")
    if line := state.unfinished[0] if state.unfinished else state.fault_line:
        notes.append(f"The end, from line {line:,}, is left out: a footer, or a row cut short.")
    return notes


class _Reader:
    def __init__(self, form: RowFormat, state: State) -> None:
        self.form, self.state, self.columns = form, state, form.columns
        self.needed = form.least_cells
        self.values = [np.empty((0, len(self.columns)))]
        self.lines = [np.empty(0, dtype=np.int64)]

    def read(self, lines: list[str], first: int) -> None:
        if not self.state.unfinished:
            full, numbers = lines, first + np.arange(len(lines))
            # Blank lines mean something only in a table of one column.
            if self.form.width > 1 and not all(lines):
                full, numbers = list(filter(None, lines)), numbers[list(map(bool, lines))]
            values = read_regular(full, self.form, self.state.stamp)
            if values is not None:
                self._add(values, numbers)
                return
        if len(lines) > _FEW_LINES:
            half = len(lines) // 2
            self.read(lines[:half], first)
            self.read(lines[half:], first + half)
        else:
            for number, line in enumerate(lines, first):
                self.read_line(line, number)

    def read_line(self, line: str, number: int, *, complete: bool = True) -> None:
        form = self.form
        if self.state.unfinished:
            number, line = self.state.unfinished[0], f"{self.state.unfinished[1]}\n{line}"
            self.state = replace(self.state, unfinished=None)
        if ends_in_quotes(line, form.separator):
            if line.count("\n") >= MAX_QUOTED_LINES:
                raise unclosed_quote(number)
            self.state = replace(self.state, unfinished=(number, line))
            return
        if not (line.strip() or form.separator in line.strip(" ")):
            if form.width == 1:
                count, first = self.state.blank_lines, self.state.blank_line
                self.state = replace(self.state, blank_lines=count + 1, blank_line=first or number)
            return
        if is_comment(line):
            return
        cells = split(line, form.separator)
        if tuple(cells) in form.header_rows or (form.skip_totals and is_total(cells)):
            self._skip(number)
        elif self.needed <= len(cells) and not any(cells[form.most_cells :]):
            self._read_cells(cells + [""] * (form.width - len(cells)), number, complete)
        elif any(map(is_number, cells)) or line.lstrip()[:1].isdigit():
            self._hold(
                f"Line {number:,} has {len(cells)} cells, where the table has {form.width}. "
                "Mend or remove the line.",
                number,
                cells,
            )
        elif any(cells):
            self._skip(number)

    def _read_cells(self, cells: list[str], number: int, complete: bool) -> None:
        values = [column.parse(cells, self.state.stamp) for column in self.columns]
        if None in values:
            column = self.columns[values.index(None)]
            kind = "a time like those before it" if column is self.form.clock else "a number"
            self._hold(
                f"Line {number:,} has {column.text(cells)[:40]!r} in {column.title}, which is not "
                f"{kind}. Correct the cell, or empty it to mark it as missing.",
                number,
                cells,
            )
        elif not complete and self._is_cut(cells[self.form.width - 1]):
            self._hold(f"Line {number:,} is cut short.", number, cells)
        else:
            self._add(np.array([values], dtype=float), np.array([number]))

    def _is_cut(self, cell: str) -> bool:
        decimals = re.search(r"[.,](\d+)$", cell)
        return (len(decimals[1]) if decimals else 0) < self.form.last_decimals

    def _add(self, values: np.ndarray, numbers: np.ndarray) -> None:
        state = self.state
        filled = np.flatnonzero(~np.isnan(values[:, int(self.form.skip_empty) :]).all(axis=1))
        # With a clock, a row of nothing has no place. With none, it waits for a row of values.
        waiting = 0 if self.form.clock else len(values) - 1 - int(filled.max(initial=-1))
        if not len(filled):
            self.state = replace(state, blank_rows=state.blank_rows + waiting)
            return
        if state.fault:
            raise InputError(state.fault)
        kept = filled if self.form.clock else slice(filled[-1] + 1)
        values, numbers = values[kept], numbers[kept]
        if state.blank_rows:
            self.values.append(np.full((state.blank_rows, values.shape[1]), np.nan))
            self.lines.append(np.full(state.blank_rows, numbers[0]))
        self.values.append(values)
        self.lines.append(numbers)
        stamps = values[:, 0][np.isfinite(values[:, 0])]
        self.state = State(
            stamp=float(stamps[-1]) if len(stamps) else state.stamp,
            blank_rows=waiting,
            skipped=state.skipped + state.blank_lines,
            skipped_line=min(filter(None, (state.skipped_line, state.blank_line)), default=0),
        )

    def _hold(self, fault: str, number: int, cells: list[str]) -> None:
        state = self.state
        # A footer's lines begin with words. Only the very last line may be a spoilt row.
        row_like = next(filter(None, cells), "").lstrip("-+.$")[:1].isdigit()
        if state.faults >= MAX_FOOTER_LINES or (state.fault and row_like):
            raise InputError(state.fault)
        self.state = replace(
            state,
            fault=state.fault or fault,
            fault_line=state.fault_line or number,
            faults=state.faults + 1,
        )

    def _skip(self, number: int) -> None:
        state = self.state
        self.state = replace(
            state, skipped=state.skipped + 1, skipped_line=state.skipped_line or number
        )
