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


@dataclass(frozen=True)
class Numbers:
    """How one column writes its numbers."""

    decimal: str = "."
    # What stands beside each number, as in "$12" or "12 kg".
    unit: str = ""
    # Whether `float` reads its cells.
    plain: bool = True

    def parse(self, cell: str) -> float | None:
        """The value, NaN if the cell says that it is missing, or None if it is no number."""
        if self.decimal == ".":
            try:
                return float(cell)
            except ValueError:
                pass
        if is_missing(cell):
            return math.nan
        if self.unit:
            cell = cell.replace(self.unit, "", 1)
        value = read_number(cell, self.decimal)
        # What only the other convention can read is not in doubt.
        return read_number(cell, ",."[self.decimal == ","]) if value is None else value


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


def decimal_shown(cells: Sequence[str]) -> str | None:
    """The decimal mark that these cells prove, if any: "1,234" proves none."""
    votes = 0
    for cell in cells:
        if "." in cell or "," in cell:
            votes += (read_number(cell, ".") is None) - (read_number(cell, ",") is None)
    return "," if votes > 0 else "." if votes < 0 else None
