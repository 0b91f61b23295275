"""Bounds well above real use. Past them a file is taken for damaged, and refused at once."""

import math

from .errors import InputError

MAX_CHANNELS = 4096
# Three years at 1 kHz.
MAX_SAMPLES = 10**11
MAX_RATE = 1e9
# The missing time between the records of one EDF+D file.
MAX_GAP_SECONDS = 31 * 86400


def check_size(name: object, n_samples: int, n_channels: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise InputError(
            f"{name} has {n_channels:,} channels, and the limit is {MAX_CHANNELS:,}. "
            "Check that time runs along the first axis, or keep fewer channels."
        )
    if n_samples > MAX_SAMPLES:
        raise InputError(
            f"{name} claims {n_samples:,} samples, and the limit is {MAX_SAMPLES:,}. "
            "If that is true, split it."
        )


def checked_rate(rate: object, name: str = "The rate") -> float:
    try:
        value = math.nan if isinstance(rate, bool) else float(rate)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        value = math.nan
    if not 0 < value <= MAX_RATE:
        raise InputError(
            f"{name} must be a number of samples a second, above 0 and at most {MAX_RATE:g}, "
            f"not {rate}."
        )
    return value
