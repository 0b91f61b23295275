"""The names and units of the columns, from the lines above the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mogpcpd.data.column_names import SECONDS_IN, unit_in
from mogpcpd.data.errors import InputError

from .arff import declared_columns
from .fields import NONE, SEPARATORS, SPACES, is_comment, records, split
from .lines import tidy
from .numbers import Numbers, is_number
from .preamble import stated_in_rows
from .table import Table

_UNITS = re.compile(
    r"[(\[].*[)\]]|[-%$€£¥1]|°.*|.*\w/\w.*|[Dd]eg.{0,6}|[Vv]olts?|a\.?u\.?|hh:mm.*|yyyy.*|TS|RN|"
    r"[kMmµμunh]?(?:g|G|V|A|m|T|Hz|N|Pa|W|Wh|l|L|bar)|K|C|F|rad|dps|lux|lx|bpm|rpm|ppm|dB|mmHg|"
    r"counts?|units?|EUR|USD|" + "|".join(SECONDS_IN)
)


@dataclass(frozen=True)
class Header:
    # "" where a column has no name. A header may name more columns than the opening rows have.
    names: tuple[str, ...]
    units: tuple[str, ...]
    # Its own rows, to know them if they come again, unless they could as well be values.
    rows: tuple[tuple[str, ...], ...]
    # The lines above it.
    preamble: tuple[str, ...]
    # The columns that it declares to hold classes or text, whatever they look like.
    nominal: frozenset[int] = frozenset()


def find_header(lines: Sequence[str], table: Table) -> Header:
    width = len(table.kinds)
    above = lines[: table.first_line - 1]
    if len(declared := declared_columns(above)) == width:
        titles = tuple(tidy(name) for name, _ in declared)
        nominal = frozenset(i for i, (_, is_class) in enumerate(declared) if is_class)
        return Header(titles, tuple(map(unit_in, titles)), (), (), nominal)
    found = [record for record in records(above, table.separator) if any(record[1])]
    if found and len(found[-1][1]) > 2 and len(set(found[-1][1])) == 1:
        found = found[:-1] if found[-1][1][0].strip("0.") == "" else found
    _refuse_other_rows(found, table)
    if stated_in_rows([*(cells for _, cells in found[-2:]), table.rows[0]]):
        found = found[:-2]
    rows: list[tuple[int, list[str]]] = []
    for number, cells in reversed(found[-3:]):
        names = _align(cells, above[number - 1], table)
        if names is None or (rows and number != rows[0][0] - 1):
            break
        rows.insert(0, (number, names))
    # The nearest line that fills its cells names the columns, unless it gives their units.
    units = next((i for i in range(1, len(rows)) if _gives_units(*rows[i - 1 : i + 1])), None)
    filled = [i for i, row in enumerate(rows) if _fills(row[1], table)]
    named = units - 1 if units else max(filled, default=-1)
    if named < 0:
        return _commented_header(above, table)
    names = rows[named][1]
    if named and len(set(names)) < len(names):
        names = _with_groups(rows[named - 1][1], names)
    if named == len(rows) - 2 and not units:
        # Below the names of its columns, pandas may give that of its index a row of its own.
        names = [name or lower for name, lower in zip(names, rows[-1][1], strict=False)]
    stated = [unit.strip("()[] ") for unit in rows[units][1]] if units else []
    stated += [""] * (len(names) - len(stated))
    return Header(
        names=tuple(names),
        units=tuple(
            unit_in(name) or ("" if unit == "-" else unit)
            for name, unit in zip(names, stated, strict=False)
        ),
        rows=tuple(
            tuple(cells)
            for number, cells in found
            if number >= rows[named][0] and None in map(Numbers().parse, cells)
        ),
        preamble=tuple(above[: rows[named][0] - 1]) if len(names) >= width else (),
    )


def _refuse_other_rows(found: Sequence[tuple[int, list[str]]], table: Table) -> None:
    """Rows of another width must not be passed over as if they were titles."""
    numeric = [record for record in found if all(map(is_number, record[1]))]
    if len(numeric) >= 3 and numeric[-1] is found[-1]:
        raise InputError(
            f"Line {table.first_line:,} has {len(table.kinds)} cells, but the rows before it have "
            f"{len(found[-1][1])}. Give every row the same columns."
        )


def _align(cells: list[str], line: str, table: Table) -> list[str] | None:
    """The cells as one name for each column, or None if they cannot be that."""
    width = len(table.kinds)
    if table.separator == SPACES and len(cells) > width:
        spaced = re.split(r"\t| {2,}", line.strip())
        cells = spaced if len(spaced) == width else re.findall(r"\S+(?: [(\[]\S*[)\]])?", line)
        if len(cells) != width:
            return None
    cells = [tidy(cell) for cell in cells]
    if set(range(len(cells), width)) <= table.empty:
        return cells + [""] * (width - len(cells))
    # R names no column for its row names; a date and a time may share one name.
    first = table.kinds[0]
    counted = [row[0] for row in table.rows[:2]] == ["1", "2"]
    if len(cells) == width - 1 > 0 and (counted or not isinstance(first, Numbers)):
        return ["", *cells]
    return None


def _fills(names: list[str], table: Table) -> bool:
    """Whether the cells name most of the columns with values, as a title does not."""
    typed = [name for name, kind in zip(names, table.kinds, strict=False) if kind]
    filled = sum(any(map(str.isalnum, name)) for name in typed)
    return 2 * filled > len(typed) or (filled == 1 and len(typed) == 2 and not names[0])


def _gives_units(upper: tuple[int, list[str]], lower: tuple[int, list[str]]) -> bool:
    cells = [cell for cell in lower[1] if cell]
    if sum(map(bool, upper[1])) < max(len(cells), len(lower[1]) - 1):
        return False
    known = sum(bool(_UNITS.fullmatch(cell)) for cell in cells)
    return 2 * known > len(cells) or (len(set(lower[1])) < len(lower[1]) == len(set(upper[1])))


def _with_groups(groups: list[str], names: list[str]) -> list[str]:
    """Names that repeat, each after the group above it. A merged cell is written once."""
    joined, group = [], ""
    for above, name in zip(groups + [""] * len(names), names, strict=False):
        group = above or group
        joined.append(f"{group} {name}".strip() if name and names.count(name) > 1 else name)
    return joined


def _commented_header(above: Sequence[str], table: Table) -> Header:
    """NumPy and gnuplot write the names in a comment, not always with the rows' separator."""
    width = len(table.kinds)
    last = next((i for i in reversed(range(len(above))) if above[i].strip()), None)
    if last is not None and is_comment(above[last]) and "```" not in above[last]:
        line = above[last].lstrip("#%/ \t")
        for separator in (table.separator, *SEPARATORS) if table.separator != NONE else (SPACES,):
            cells = split(line, separator)
            prose = separator == SPACES and any(cell.endswith((":", ",", "=")) for cell in cells)
            names = None if prose or any(map(is_number, cells)) else _align(cells, line, table)
            if names and len(names) == width and _fills(names, table):
                return Header(tuple(names), tuple(map(unit_in, names)), (), tuple(above[:last]))
    keys = tuple(tidy(kind.key or "") if isinstance(kind, Numbers) else "" for kind in table.kinds)
    return Header(keys, tuple(map(unit_in, keys)), (), tuple(above))
