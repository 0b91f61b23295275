"""Names, counts, times and scale values as a reader sees them."""

import math
import unicodedata

from mogpcpd.data.calendars import DAY

CLOCK_STEPS = (30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def plain(text: str, limit: int | None = None) -> str:
    """`text` on one line, without the characters that XML or UTF-8 cannot hold."""
    shown = "".join(
        " " if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") else character
        for character in text
    )
    if limit is None or len(shown) <= limit:
        return shown
    # Long names tend to differ at their end.
    head = limit // 2
    return f"{shown[:head]}…{shown[head + 1 - limit :]}"


def clock(seconds: float, *, decimals: int = 0, hours: bool = False) -> str:
    """Elapsed time as m:ss, as h:mm:ss from one hour on, and with days from two days on."""
    whole, fraction = divmod(round(seconds * 10**decimals), 10**decimals)
    minutes, second = divmod(whole, 60)
    hour, minute = divmod(minutes, 60)
    text = f"{hour}:{minute:02}:{second:02}" if hour or hours else f"{minute}:{second:02}"
    if hour >= 48:
        text = f"{hour // 24} d {hour % 24}:{minute:02}:{second:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def round_down(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is at most `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5, 10) if step * power <= value * (1 + 1e-9))


def round_down_time(seconds: float) -> float:
    """The largest step of at most `seconds` that a clock or a calendar counts in."""
    if seconds >= DAY:
        return DAY * round_down(seconds / DAY)
    return max((step for step in CLOCK_STEPS if step <= seconds), default=round_down(seconds))


def distinct(low: float, high: float) -> tuple[str, str]:
    """Two ends of an axis, with enough digits to tell their distance."""
    size = max(abs(low), abs(high))
    digits = 3 if high <= low else 3 + max(math.floor(math.log10(size / (high - low))), 0)
    return f"{float(f'{low:.{digits}g}'):.15g}", f"{float(f'{high:.{digits}g}'):.15g}"
