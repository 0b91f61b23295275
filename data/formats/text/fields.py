"""Lines to cells, and which separator does that best."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from mogpcpd.data.errors import InputError

from .arff import DECLARATION
from .dates import is_stamp
from .numbers import is_missing, is_number, undress

SPACES = " "
# A table of one column has a separator that no line holds.
NONE = "\n"
SEPARATORS = ("\t", ";", "|", ",")
MAX_QUOTED_LINES = 100
_SPACED = re.compile(r'"([^"]*)"|([^ \t]+)')
_ARROW = re.compile(r"^([\d:.]{8,15}) -> ")

Record = tuple[int, list[str]]


def split(line: str, separator: str) -> list[str]:
    """The cells of one record, unquoted and trimmed."""
    if separator == SPACES:
        cells = [quoted or bare for quoted, bare in _SPACED.findall(line)]
    elif separator == NONE:
        cells = [line.strip().removeprefix('"').removesuffix('"')]
    else:
        # A serial monitor puts an arrow between its time stamp and the line.
        cells = _split_at(_ARROW.sub(rf"\1{separator}", line), separator)
    cells = [cell.strip() for cell in cells]
    return [unquote(cell) for cell in cells] if "'" in line else cells


def _split_at(line: str, separator: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def unquote(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == "'" else cell


def is_comment(line: str) -> bool:
    line = line.lstrip()
    if line.startswith("#"):
        return not is_missing(re.split(r"[,;|\s]", line, maxsplit=1)[0])
    return line.startswith(("%", "//", "```")) or bool(DECLARATION.match(line))


def ends_in_quotes(text: str, separator: str) -> bool:
    """Whether a quoted cell is still open at the end, and so goes on in the next line."""
    if not text.count('"') % 2 or separator in (SPACES, NONE) or is_comment(text):
        return False
    mark = re.escape(separator)
    closed = rf'(?: *+"(?:[^"]|"")*+"[^{mark}]*+|(?! *")[^{mark}]*+){mark}'
    return bool(re.fullmatch(rf'(?:{closed})*+ *"(?:[^"]|"")*+', text))


def unclosed_quote(line: int) -> InputError:
    return InputError(f"Line {line:,} opens a quotation mark that is never closed. Mend the line.")


def records(lines: Sequence[str], separator: str) -> Iterator[Record]:
    """The line number and cells of each record that is neither blank nor a comment."""
    index = 0
    while index < len(lines):
        text, end = lines[index], index + 1
        while ends_in_quotes(text, separator) and end < min(len(lines), index + MAX_QUOTED_LINES):
            text, end = f"{text} {lines[end]}", end + 1
        if ends_in_quotes(text, separator):
            text, end = lines[index], index + 1
        if text.strip(" ") and not is_comment(text) and (cells := split(text, separator)):
            yield index + 1, cells
        index = end


def find_separator(lines: Sequence[str]) -> str:
    """The separator that leaves the least of the last lines unread. Earlier ones may be titles."""
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    tail = lines[-64:] if max(map(len, lines), default=0) < 2000 else lines[-6:]
    unread, numeric = {}, {}
    for mark in (*SEPARATORS, SPACES, NONE):
        unread[mark], numeric[mark] = _fit(tail, mark)
    best = min(SEPARATORS, key=unread.__getitem__)
    # Spaces also lie inside cells, so they must explain clearly more. Tabs count as spaces.
    if unread[SPACES] < unread[best] / 4 and (best != "\t" or numeric[SPACES] > numeric[best]):
        best = SPACES
    if best in (",", SPACES) and unread[NONE] <= unread[best] and _one_column(lines, best):
        return NONE
    return best if numeric[best] else NONE


def _fit(lines: Sequence[str], separator: str) -> tuple[float, int]:
    """Characters in cells that are not values, and the columns of numbers that result."""
    rows = [cells for _, cells in records(lines, separator)]
    rows = [cells for cells in rows if any(c.isdigit() for cell in cells for c in cell)]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
    if width < 2 and separator != NONE:
        return math.inf, 0
    unread = numeric = 0
    for column in zip(*(cells for cells in rows if len(cells) == width), strict=True):
        cells = [cell for cell in column if not is_missing(cell)]
        kind = undress(cells)[0]
        other = [cell for cell in cells if kind.parse(cell) is None]
        numeric += 2 * len(other) < len(cells)
        unread += sum(len(cell) for cell in other if not is_stamp(cell))
    return (unread if numeric else math.inf), numeric


def _one_column(lines: Sequence[str], separator: str) -> bool:
    """Whether "12,5" is one number: the header has one name, or the parts are not numbers."""
    rows = [line for line in lines if is_number(split(line, NONE)[0])]
    above = lines[: lines.index(rows[0])] if rows else []
    if above:
        return len(split(above[-1], separator)) == 1
    parts = [split(line, separator) for line in rows]
    padded = any(re.match(r"0\d", cell) for cells in parts for cell in cells[1:])
    return padded or any(cells[0] == "-0" for cells in parts)
