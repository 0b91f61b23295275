"""The rows of a label table, whichever way it was saved."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mogpcpd.data.errors import InputError

_DELIMITERS = "\t;,|"
# A spreadsheet's error, such as #REF!, stands for a lost time and is no comment.
_COMMENT = re.compile(r'\s*"?#(?!N/A\b|NV\b|[A-Z/0]+[!?])|"?sep=.')
_WITH_COMMA = re.compile(r"[\d.]+,\d+")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: list[str]
    decimal_comma: bool
    """Whether the file shows that a comma within a number is its decimal mark."""
    comma_columns: frozenset[int]
    """The columns in which some number has a comma."""

    def cell(self, column: int | None) -> str:
        """The cell, or nothing where the row is too short or there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {message}")


def content_lines(text: str) -> list[str]:
    """The lines, with comments blanked so that the others keep their numbers."""
    return ["" if _COMMENT.match(line) else line for line in text.split("\n")]


def likely_delimiter(lines: list[str]) -> str:
    """The mark that most lines hold. A comma yields to a tab or semicolon: it may be decimal."""
    counts = Counter(mark for line in lines for mark in _DELIMITERS if mark in line)
    return max(_DELIMITERS, key=counts.__getitem__) if counts else " "


def split_line(line: str) -> list[tuple[str, list[str]]]:
    """Each delimiter that the line holds, with the cells that it would give."""
    marks = [mark for mark in f"{_DELIMITERS} " if mark in line.strip()] or ["\t"]
    return [(mark, _cells(line, mark)) for mark in marks]


def split_rows(path: Path, lines: list[str], delimiter: str, *, skip: int = 0) -> list[Row]:
    """The rows after the first `skip` lines, without the empty ones."""
    text = "\n".join(lines[skip:])
    # A thousands mark has exactly three digits after it, and at most three before.
    decimal_comma = delimiter == ";" or (
        delimiter != "," and bool(re.search(r"\d,(\d\d?|\d{4,})\b|(\d{4}|\b0),\d", text))
    )
    reader = _reader(text, delimiter, strict=True)
    try:
        numbered = [(skip + reader.line_num, _trim(cells)) for cells in reader]
    except csv.Error:
        # A quote that is never closed must not swallow the rows after it.
        numbered = [(n, _cells(line, delimiter)) for n, line in enumerate(lines[skip:], skip + 1)]
    commas = frozenset(
        column
        for _, cells in (numbered if decimal_comma else ())
        for column, cell in enumerate(cells)
        if _WITH_COMMA.fullmatch(cell)
    )
    return [Row(path, line, cells, decimal_comma, commas) for line, cells in numbered if cells]


def _reader(text: str, delimiter: str, *, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _cells(line: str, delimiter: str) -> list[str]:
    return _trim(next(_reader(line[: csv.field_size_limit()], delimiter), []))


def _trim(cells: list[str]) -> list[str]:
    # Spreadsheets keep a cell's spelling by writing it as ="text".
    if re.search('="|\u200b', "".join(cells)):
        cells = [re.sub(r'^\s*="(.*)"\s*$', r"\1", cell.replace("\u200b", "")) for cell in cells]
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells
