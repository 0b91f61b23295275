"""What each column of cells holds: numbers, times or text."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mogpcpd.data import column_names

from .dates import Stamps, find_stamps, is_stamp
from .numbers import Numbers, decimal_shown, is_missing, is_number, undress

Kind = Numbers | Stamps | None

_COMPACT = re.compile(r"(?:19|20)\d\d[01]\d(?:\d\d){0,4}")


def find_kinds(
    rows: Sequence[Sequence[str]], separator: str
) -> tuple[tuple[Kind, ...], tuple[int, ...]]:
    """The kind of each column, and those whose commas could mark decimals or thousands."""
    kinds: list[Kind] = []
    numbers: dict[int, tuple[Numbers, list[str]]] = {}
    for i, column in enumerate(zip(*rows, strict=True)):
        cells = [cell for cell in column if not is_missing(cell)]
        kind, bare = undress(cells)
        if 2 * sum(map(is_number, bare)) > len(bare):
            numbers[i] = kind, bare
        kinds.append(None if i in numbers or not cells else find_stamps(cells))
    shown = {i: decimal_shown(bare) for i, (_, bare) in numbers.items()}
    proven = set(shown.values()) - {None}
    doubtful = []
    for i, (kind, bare) in numbers.items():
        mark, commas = shown[i], any("," in cell for cell in bare)
        if mark is None and commas and len(proven) != 1:
            doubtful.append(i)
            small = any(cell.lstrip("-").isdigit() and len(cell) > 1 for cell in bare)
            mark = "." if separator == "," or (small and separator != ";") else ","
        elif mark is None:
            # A column that proves no decimal mark takes the table's.
            mark = "," if proven == {","} and (commas or separator != ",") else "."
        plain = mark == "." and kind == Numbers() and not commas
        kinds[i] = replace(
            kind,
            decimal=mark,
            plain=plain and 2 * sum(map(_is_plain, bare)) > len(bare),
            # Semicolons between whole numbers promise decimal commas further down.
            grouped=commas or bool(proven) or separator != ";",
        )
    return tuple(kinds), tuple(doubtful)


def compact_stamps(name: str, cells: Sequence[str], *, first: bool) -> Stamps | None:
    """Dates that pass for numbers, such as 20240131 or 20240131093000."""
    lengths = {len(cell) for cell in cells}
    # Ten digits may also be seconds since 1970, and six may be anything.
    if column_names.mentions(name, column_names.DATE):
        allowed = {6, 8, 10, 12, 14}
    elif column_names.mentions(name, column_names.TIME_HINT) or (first and not name):
        allowed = {8, 12, 14}
    else:
        return None
    dates = all(_COMPACT.fullmatch(cell) and is_stamp(cell) for cell in cells)
    return find_stamps(cells) if dates and len(lengths) == 1 and lengths <= allowed else None


def _is_plain(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
