"""A figure laid out in inches, which shares no state with pyplot."""

import io
from collections.abc import Callable
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any, Self

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError

from .fonts import fonts_for as fonts_for
from .fonts import quiet_fonts
from .wording import plain

FORMATS = ("png", "svg", "pdf")
DOTS_PER_INCH = 140
# In inches. The foot holds the ticks of time and their name.
WIDTH, RIGHT, FOOT, KEY_ROW = 13.0, 1.05, 0.66, 0.2
INK = "#1c2733"
FAINT = "#5d6b79"
RULE = "#c9d1d9"
# Names are text, whatever `$` they hold and whatever the user's settings say of TeX.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


class Sheet(Figure):
    """A figure that a notebook shows without pyplot."""

    @classmethod
    def of_height(cls, inches: float) -> Self:
        """A sheet with this much room above its axis of time and its key."""
        size = (WIDTH, inches + FOOT + 2 * KEY_ROW)
        sheet = cls(figsize=size, dpi=DOTS_PER_INCH, facecolor="white")
        sheet.set_layout_engine("none")
        return sheet

    def add_box(self, left: float, top: float, width: float, height: float) -> Axes:
        """Axes at a place given in inches from the top left corner."""
        across, down = self.get_size_inches()
        box = (left / across, 1 - (top + height) / down, width / across, height / down)
        axes = self.add_axes(box, facecolor="white", yticks=[])
        axes.grid(False)
        axes.spines[:].set_color(RULE)
        return axes

    def encode(self, kind: str) -> bytes:
        """The figure as a file, with the layout that it has here whatever the user's settings."""
        buffer = io.BytesIO()
        # As TrueType, a PDF loses the letters of a font with other outlines, such as Noto Sans CJK.
        borrowed = kind == "pdf" and any(
            len(fonts_for(x.get_text())) > 1 for x in self.findobj(Text)
        )
        settings: dict = {"pdf.fonttype": 3, "pdf.use14corefonts": False}
        with quiet_fonts(), rc_context(settings) if borrowed else nullcontext():
            self.savefig(
                buffer, format=kind, dpi=self.dpi, bbox_inches=self.bbox_inches, facecolor="white"
            )
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.encode("png")


def saved(draw: Callable[[], Sheet], path: str | PathLike[str] | None, *, overwrite: bool) -> Sheet:
    """The picture, which is also written if there is a path. That is checked before it is drawn."""
    if path is None:
        return draw()
    kind = plot_format(path)
    with atomic_write(Path(path), overwrite=overwrite) as temporary:
        figure = draw()
        temporary.write_bytes(figure.encode(kind))
    return figure


def plot_format(path: str | PathLike[str]) -> str:
    """The format that the name of a picture asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"Cannot tell how to draw {path}. End its name in .png, .svg or .pdf.")
    return kind


def write(axes: Axes, x: float, y: float, text: str, **style: Any) -> Text:
    """Put `text` on the axes exactly as it is spelt."""
    text = plain(text)
    style = {"size": 8, "color": INK, "va": "center", "family": fonts_for(text), **style}
    return axes.text(x, y, text, **style, **LITERAL)
