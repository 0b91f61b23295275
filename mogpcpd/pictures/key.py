"""The legend at the foot of a picture."""

import math

from matplotlib.artist import Artist

from .sheet import INK, KEY_ROW, LITERAL, Sheet, fonts_for

Key = list[tuple[Artist, str]]
"""Entries of the legend."""
COLUMNS = 6
NAME_LENGTH = 22
"""A row has room for names of this length."""


def room_for(key: Key) -> float:
    """In inches, for a key above the sheet's own."""
    return KEY_ROW * math.ceil(len(key) / COLUMNS)


def draw_key(figure: Sheet, key: Key, left: float, raised: float = 0.0) -> None:
    if not key:
        return
    legend = figure.legend(
        [handle for handle, _ in key],
        # The legend would drop an empty text, or one that starts with an underscore.
        [f" {text}" for _, text in key],
        loc="upper left",
        bbox_to_anchor=(left, 2 * KEY_ROW + 0.07 + raised),
        bbox_transform=figure.dpi_scale_trans,
        ncols=COLUMNS,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        handlelength=1.2,
        handletextpad=0.2,
        columnspacing=1.5,
    )
    for text in legend.get_texts():
        text.set(color=INK, family=fonts_for(text.get_text()), **LITERAL)
