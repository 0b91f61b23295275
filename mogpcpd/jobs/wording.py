"""Counts and places, as messages spell them."""

_NOUNS = {"changes": "change", "segments": "segment", "events": "seizure candidate"}


def count_of(count: int, thing: str) -> str:
    """As in "1 change" and "3 recordings". `thing` is a singular noun or a kind of table."""
    return f"{count:,} {_NOUNS.get(thing, thing)}{'s' * (count != 1)}"


def place_in(index: int, rate: float | None) -> str:
    return f"{index / rate:,.1f} s" if rate else f"sample {index:,}"
