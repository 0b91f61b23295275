"""The name of a cached graph: a digest of all that it and its machine code depend on."""

import hashlib
import platform
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from mogpcpd.startup import XLA_FLAGS, tf
from mogpcpd.version import __version__


def key_of(*arguments: Any) -> str | None:
    """None where they cannot be told from others in a later process, as a GPflow kernel cannot."""
    try:
        described = _plain(arguments), _surroundings()
    except (TypeError, OSError, ImportError):
        return None
    return hashlib.sha256(repr(described).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    """Our own classes by name, and their instances by the fields that `==` compares."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, type) and value.__module__.startswith("mogpcpd."):
        return f"{value.__module__}.{value.__qualname__}"
    if is_dataclass(value) and not isinstance(value, type):
        compared = (getattr(value, field.name) for field in fields(value) if field.compare)
        return _plain((type(value), *compared))
    raise TypeError(value)


@cache
def _surroundings() -> list[Any]:
    """The code that traces, the libraries, and the processor: a home folder may serve many."""
    package = Path(__file__).parents[2]
    sources = sorted(
        path for part in ("engine", "models") for path in package.glob(f"{part}/**/*.py")
    )
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    libraries = [__version__, tf.version.GIT_VERSION, *(x.__version__ for x in (tf, np, scipy))]
    return [code, libraries, XLA_FLAGS, _processor()]


def _processor() -> list[Any]:
    from numpy.core._multiarray_umath import __cpu_features__

    described = [platform.system(), platform.machine(), __cpu_features__]
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        # NumPy knows only the instructions that it uses itself, and XLA may use more.
        described.append(next((x for x in lines if x.startswith(("flags", "Features"))), ""))
    return described
