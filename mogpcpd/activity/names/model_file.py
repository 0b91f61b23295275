"""The file of a model of activities: a NumPy archive of a JSON header and two plain arrays."""

import io
import json
import math
import zlib
from dataclasses import asdict
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from mogpcpd.data.errors import InputError, read_errors

from .layout import Layout
from .regression import Regression

FORMAT, VERSION = "mogpcpd activities", 1
Parts = tuple[tuple[str, ...], Layout, Regression]


def header_of(names: tuple[str, ...], layout: Layout) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "names": names, **asdict(layout)})


def encode(names: tuple[str, ...], layout: Layout, regression: Regression) -> bytes:
    content = io.BytesIO()
    arrays = {"examples": regression.examples, "classes": regression.classes.astype(np.int32)}
    np.savez_compressed(content, header=header_of(names, layout), **arrays)
    return content.getvalue()


def read_model(path: Path) -> Parts:
    with read_errors(path):
        file = path.open("rb")
    try:
        with file, np.load(file, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].item())
            if header.pop("format") != FORMAT:
                raise ValueError("another format")
            if (version := header.pop("version")) <= VERSION:
                regression = Regression(arrays["examples"], arrays["classes"])
                return _checked(tuple(header.pop("names")), Layout(**header), regression)
    except (AttributeError, BadZipFile, EOFError, LookupError, TypeError, ValueError, zlib.error):
        raise InputError(
            f"{path} is damaged, or holds no model of activities. Make one with "
            "`mogpcpd tune --activities`."
        ) from None
    raise InputError(
        f"{path} has version {version}, and this mogpcpd reads up to {VERSION}. Upgrade mogpcpd."
    )


def _checked(names: tuple[str, ...], layout: Layout, regression: Regression) -> Parts:
    examples, classes = regression.examples, regression.classes
    axes = sorted(axis for sensor in layout.sensors for axis in sensor)
    if not (
        (examples.ndim, examples.dtype.kind, classes.dtype.kind) == (2, "f", "i")
        and classes.shape == examples.shape[:1]
        and set(classes.tolist()) == set(range(len(names)))
        and all(isinstance(name, str) for name in names)
        and 0 < layout.frame < math.inf
        and len(axes or layout.scales) == len(layout.channels) == len(layout.units)
        and axes == list(range(len(axes)))
    ):
        raise ValueError("its parts do not fit each other")
    return names, layout, regression
