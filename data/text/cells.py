"""What each column of cells holds: numbers, times or text."""

from collections.abc import Sequence
from dataclasses import replace

from .dates import Stamps, find_stamps
from .numbers import Numbers, decimal_shown, is_missing, is_number, shared_unit

Kind = Numbers | Stamps | None


def find_kinds(
    rows: Sequence[Sequence[str]], separator: str
) -> tuple[tuple[Kind, ...], tuple[int, ...]]:
    columns = [
        [cell for cell in cells if not is_missing(cell)] for cells in zip(*rows, strict=True)
    ]
    kinds: list[Kind] = []
    shown = {}
    for i, cells in enumerate(columns):
        unit = shared_unit(cells)
        bare = columns[i] = [cell.replace(unit, "", 1) for cell in cells]
        if 2 * sum(map(is_number, bare)) > len(bare):
            shown[i] = decimal_shown(bare)
            kinds.append(Numbers(unit=unit))
        else:
            kinds.append(find_stamps(cells) if cells else None)
    # A column that proves no decimal mark takes the table's.
    proven = set(shown.values()) - {None}
    doubtful = []
    for i, mark in shown.items():
        commas = any("," in cell for cell in columns[i])
        if mark is None and commas and len(proven) != 1:
            doubtful.append(i)
            small = any(cell.lstrip("-").isdigit() and len(cell) > 1 for cell in columns[i])
            mark = "." if separator == "," or (small and separator != ";") else ","
        elif mark is None:
            mark = "," if proven == {","} and (commas or separator != ",") else "."
        kind = kinds[i]
        assert isinstance(kind, Numbers)
        plain = (
            mark == "." and not kind.unit and 2 * sum(map(_is_plain, columns[i])) > len(rows) / 2
        )
        kinds[i] = replace(kind, decimal=mark, plain=plain and not commas)
    return tuple(kinds), tuple(doubtful)


def _is_plain(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
