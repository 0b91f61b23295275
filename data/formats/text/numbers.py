"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "<na>", "null", "none", "nil", "missing"}
    | {"-", "--", "---", "\u2013", "\u2014", ".", "..", "?", "\\n", "undefined"}
    | {"-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "1.#inf", "-1.#inf", "∞", "-∞"}
)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/?A|NV|[A-Z/0]+[!?])")
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_SHAPES = {
    mark: re.compile(
        rf"(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d*)(?:[{mark}]\d*)?{_EXPONENT}"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("dD", "ee", ", '\u2019"),
    ",": str.maketrans("dD,", "ee.", ". '\u2019"),
}
_UNIT = re.compile(
    r"^[-+(]*([$€£¥₹])|(?<=\d) ?((?:[^\W\d_]|[%°$€£¥])[^\s\d,.]{0,7}(?:\^?[23])?)\)?$"
)
# What programs print round a value: x=1.5, "x": 1.5, the brackets of a list, a closing semicolon.
_WRAPPING = re.compile(
    r"""\s*[\[{(]*\s*(?:["']?(?P<key>[^\W\d][^:="']{0,40}?)["']?\s*[:=])?\s*"""
    r"(?P<value>[^\]});]*)[\]});\s]*"
)


@dataclass(frozen=True)
class Numbers:
    """How one column writes its numbers."""

    decimal: str = "."
    # What stands beside each number, as in "$12" or "12 kg".
    unit: str = ""
    # Whether `float` reads its cells.
    plain: bool = True
    # Where each value is wrapped, as in "x=1.5" or "[1.5": the key, or "" if there is none.
    key: str | None = None
    # Whether "1,234" is over a thousand, where the decimal mark is the point.
    grouped: bool = True

    def parse(self, cell: str) -> float | None:
        """The value, NaN if the cell says that it is missing, or None if it is no number."""
        if self.key is not None:
            cell = unwrap(cell, self.key)
        if self.decimal == "." and "_" not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        if is_missing(cell):
            return math.nan
        if self.unit:
            cell = cell.replace(self.unit, "", 1)
        marks = ",." if self.decimal == "," or ("," in cell and not self.grouped) else ".,"
        value = read_number(cell, marks[0])
        # What only the other convention can read is not in doubt.
        return read_number(cell, marks[1]) if value is None else value


def is_missing(cell: str) -> bool:
    cell = cell.strip()
    return cell.casefold() in MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def read_number(cell: str, decimal: str) -> float | None:
    """The value of a cell whose decimal mark is `decimal`, or None."""
    if not cell.isascii():
        # Not NFKC on superscripts: 10² is not 102.
        cell = "".join(c if c in "²³¹" else unicodedata.normalize("NFKC", c) for c in cell)
        cell = cell.replace("\u2212", "-").replace("\u2013", "-")
    cell, sign = cell.strip(), 1
    if cell.startswith("(") and cell.endswith(")"):
        cell, sign = cell[1:-1], -1
    elif cell.startswith(("-", "+")):
        cell, sign = cell[1:], -1 if cell[0] == "-" else 1
    elif cell.endswith("-"):
        cell, sign = cell[:-1], -1
    cell = cell.strip()
    if cell.casefold() in ("inf", "infinity"):
        return math.inf
    if not _SHAPES[decimal].fullmatch(cell):
        return None
    try:
        return sign * float(cell.translate(_PLAIN[decimal]))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return not is_missing(cell) and Numbers().parse(cell) is not None


def shared_unit(cells: Sequence[str]) -> str:
    """The unit or currency sign that most of the cells have beside their number."""
    found = Counter(match[1] or match[2] for cell in cells if (match := _UNIT.search(cell)))
    unit, count = found.most_common(1)[0] if found else ("", 0)
    return unit if 2 * count > len(cells) else ""


def shared_key(cells: Sequence[str]) -> str | None:
    """The key that most of the cells are wrapped with, "" for bare brackets, or None."""
    found = Counter(
        match["key"] or ""
        for cell in cells
        if (match := _WRAPPING.fullmatch(cell)) and match["value"] != cell and not is_number(cell)
    )
    key, count = found.most_common(1)[0] if found else ("", 0)
    return key if 2 * count > len(cells) else None


def unwrap(cell: str, key: str) -> str:
    match = _WRAPPING.fullmatch(cell)
    return match["value"] if match and (match["key"] or "") == key else cell


def undress(cells: Sequence[str]) -> tuple[Numbers, list[str]]:
    """The wrapping and unit that a column's cells share, and the cells that remain without."""
    key = shared_key(cells)
    bare = [cell if key is None else unwrap(cell, key) for cell in cells]
    bare = [cell for cell in bare if not is_missing(cell)]
    unit = shared_unit(bare)
    return Numbers(unit=unit, key=key), [cell.replace(unit, "", 1) for cell in bare]


def decimal_shown(cells: Sequence[str]) -> str | None:
    """The decimal mark that these cells prove, if any: "1,234" proves none."""
    votes = 0
    for cell in cells:
        if "." in cell or "," in cell:
            votes += (read_number(cell, ".") is None) - (read_number(cell, ",") is None)
    return "," if votes > 0 else "." if votes < 0 else None
