"""What the lines above a table say of its rate, start and columns."""

import re
from collections.abc import Sequence
from datetime import datetime

from mogpcpd.data.clocks.column import EPOCH_SPAN
from mogpcpd.data.columns.layout import as_date
from mogpcpd.data.limits import MAX_RATE

from .dates import find_stamps, split_stamp
from .fields import split
from .lines import tidy
from .numbers import Numbers

_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?) ?(?P<kilo>k(?=Hz))?"
_RATES = (
    re.compile(
        r"(?:\b(?:sampl\w*|measurement|data)[ _]?(?:rate|freq\w*)|^\W*(?:rate|fs|srate|sfreq))"
        rf"(?: ?[(\[]Hz[)\]])?[\s:=,;\"]+{_NUMBER}(?:Hz|sps|[\s,;\"]*$)",
        re.IGNORECASE,
    ),
    re.compile(rf"(?:\b(?:sampled|recorded)|date format \S+) at {_NUMBER}Hz", re.IGNORECASE),
)


def stated_rate(lines: Sequence[str]) -> float | None:
    # A device that sums its samples over epochs still names the rate that it sampled at.
    if period := split_stamp(_value(lines, r"epoch period(?: \(.*?\))?"))[1]:
        return 1 / period
    for pattern in _RATES:
        for line in lines:
            if found := pattern.search(line[:1000]):
                rate = (Numbers().parse(found["number"]) or 0) * (1000 if found["kilo"] else 1)
                if 0 < rate <= MAX_RATE:
                    return rate
    return None


def stated_count(lines: Sequence[str]) -> int | None:
    count = _value(lines, r"(?:number of channels|n_?channels|channel count)")
    return int(count) if re.fullmatch(r"\d{1,4}", count) else None


def stated_day_first(lines: Sequence[str]) -> bool | None:
    found = _value(lines, r".*date format")[:1].lower()
    return {"d": True, "m": False}.get(found)


def stated_start(lines: Sequence[str]) -> datetime | None:
    text = f"{_value(lines, 'start[ _]date')} {_value(lines, 'start[ _]time')}".strip()
    stamps = find_stamps([text], day_first=stated_day_first(lines)) if text else None
    if not stamps or not stamps.has_date:
        return None
    start = as_date(stamps.parse(text))
    return start and stamps.as_written(start)


def stated_in_rows(rows: Sequence[Sequence[str]]) -> tuple[datetime | None, float] | None:
    """The start and rate, if the first two of three rows give them for each column (Empatica)."""
    if len(rows) < 3 or len(set(rows[0])) > 1 or len(set(rows[1])) > 1:
        return None
    start, rate, value = (Numbers().parse(cells[0]) or 0 for cells in rows)
    stated = EPOCH_SPAN[0] <= start < EPOCH_SPAN[1] and 0 < rate <= 1e4 and abs(value) < 1e6
    return (as_date(start), rate) if stated else None


def stated_for_each(lines: Sequence[str], separator: str, key: str, count: int) -> list[str]:
    """The values of a key that recurs once for each of `count` columns; else all blank."""
    rows = [split(line, separator) for line in lines]
    found = [[*cells, ""][1] for cells in rows if cells and re.fullmatch(key, cells[0], re.I)]
    return [tidy(value) for value in found] if len(found) == count else [""] * count


def _value(lines: Sequence[str], key: str) -> str:
    for line in lines:
        if found := re.match(rf"[#%\s\"]*{key}[\s:=,;\"]+(.*)", line[:1000], re.IGNORECASE):
            return found[1].strip(' \t,;"')
    return ""
