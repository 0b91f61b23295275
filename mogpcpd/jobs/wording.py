"""Counts and places, as messages spell them."""

from mogpcpd.data.errors import counted

_NOUNS = {"changes": "change", "segments": "segment", "events": "seizure candidate"}


def count_of(count: int, thing: str) -> str:
    """As in "1 change" and "3 recordings". `thing` is a singular noun or a kind of table."""
    return counted(count, _NOUNS.get(thing, thing))


def place_in(index: int, rate: float | None) -> str:
    return f"{index / rate:,.1f} s" if rate else f"sample {index:,}"
