"""Units of voltage, however a file spells them."""

import re

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "\u00b5v": 1.0, "\u03bcv": 1.0, "mv": 1e3, "v": 1e6}
_SPELT_OUT = {"nano": "n", "micro": "u", "milli": "m", "volts": "v", "volt": "v"}


def microvolts_in(unit: str) -> float | None:
    """1,000 for "mV" or "millivolts", and None for a unit that is no voltage."""
    short = re.sub("|".join(_SPELT_OUT), lambda word: _SPELT_OUT[word[0]], unit.strip().lower())
    return _MICROVOLTS.get(short)
