"""Panels on one axis of time, under a strip of labels, bouts, candidates and changes."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from mogpcpd.data.recording import Label
from mogpcpd.result import Result, clock_of

from . import marks
from .bouts import Bouts, key_of, label_colours
from .key import Key, draw_key, room_for
from .sheet import FAINT, RIGHT, WIDTH, Sheet, write
from .time_axis import draw_input_axis, draw_time_axis

if TYPE_CHECKING:
    from mogpcpd.event import Event

# In inches: above the strip, a row of it, and between two panels.
TOP, ROW, GAP = 0.65, 0.2, 0.14


class Stack:
    """The figure's first axes are the lowest panel, which names the times. The strip is second.

    `heights` are the panels', from the top. No bout is shown in the `blank` spans of samples.
    """

    def __init__(
        self,
        result: Result,
        heights: Sequence[float],
        left: float,
        events: Sequence["Event"],
        labels: Sequence[Label],
        bouts: Bouts | None,
        blank: np.ndarray,
    ) -> None:
        self._result, self._left, self._bouts = result, left, bouts
        self._ends = first, last = _ends(result)
        self._labels = [x for x in labels if x.onset <= last and x.onset + x.duration >= first]
        self._coloured = bouts.coloured(result.span, blank) if bouts else []
        self._rows = ["labels"] * bool(self._labels) + ([bouts.title] if bouts else [])
        self._rows += ["candidates"] * bool(events) + ["changes"]
        self._width, strip_height = WIDTH - left - RIGHT, ROW * len(self._rows)

        # The top of a panel's scale needs room, but lanes carry on the strip's lines.
        first_top = TOP + strip_height + (GAP if len(heights) > 1 else 0)
        tops = first_top + np.cumsum([0, *np.add(heights, GAP)])
        self.figure = Sheet.of_height(tops[-1] - GAP + room_for(key_of(self._coloured)))
        lowest = self.figure.add_box(left, tops[-2], self._width, heights[-1])
        self.strip = self.figure.add_box(left, TOP, self._width, strip_height)
        upper = [
            self.figure.add_box(left, top, self._width, height)
            for top, height in zip(tops, heights[:-1], strict=False)
        ]
        self.panels = [*upper, lowest]
        for axes in (self.strip, *upper):
            axes.sharex(lowest)
        for axes in upper:
            axes.tick_params(axis="x", labelbottom=False, bottom=True, length=2, colors=FAINT)
        lowest.set(xlim=(first, last))
        self.strip.xaxis.set_visible(False)
        self.strip.set(ylim=(len(self._rows), 0))
        beside = self.strip.get_yaxis_transform()
        for row, name in enumerate(self._rows):
            write(self.strip, -0.006, row + 0.5, name, transform=beside, ha="right", c=FAINT)

    def row(self, name: str) -> int:
        return self._rows.index(name)

    def add_bar(self, panels: Sequence[Axes]) -> Axes:
        """Narrow axes on the right of these panels, for a scale of colour."""
        height = self.figure.get_figheight()
        top, foot = panels[0].get_position().y1, panels[-1].get_position().y0
        return self.figure.add_box(
            WIDTH - RIGHT + 0.1, (1 - top) * height, 0.12, (top - foot) * height
        )

    def draw_bouts(self, behind: Sequence[Axes], place: Callable[[np.ndarray], np.ndarray]) -> None:
        """`place` gives a sample's x."""
        for _, colour, spans in self._coloured:
            marks.draw_bouts(behind, self.strip, int(bool(self._labels)), colour, place(spans))

    def finish(self, key: Key) -> None:
        """Draw the labels, the axis of time and the key."""
        names, lowest, clock = key_of(self._coloured), self.panels[-1], clock_of(self._result)
        # An image sets the limits to its own extent.
        lowest.set(xlim=self._ends)
        if self._labels:
            colours = label_colours(self._labels, self._bouts)
            own = marks.draw_labels(self.strip, 0, self._labels, colours, inches=self._width)
            key = key + [entry for entry in own if entry[1] not in (name for _, name in names)]
        if clock.times is None:
            draw_time_axis(lowest, self._result.recording, clock_from=600)
        else:
            draw_input_axis(lowest, clock)
        draw_key(self.figure, key, self._left)
        draw_key(self.figure, names, self._left, room_for(names))


def _ends(result: Result) -> tuple[float, float]:
    (start, stop), rate = result.span, result.recording.rate or 1.0
    if (times := clock_of(result).times) is not None:
        return times[start], times[stop]
    return start / rate, max(stop, start + 1) / rate
