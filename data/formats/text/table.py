"""Find the table among the opening lines: where it starts, and what each column holds."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from mogpcpd.data.errors import InputError
from mogpcpd.data.limits import MAX_CHANNELS

from .arff import refuse_unless_flat
from .cells import Kind, find_kinds
from .dates import Stamps
from .fields import Record, find_separator, records
from .numbers import Numbers, is_missing
from .preamble import stated_in_rows

# Room for clocks and labels beside the most channels.
MAX_COLUMNS = MAX_CHANNELS + 64
TOTALS = frozenset(
    {"total", "totals", "subtotal", "grand total", "sum", "mean", "average"}
    | {"summe", "gesamt", "mittelwert"}
)


@dataclass(frozen=True)
class Table:
    separator: str
    # For each column, how its values are written; None for text, and for columns left empty.
    kinds: tuple[Kind, ...]
    empty: frozenset[int]
    first_line: int
    # The opening rows that hold values, each as wide as `kinds`.
    rows: list[list[str]]
    # Columns whose commas could mark either decimals or thousands.
    doubtful: tuple[int, ...]


def is_total(cells: Sequence[str]) -> bool:
    return next(filter(None, cells), "").casefold().rstrip(":") in TOTALS


def find_table(lines: Sequence[str]) -> Table | None:
    """The table that the lines end in, or None if they hold no rows of numbers."""
    refuse_unless_flat(lines)
    separator = find_separator(lines)
    found = list(records(lines, separator))
    widest = max(found, key=lambda record: len(record[1]), default=(0, []))
    if len(widest[1]) > MAX_COLUMNS:
        raise InputError(
            f"Line {widest[0]:,} has {len(widest[1]):,} columns, and the limit is "
            f"{MAX_CHANNELS:,} channels. A table needs a line for each moment."
        )
    numeric = [cells for _, cells in found if any(map(_has_digit, cells))]
    if not numeric:
        return None
    widths = Counter(map(len, reversed(numeric[-64:])))
    # A last line that was cut short must not outvote one whole line.
    width = max(widths, key=lambda width: (widths[width], width))
    sample = [cells for cells in numeric if len(cells) == width][-64:]
    # The first rows of a sample may be the header's, whose names can hold digits.
    kinds, _ = find_kinds(sample[min(len(sample) // 2, 3) :], separator)
    start = _find_start(found, kinds)
    if start is None:
        return None
    body = [(cells + [""] * width)[:width] for _, cells in found[start:] if _is_row(cells, kinds)]
    if len(body) > 1 and is_total(body[-1]) and not is_total(body[-2]):
        body.pop()
    kinds, doubtful = find_kinds(body[: max(20_000 // width, 32)], separator)
    if not any(isinstance(kind, Numbers) for kind in kinds):
        return None
    empty = frozenset(i for i in range(width) if all(is_missing(cells[i]) for cells in body))
    return Table(separator, kinds, empty, found[start][0], body, doubtful)


def rows_of(table: Table, lines: Sequence[str]) -> list[list[str]]:
    """The table's rows of values, in more lines than it was found in."""
    width = len(table.kinds)
    found = records(lines[table.first_line - 1 :], table.separator)
    return [(cells + [""] * width)[:width] for _, cells in found if _is_row(cells, table.kinds)]


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _count(cells: Sequence[str], kinds: Sequence[Kind]) -> tuple[int, int]:
    """How many cells hold the value that their column should, and how many something else."""
    values = [kind.parse(cell) for cell, kind in zip(cells, kinds, strict=False) if kind]
    wrong = values.count(None)
    return sum(value is not None and not math.isnan(value) for value in values), wrong


def _fits(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    return not any(kinds[len(cells) :])


def _is_row(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    right, wrong = _count(cells, kinds)
    return right > 0 and not wrong and _fits(cells, kinds)


def _is_names(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    right, wrong = _count(cells, kinds)
    return not right and 2 * wrong >= sum(map(bool, kinds)) and _fits(cells, kinds)


def _find_start(found: Sequence[Record], kinds: Sequence[Kind]) -> int | None:
    """The index of the first record of values."""
    rows = [cells for _, cells in found]
    start = next((i for i, cells in enumerate(rows) if _is_row(cells, kinds)), None)
    if start is None:
        return None
    if _numbers_columns(rows[start:]) and not (start and _is_names(rows[start - 1], kinds)):
        return start + 1
    if stated_in_rows(rows[start : start + 3]):
        return start + 2
    if len(kinds) > 1 and not isinstance(kinds[0], Numbers | Stamps):
        # Lines such as "Channels,3" above the header pass for rows of a label and a value.
        headers = [i for i in range(start, len(rows) - 1) if _is_names(rows[i], kinds)]
        if headers and rows[headers[0]] not in rows[:start]:
            after = (i for i in range(headers[0], len(rows)) if _is_row(rows[i], kinds))
            start = next(after, start)
    # Rows that are missing or faulty belong to the table too, and must not pass for titles.
    top = start
    while top and _is_spoilt_row(rows[top - 1], kinds):
        top -= 1
    if top and not _is_names(rows[top - 1], kinds):
        while top < start and not any(rows[top]):
            top += 1
    if not (top and _is_names(rows[top - 1], kinds)):
        while top < start and _has_numbered_names(rows[top], kinds):
            top += 1
    elif top < start and not any(rows[top]) and sum(map(bool, rows[top - 1])) < 2 <= len(kinds):
        top = start
    return top


def _is_spoilt_row(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    right, wrong = _count(cells, kinds)
    # A program with no names to give may write one number in every cell of its header.
    filler = wrong and len(set(cells)) == 1
    return _fits(cells, kinds) and (right > 0 or not wrong) and not (_is_dashes(cells) or filler)


def _is_dashes(cells: Sequence[str]) -> bool:
    """Dashes under a header: a rule, or a row that says there are no units."""
    marks = set(cells)
    return marks == {"", "-"} or marks - {""} == {"---"}


def _has_numbered_names(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    """A header such as "time,1,2,3", or a line above the table such as "Rate,100"."""
    first = next((kind.parse(cell) for cell, kind in zip(cells, kinds, strict=False) if kind), 0)
    return first is None and not _has_digit(cells[0])


def _numbers_columns(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row is the header "0,1,2" of unnamed columns, or one like "400,500,600"."""
    if len(rows) < 2 or len(rows[0]) < 2:
        return False
    names = list(rows[0][1:] if rows[0][0] == "" else rows[0])
    counted = any(names == [str(i + first) for i in range(len(names))] for first in (0, 1))
    if len(names) > 2 and all(name.isdecimal() and len(name) < 9 for name in names):
        steps = {int(second) - int(first) for first, second in pairwise(names)}
        counted |= len(steps) == 1 and steps.pop() > 0
    fractional = all("." in cell or "," in cell for cell in rows[1][-len(names) :])
    return counted and (fractional or rows[0][0] == "")
