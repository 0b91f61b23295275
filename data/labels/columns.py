"""Which column of a label table holds what."""

import re
from dataclasses import dataclass

from .cells import UNITS

# For each role its names, the best first, in lower case and without spaces or underscores.
_NAMES = {
    "onset": "onset start starttime onsettime begin time times timestamp changepoint changepoints "
    "datetime date",
    "date": "date",
    "duration": "duration length",
    "end": "end stop endtime stoptime",
    "text": "eventtype trialtype description label activity annotation text event regime type "
    "stage class name value",
    "declared": "declaredtime",
    "confidence": "confidence",
    "recording_duration": "recordingduration",
    "recording_start": "datetime",
}


@dataclass(frozen=True)
class Column:
    position: int
    name: str
    unit: float
    """Seconds in the unit that the header states."""


def find_columns(header: list[str]) -> dict[str, Column]:
    """The column of each role that the header names."""
    named: dict[str, Column] = {}
    for position, cell in enumerate(header):
        name, unit = cell.lower(), 1.0
        parts = re.fullmatch(r"(.+?)[\s_/(\[]+([a-z]+)[)\]]?", name)
        if parts and (stated := UNITS.get(parts[2])):
            name, unit = parts[1], stated
        name = re.sub(r"[\s_-]", "", name)
        named.setdefault(name, Column(position, name, unit))
    found = {
        role: [named[name] for name in names.split() if name in named]
        for role, names in _NAMES.items()
    }
    return {role: columns[0] for role, columns in found.items() if columns}
