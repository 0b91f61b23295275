"""One cell of a label table, in and out."""

import math
import re

_EMPTY = {"", "n/a", "na", "nan", "none", "null", "-", "#n/a"}
# A spreadsheet may part the cells at a comma or a semicolon, whichever the file was written with.
_CELL_START = r"(?:^|(?<=[,;]))"
_FORMULA = r'[ "]*[=+@-]'
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
# In seconds.
UNITS = {"ms": 0.001, "s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "h": 3600.0}


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def parse_time(cell: str, *, unit: float = 1.0) -> float | None:
    """Seconds from 90.5, "90,5 s" or 0:01:30.5, or None. A bare number counts in `unit`."""
    text = cell.lower().replace("\N{MINUS SIGN}", "-").removeprefix("'")
    # Digits in groups of three: 1 234, 1'234, and 1.234,5 or 1,234.5 with the other mark after.
    if re.fullmatch(r"\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?", text):
        text = re.sub(r"[\s'\u2019]", "", text)
    elif re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+", text):
        text = text.replace(",", "")
    elif re.fullmatch(r"\d{1,3}(\.\d{3})+,\d+", text):
        text = text.replace(".", "").replace(",", ".")
    text = text.replace(",", ".")
    if clock := re.fullmatch(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)", text):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    if number := re.fullmatch(rf"({_DECIMAL})\s*({'|'.join(UNITS)})?", text):
        seconds = float(number[1]) * UNITS.get(number[2], unit)
        return seconds if math.isfinite(seconds) else None
    return None


def format_number(value: float) -> str:
    """To the microsecond, with no exponent and no trailing zeros."""
    return f"{value:.6f}".rstrip("0").rstrip(".")


def one_line(text: str) -> str:
    """The text with tabs, line ends and terminal escapes spelt out, as in `\\t`."""
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode()
        for letter in text
    )


def as_cell(text: str) -> str:
    """The text as one cell that a spreadsheet shows, and does not compute."""
    return re.sub(rf"{_CELL_START}(?={_FORMULA})", "'", one_line(text))


def from_cell(cell: str) -> str:
    """The text without the apostrophes that `as_cell` puts before formulas."""
    return re.sub(rf"{_CELL_START}'(?={_FORMULA})", "", cell)
