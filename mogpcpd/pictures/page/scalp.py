"""Where channels lie on a head seen from above, and an event's pattern over them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from mogpcpd.data.channels.electrodes import EARS, electrodes, respelled
from mogpcpd.pictures.wording import plain

Point = tuple[float, float]
"""x to the right ear and y to the nose. Fpz, T8, Oz and T7 lie on the circle of radius 1."""

# In tenths of the way from the nasion to the inion, from the vertex.
_ROWS = {
    "N": 5, "Fp": 4, "AFp": 3.5, "AF": 3, "AFF": 2.5, "F": 2, "FFC": 1.5, "FFT": 1.5,
    "FC": 1, "FT": 1, "FCC": 0.5, "FTT": 0.5, "C": 0, "T": 0, "CCP": -0.5, "TTP": -0.5,
    "CP": -1, "TP": -1, "CPP": -1.5, "TPP": -1.5, "P": -2, "PPO": -2.5, "PO": -3, "POO": -3.5,
    "O": -4, "OI": -4.5, "I": -5,
}  # fmt: skip
PLACED_SHARE = 0.75
"""With fewer of the channels on the head, the rest would be missed there, and all are bars."""


def pattern_data(pattern: Mapping[str, float], leading: Sequence[str]) -> dict[str, Any] | None:
    """What pattern.js draws, or None for an event that has no pattern."""
    if not pattern:
        return None
    places = [channel_place(name) for name in respelled(list(pattern))]
    return {
        "head": sum(map(bool, places)) >= PLACED_SHARE * len(places),
        "channels": [
            {"name": plain(name), "rise": rise, "leads": name in leading, "place": place}
            for (name, rise), place in zip(pattern.items(), places, strict=True)
        ],
    }


def channel_place(name: str) -> Point | None:
    """An electrode's place, or the middle of a bipolar pair."""
    active, reference = electrodes(name) or ("", "")
    if not (first := electrode_place(active)):
        return None
    second = (reference not in EARS and electrode_place(reference)) or first
    return round((first[0] + second[0]) / 2, 3), round((first[1] + second[1]) / 2, 3)


def electrode_place(electrode: str) -> Point | None:
    """Of a name in 10-10 spelling: evenly along its row, from the midline to the circle."""
    if electrode in EARS:
        return (-1.25 if electrode[1] == "1" else 1.25), -0.1
    parts = re.fullmatch(r"(\D+?)(z|(\d+)(h?))", electrode)
    if not parts or parts[1] not in _ROWS:
        return None
    row = _ROWS[parts[1]]
    if parts[2] == "z":
        return 0.0, row / 4
    number = int(parts[3])
    side, column = -1 if number % 2 else 1, (number + 1) // 2 - 0.5 * bool(parts[4])
    if abs(row) >= 4:
        # These rows follow the circle, 18 degrees a step.
        angle = math.radians(18 * column)
        return side * abs(row) / 4 * math.sin(angle), row / 4 * math.cos(angle)
    angle, along = math.radians(18 * row), column / 4
    return side * along * math.cos(angle), (1 - along) * row / 4 + along * math.sin(angle)
