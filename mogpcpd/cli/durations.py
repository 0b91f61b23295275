"""Lengths of time as people type them: 90, 30s, 5min, 2h, 7d, 1h30m, 1:30:00."""

import re

import typer

from mogpcpd.jobs.durations import Seconds

_UNITS = {"ms": 0.001, "s": 1, "min": 60, "m": 60, "h": 3600, "d": 86400}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?"
_PART = rf"({_NUMBER}) *({'|'.join(_UNITS)}) *"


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
    raise typer.BadParameter(f"{text!r} is not a length of time. Write 90, 30s, 5min, 2h or 7d.")
