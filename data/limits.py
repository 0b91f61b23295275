"""Bounds well above real use. Past them a file is taken for damaged, and refused at once."""

import math

from .errors import InputError

MAX_CHANNELS = 4096
# Three years at 1 kHz.
MAX_SAMPLES = 10**11
MAX_RATE = 1e9
# The missing time between the records of one EDF+D file.
MAX_GAP_SECONDS = 31 * 86400
# Measurements deflate to a half or a tenth of their size, and zeros to a thousandth.
MAX_EXPANSION = 200
HARMLESS_BYTES = 2**26


def check_expansion(name: object, packed: int, unpacked: int, most: float = math.inf) -> None:
    """Refuse packed data that would fill the memory or the disk. `most` bounds it in bytes."""
    if unpacked > most:
        limit = f"{most / 2**20:,.0f} MiB"
    elif unpacked > max(MAX_EXPANSION * packed, HARMLESS_BYTES):
        limit = f"{MAX_EXPANSION} times its size"
    else:
        return
    raise InputError(
        f"{name} expands to {unpacked / 2**20:,.0f} MiB or more, and the limit is {limit}. "
        "If it is sound, save it uncompressed, or as CSV."
    )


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
