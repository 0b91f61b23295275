"""Lengths of time that were typed with a unit."""

from mogpcpd.data.errors import InputError


class Seconds(float):
    """A length that was typed with a unit, and so cannot stand for a number of samples."""


def require_rate_for_units(rate: float | None, **durations: float | None) -> None:
    """Refuse "2h" where there is no rate: it would silently become 7,200 samples."""
    for name, duration in durations.items():
        if rate is None and isinstance(duration, Seconds):
            raise InputError(
                f"--{name.replace('_', '-')} is a length of time, but the recording has no "
                "sampling rate. Give --rate, or a bare number of samples."
            )
