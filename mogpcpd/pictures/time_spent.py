"""A summary of motion as bars: the time in each activity, one after the other."""

from collections.abc import Sequence

import numpy as np

from mogpcpd.daily.columns import MINUTES, Row

from . import marks
from .bouts import OTHERS, choose_colours, key_of, name_of_others, style_of
from .fonts import fitted
from .key import draw_key, room_for
from .sheet import FAINT, INK, LITERAL, WIDTH, Sheet, write

# In inches.
_LEFT, _RIGHT, _TOP, _ROW, _MOST_HEIGHT = 2.8, 1.2, 0.6, 0.26, 100


def draw_time_spent(rows: Sequence[Row], by: str) -> Sheet:
    """A bar for each row, as long as what was recorded, with its mean ENMO beside it."""
    parts = _parts(rows)
    key = key_of(parts)
    height = min(_ROW * max(len(rows), 2), _MOST_HEIGHT)
    sheet = Sheet.of_height(_TOP + height + room_for(key) - 0.3)
    axes = sheet.add_box(_LEFT, _TOP, WIDTH - _LEFT - _RIGHT, height)
    longest = max(row["recorded_minutes"] for row in rows)
    unit, size = ("hours", 60) if longest > 180 else ("minutes", 1)
    done = np.zeros(len(rows))
    for _, colour, minutes in parts:
        axes.barh(range(len(rows)), minutes / size, 0.78, done, **style_of(colour))
        done += minutes / size
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlim=(0, longest / size or 1))
    axes.tick_params(axis="x", labelsize=8, colors=INK)
    axes.set_xlabel(unit, size=8, color=INK, **LITERAL)
    beside = {"transform": axes.get_yaxis_transform(), "size": min(8, 60 * height / len(rows))}
    for place, row in enumerate(rows):
        heads = dict.fromkeys(value for value in row.values() if isinstance(value, str))
        write(axes, -0.01, place, fitted("  ".join(heads), 40), ha="right", **beside)
        if row["enmo_mg"] is not None:
            write(axes, 1.01, place, f"ENMO {row['enmo_mg']:.1f} mg", color=FAINT, **beside)
    title = f"Time spent, by {'person' if by == 'patient' else by}"
    write(axes, 0, 1 + 0.28 / height, title, size=12, transform=axes.transAxes)
    draw_key(sheet, key, _LEFT, room_for(key) - 0.3)
    return sheet


def _parts(rows: Sequence[Row]) -> list[tuple[str, str, np.ndarray]]:
    """The name and colour of each part of the bars, and its minutes [row]."""

    def column(name: str) -> np.ndarray:
        return np.array([row[name] or 0.0 for row in rows])

    times = {x.removeprefix(MINUTES): column(x) for x in rows[0] if x.startswith(MINUTES)}
    colours = choose_colours({name: own.sum() for name, own in times.items()})
    parts = [(name, colour, times[name]) for name, colour in colours.items()]
    if others := [own for name, own in times.items() if name not in colours]:
        parts.append((name_of_others(len(others)), OTHERS, np.sum(others, axis=0)))
    off = column("non_wear_minutes")
    gaps = (column("recorded_minutes") - column("wear_minutes") - off).round(1)
    parts += [("non-wear", marks.NON_WEAR, off), ("no data", marks.MISSING, gaps)]
    return [part for part in parts if part[2].any()]
