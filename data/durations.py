"""Lengths of time as people type them: 90, 30s, 5min, 2h, 7d, 1h30m, 1:30:00."""

import re

from .errors import InputError

_UNITS = {"ms": 0.001, "s": 1, "min": 60, "m": 60, "h": 3600, "d": 86400}
_UNITS |= {"w": 7 * 86400, "y": 365.25 * 86400}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?"
_PART = rf"({_NUMBER}) *({'|'.join(_UNITS)}) *"


class Seconds(float):
    """A length that was typed with a unit, and so cannot stand for a number of samples."""


def parse_duration(text: str) -> float:
    """Seconds. A bare number stays a plain float: without a rate it counts samples."""
    typed = str(text).strip().lower()
    if re.fullmatch(_NUMBER, typed):
        return float(typed)
    if re.fullmatch(f"(?:{_PART})+", typed):
        return Seconds(sum(float(size) * _UNITS[unit] for size, unit in re.findall(_PART, typed)))
    if re.fullmatch(r"\d+(:[0-5]\d){1,2}(\.\d+)?", typed):
        parts = reversed(typed.split(":"))
        return Seconds(sum(float(part) * 60**place for place, part in enumerate(parts)))
    raise InputError(f"{text!r} is not a length of time. Write 90, 30s, 5min, 2h or 7d.")


def require_rate_for_units(rate: float | None, **durations: float | None) -> None:
    """Refuse "2h" where there is no rate: it would silently become 7,200 samples."""
    for name, duration in durations.items():
        if rate is None and isinstance(duration, Seconds):
            raise InputError(
                f"--{name.replace('_', '-')} is a length of time, but the recording has no "
                "sampling rate. Give --rate, or a bare number of samples."
            )
