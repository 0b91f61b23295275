"""The columns of a summary of motion."""

from typing import Any

Row = dict[str, Any]
FIGURES = ("recorded_minutes", "wear_minutes", "non_wear_minutes", "enmo_mg")
MINUTES, BOUTS = "minutes_", "bouts_"
"""What an activity's two columns begin with. So no name can be taken for one of the FIGURES."""


def activities_in(row: Row) -> list[str]:
    """Those that it has figures for. It has none for another recording's regimes."""
    given = (name for name, value in row.items() if value is not None)
    return [name.removeprefix(MINUTES) for name in given if name.startswith(MINUTES)]
