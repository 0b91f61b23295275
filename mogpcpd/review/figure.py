"""The view on screen as SVG or PDF. The page sends what it drew, so the two cannot differ."""

import threading
from itertools import groupby
from typing import Annotated, Any, Literal

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle
from msgspec import Meta, Struct

from mogpcpd.pictures.sheet import Sheet, fonts_for, write

from .editors import Refusal

PIXELS_AN_INCH = 96
MARGIN = 16
"""In pixels. The figure's font may be wider than the screen's."""
_POINTS = 72 / PIXELS_AN_INCH
# Text stays text, which a journal's tools can search and edit.
_EDITABLE: Any = {"svg.fonttype": "none", "pdf.fonttype": 42}
# Matplotlib's settings are those of the whole process.
_DRAWING = threading.Lock()

Place = Annotated[float, Meta(ge=-1e9, le=1e9)]
Size = Annotated[float, Meta(gt=0, le=10_000)]
Colour = Annotated[str, Meta(pattern=r"^(#[0-9a-f]{6}([0-9a-f]{2})?|white)\Z")]
Area = tuple[Place, Place, Place, Place]
"""Left, top, width and height, in pixels."""


class _Shape(Struct, tag_field="shape", tag=str.lower, kw_only=True):
    clip: Area | None = None


class Stroke(_Shape):
    points: list[tuple[Place, Place] | None]
    """None lifts the pen."""
    colour: Colour
    width: Annotated[float, Meta(gt=0, le=20)]
    dash: Annotated[list[Annotated[float, Meta(ge=1, le=100)]], Meta(max_length=2)]


class Box(_Shape):
    area: Area
    colour: Colour


class Text(_Shape):
    text: Annotated[str, Meta(max_length=1000)]
    x: Place
    y: Place
    colour: Colour
    size: Annotated[float, Meta(ge=1, le=100)]
    bold: bool
    align: Literal["left", "center", "right"]


class Image(_Shape):
    area: Area
    columns: Annotated[int, Meta(ge=1)]
    rgba: Annotated[bytes, Meta(min_length=4)]


class Drawing(Struct):
    format: Literal["svg", "pdf"]
    width: Size
    height: Size
    shapes: Annotated[list[Stroke | Box | Text | Image], Meta(max_length=300_000)]


def encode_figure(drawing: Drawing) -> bytes:
    with _DRAWING, rc_context(_EDITABLE):
        width, height = (
            (own + 2 * MARGIN) / PIXELS_AN_INCH for own in (drawing.width, drawing.height)
        )
        sheet = Sheet(figsize=(width, height), dpi=300)
        sheet.set_layout_engine("none")
        axes = sheet.add_box(0, 0, width, height)
        axes.set_axis_off()
        runs = groupby(drawing.shapes, lambda shape: (type(shape), shape.clip))
        for order, ((_, clip), shapes) in enumerate(runs):
            for artist in _draw(axes, list(shapes)):
                artist.set_zorder(order)
                if clip:
                    artist.set_clip_on(True)
                    artist.set_clip_path(Rectangle(clip[:2], *clip[2:], transform=axes.transData))
        axes.set(xlim=(-MARGIN, drawing.width + MARGIN), ylim=(drawing.height + MARGIN, -MARGIN))
        return sheet.encode(drawing.format)


def _draw(axes: Axes, shapes: list[Stroke | Box | Text | Image]) -> list[Artist]:
    """They are all of one type. Boxes come by the thousand, and are drawn as one."""
    if boxes := [shape for shape in shapes if isinstance(shape, Box)]:
        areas = (box.area for box in boxes)
        corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in areas]
        colours = [box.colour for box in boxes]
        return [axes.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0))]
    return [_draw_one(axes, shape) for shape in shapes if not isinstance(shape, Box)]


def _draw_one(axes: Axes, shape: Stroke | Text | Image) -> Artist:
    if isinstance(shape, Text):
        style = {
            "size": shape.size * _POINTS,
            "color": shape.colour,
            "ha": shape.align,
            "weight": "bold" if shape.bold else "normal",
            "family": [*fonts_for(shape.text), "sans-serif"],
        }
        return write(axes, shape.x, shape.y, shape.text, **style)
    if isinstance(shape, Stroke):
        points = np.reshape([point or (np.nan, np.nan) for point in shape.points], (-1, 2))
        dashes = (0, [own / shape.width for own in shape.dash]) if len(shape.dash) == 2 else "-"
        width = shape.width * _POINTS
        return axes.plot(*points.T, color=shape.colour, linewidth=width, linestyle=dashes)[0]
    if len(shape.rgba) % (4 * shape.columns):
        raise Refusal("An image of the figure is not whole.")
    pixels, (x, y, w, h) = np.frombuffer(shape.rgba, np.uint8), shape.area
    image = pixels.reshape(-1, shape.columns, 4)
    return axes.imshow(image, extent=(x, x + w, y + h, y), aspect="auto", interpolation="none")
