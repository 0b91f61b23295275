"""Dates and times of day as seconds."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from mogpcpd.data.calendars import DAY, EPOCH

from .numbers import is_missing

IN_DOUBT = "The opening dates do not show whether day or month is first: no start time."
_TIME = re.compile(
    r"(?:(?P<date>.*?)[ T_,]+)??(?P<hours>\d{1,4}):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d|60))?(?:[.,:](?P<fraction>\d+))?\s*(?P<half>[AP]M)?\s*"
    r"(?P<zone>Z|(?:UTC|GMT)?(?:(?P<sign>[-+])(?P<ahead>\d\d?):?(?P<more>\d\d)?)?)(?-i:[A-Z]{2,3}T)?",
    re.IGNORECASE,
)
# As Java writes a zone's name after its offset.
_ZONE_NAME = re.compile(r"(?<=[\dZ]) ?\[([A-Za-z][\w+/-]*)\]$")
_COMPACT = re.compile(r"([12]\d{7})[T_ -]?(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?")
# As C and the date command write it: Mon Jan  1 09:30:00 UTC 2024.
_YEAR_LAST = re.compile(r"(.*\d) (\d\d:\d\d:\d\d(?:\.\d+)?(?: \S+)?) (\d{4})")
_SECONDS = re.compile(r"\d:\d\d:(\d\d)(?:[.,:](\d{1,15}))?(?!\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- ](\d{4})")
_NAMED = (
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d"),
    *("%b %Y", "%B %Y", "%Y %b", "%b %y"),
)


@dataclass(frozen=True)
class Stamps:
    """How a column writes its dates, its times, or both."""

    has_date: bool
    has_time: bool
    zone: tzinfo | None = None
    # None while nothing shows whether 03/04 is in March or April.
    day_first: bool | None = None
    # With the order unknown, dates count from this one: (day first, month first), in seconds.
    anchor: tuple[float, float] = (0.0, 0.0)
    iso: bool = False
    # A bare time starts again after this many seconds.
    cycle: float = DAY

    def parse(self, cell: str, previous: float = math.nan) -> float | None:
        """Seconds, NaN if missing, or None. `previous` settles midnights and the order."""
        cell = cell.strip()
        if self.iso and (moment := _from_iso(cell)):
            return moment.timestamp() if moment.tzinfo else (moment - EPOCH).total_seconds()
        date, seconds, _ = split_stamp(cell)
        if bool(date) != self.has_date or (seconds is None and not date):
            return math.nan if is_missing(cell) else None
        seconds = seconds or 0.0
        if not date:
            laps = (previous - seconds) / self.cycle
            return seconds + self.cycle * round(laps) if laps > 0.5 else seconds
        if self.day_first is not None:
            day = read_date(date, self.day_first)
            return (math.nan if is_missing(cell) else None) if day is None else day + seconds
        readings = [
            day - origin + self.anchor[0] + seconds
            for first, origin in zip((True, False), self.anchor, strict=True)
            if (day := read_date(date, first)) is not None
        ]
        if not readings:
            return math.nan if is_missing(cell) else None
        return min(readings, key=lambda reading: abs(reading - previous))

    def parse_all(self, cells: Sequence[str], previous: float = math.nan) -> list[float | None]:
        values = []
        for cell in cells:
            values.append(value := self.parse(cell, previous))
            if value is not None and value == value:
                previous = value
        return values

    def parse_aligned(self, cells: Sequence[str], previous: float) -> np.ndarray | None:
        """The same as `parse_all`, if the cells all have their digits in the same places.

        Each minute is parsed once, and the seconds are added to it.
        """
        found = _SECONDS.search(cells[0])
        if not found or len(set(map(len, cells))) > 1:
            return None
        text = np.array(cells)
        codes = text.view(np.int32).reshape(len(cells), -1)
        digits = (codes >= ord("0")) & (codes <= ord("9"))
        tens, colons = found.start(1), [found.start(1) - 4, found.start(1) - 1]
        if (digits != digits[0]).any() or (codes[:, colons] != ord(":")).any():
            return None
        if codes[:, tens].max() > ord("5"):
            return None
        places = [tens, tens + 1, *range(*found.span(2))]
        scale = 10 ** (len(places) - 2)
        seconds = (codes[:, places] - ord("0")) @ 10 ** np.arange(len(places))[::-1] / scale
        codes[:, places] = ord("0")
        starts = np.flatnonzero(np.concatenate([[True], text[1:] != text[:-1]]))
        minutes = self.parse_all(text[starts].tolist(), previous)
        if None in minutes:
            return None
        return np.repeat(np.array(minutes), np.diff(starts, append=len(cells))) + seconds

    @property
    def in_doubt(self) -> bool:
        return self.day_first is None and self.anchor[0] != self.anchor[1]

    def as_written(self, moment: datetime) -> datetime | None:
        """A moment that was parsed as UTC, in the column's own zone or lack of one."""
        if self.in_doubt:
            return None
        return moment.astimezone(self.zone) if self.zone else moment.replace(tzinfo=None)


def _from_iso(cell: str) -> datetime | None:
    if named := cell.endswith("]") and _ZONE_NAME.search(cell):
        moment = _from_iso(cell[: named.start()])
        try:
            zone = ZoneInfo(named[1])
        except (KeyError, OSError, ValueError):
            return moment
        return moment and (
            moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
        )
    try:
        # It would take the ninth of many digits for the "T".
        return None if cell[:9].isdigit() and len(cell) > 8 else datetime.fromisoformat(cell)
    except ValueError:
        return None


def split_stamp(cell: str) -> tuple[str, float | None, bool]:
    """The date's text, the time in seconds (less its zone's lead), and whether it has a zone."""
    if len(cell) > 64:
        return cell, None, False
    if cell.startswith("[") and cell.endswith("]"):
        cell = cell[1:-1]
    cell = _ZONE_NAME.sub("", cell) if cell.endswith("]") else cell
    if parts := _COMPACT.fullmatch(cell):
        cell = f"{parts[1]} {parts[2]}:{parts[3] or '00'}:{parts[4] or '00'}"
    elif parts := _YEAR_LAST.fullmatch(cell):
        cell = f"{parts[1]} {parts[3]} {parts[2]}"
    if not (found := _TIME.fullmatch(cell)):
        return cell, None, False
    date, hours, minutes = found["date"] or "", int(found["hours"]), int(found["minutes"])
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].upper() == "PM")
    fraction = float(f"0.{found['fraction'] or 0}")
    if found["fraction"] and not found["seconds"]:
        return date, 60 * hours + minutes + fraction, False  # A spreadsheet's mm:ss.0
    seconds = 3600 * hours + 60 * minutes + int(found["seconds"] or 0) + fraction
    if found["sign"]:
        lead = 3600 * int(found["ahead"]) + 60 * int(found["more"] or 0)
        seconds -= lead if found["sign"] == "+" else -lead
    if days := re.fullmatch(r"(\d+) days?", date):
        date, seconds = "", seconds + DAY * int(days[1])
    return date, seconds, bool(found["zone"])


@lru_cache(maxsize=1024)
def read_date(text: str, day_first: bool) -> float | None:
    """The seconds from 1970 to the start of a day, or None if the text is no date."""
    if len(text) > 40 or not any(map(str.isdigit, text)):
        return None
    if quarter := _QUARTER.fullmatch(text):
        text = f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]) - 2:02}"
    if compact := re.fullmatch(r"([12]\d{3})M?(\d\d)(\d\d)?", text):
        text = "-".join(filter(None, compact.groups()))
    if re.fullmatch(r"\d+[.,]\d+", text):
        return None
    text = " ".join(re.split(r"[-/.,\s年月日]+", _WEEKDAY.sub("", text))).strip()
    order = "%d %m" if day_first else "%m %d"
    numeric = ("%Y %m %d", f"{order} %Y", f"{order} %y", "%Y %m", "%m %Y")
    for shape in _NAMED if any(map(str.isalpha, text)) else numeric:
        try:
            return (datetime.strptime(text, shape) - EPOCH).total_seconds()
        except ValueError:
            continue
    return None


def is_stamp(cell: str) -> bool:
    date, seconds, _ = split_stamp(cell)
    if not date:
        return seconds is not None
    return any(read_date(date, first) is not None for first in (True, False)) or bool(
        len(cell) >= 8 and _from_iso(cell)
    )


def find_stamps(cells: Sequence[str], *, day_first: bool | None = None) -> Stamps | None:
    """How the cells, none of them missing, write their times; None if most are not times."""
    if 2 * sum(map(is_stamp, cells[-16:])) <= len(cells[-16:]):
        return None
    cells = [cell for cell in cells if is_stamp(cell)]
    date, seconds, zoned = split_stamp(cells[0])
    moment = _from_iso(cells[0])
    if moment or not date:
        short = not date and cells[0].count(":") == 1 and bool(re.search(r"[.,]", cells[0]))
        timed = seconds is not None or "T" in cells[0]
        zone = moment.tzinfo if moment else None
        return Stamps(bool(date), timed, zone, True, iso=bool(moment), cycle=3600 if short else DAY)
    stamps = Stamps(True, seconds is not None, UTC if zoned else None)
    if day_first is None and "." in date:
        day_first = True
    faults = [_faults(replace(stamps, day_first=first).parse_all(cells)) for first in (True, False)]
    if faults[0] != faults[1]:
        return replace(stamps, day_first=faults[0] < faults[1])
    starts = read_date(date, True), read_date(date, False)
    if day_first is not None or starts[0] is None or starts[1] is None:
        return replace(stamps, day_first=day_first is not False)
    return replace(stamps, anchor=(starts[0], starts[1]))


def _faults(values: list[float | None]) -> tuple[int, int]:
    """How badly an order of day and month fits: cells that fail, then how uneven the steps are."""
    steps = np.abs(np.diff([value for value in values if value is not None]))
    steps = steps[steps > 0]
    unevenness = round(math.log2(steps.max() / steps.min())) if len(steps) else 0
    return values.count(None), unevenness
