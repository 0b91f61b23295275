"""What a segment is called while it has only its regime's number."""

import re


def regime_name(number: int) -> str:
    return f"regime{number}"


def is_regime(name: str) -> bool:
    return bool(re.fullmatch(r"regime\d+", name))
