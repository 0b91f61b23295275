"""Checking what a user hands to a detector."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from .data.errors import InputError


def as_samples(samples: Any, channels: tuple[str, ...] | None, *, started: bool) -> np.ndarray:
    """Float64 [time, channel]. A vector is one channel, or one row where several are known."""
    rows = _as_numbers(samples, "samples")
    if rows.ndim < 2:
        one_row = channels is not None and rows.size == len(channels)
        rows = rows.reshape((1, -1) if one_row else (-1, 1))
    if not len(rows):
        return rows
    if rows.ndim > 2 or not rows.shape[1]:
        raise InputError(f"Samples must be [time, channel], and these have the shape {rows.shape}.")
    if channels is not None and rows.shape[1] != len(channels):
        remedy = "Transpose them." if len(rows) == len(channels) else "Give every channel."
        known = "The stream has" if started else "There are names for"
        raise InputError(
            f"{known} {len(channels)} channels, but samples [time, channel] came with the shape "
            f"{rows.shape}. {remedy}"
        )
    return rows


def as_inputs(inputs: Any, n_rows: int, n_inputs: int | None) -> np.ndarray:
    """Float64 [time, dimension], with no column for None. `n_inputs` is what came before."""
    if inputs is not None and (dates := as_dates(inputs)) is not None:
        inputs = _in_seconds(dates)
    points = np.empty((n_rows, 0)) if inputs is None else _as_numbers(inputs, "inputs")
    points = points.reshape(-1, 1) if points.ndim < 2 else points
    if points.ndim > 2 or len(points) != n_rows:
        raise InputError(
            f"Give inputs [time, dimension], a row for each of {n_rows} samples. These have the "
            f"shape {points.shape}."
        )
    if not (finite := np.isfinite(points).all(1)).all():
        raise InputError(
            f"The inputs must be finite, and those of row {finite.argmin()} are not. Leave such "
            "rows out of the inputs and the samples. Only samples may be missing."
        )
    if n_inputs not in (None, points.shape[1]):
        raise InputError(f"The stream has {n_inputs} inputs. Give as many with every update.")
    return points


def as_dates(given: Any) -> Any:
    """Dates or lengths of time as a pandas index, or None for anything else. Text must be ISO."""
    try:
        values = np.ravel(np.asarray(given))
    except (TypeError, ValueError):
        return None
    first = values[0] if values.dtype.kind in "OU" and len(values) else None
    is_text = isinstance(first, str) and bool(re.match(r"\d{4}-\d\d", first))
    if not (values.dtype.kind in "mM" or isinstance(first, date | timedelta) or is_text):
        return None
    import pandas as pd

    try:
        if values.dtype.kind == "m" or isinstance(first, timedelta):
            return pd.to_timedelta(values)
        return pd.to_datetime(values, format="ISO8601" if is_text else None)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Cannot read these dates ({error}). Give them all in one form."
        ) from error


def _in_seconds(dates: Any) -> np.ndarray:
    """Dates count from 1970."""
    import pandas as pd

    elapsed = dates - pd.Timestamp(0, tz=dates.tz) if dates.dtype.kind == "M" else dates
    return np.asarray(elapsed.total_seconds())


def first_date(inputs: Any) -> datetime | None:
    """The first of the inputs, if they are dates."""
    dates = as_dates(inputs)
    return (
        dates[0].to_pydatetime(warn=False)
        if dates is not None and dates.dtype.kind == "M"
        else None
    )


@dataclass(frozen=True)
class UnloadedKernel:
    """Stands for the kernel of a loaded result. A file holds its parameters, but not its code."""

    identity: dict[str, Any]


def same_kernel(kernel: Any, identity: Any) -> bool:
    own = kernel_identity(kernel)
    if own == identity or not (isinstance(own, dict) and isinstance(identity, dict)):
        return own == identity
    # A sum of LMCs was GPflow's Sum until it became one LMC.
    was_sum = identity["parts"][0] == "Sum" and own["parts"][0] == "LMC"
    return was_sum and sorted(map(repr, own["values"])) == sorted(map(repr, identity["values"]))


def kernel_identity(kernel: Any) -> Any:
    """Plain values that tell one kernel from another."""
    if kernel is None or isinstance(kernel, str):
        return kernel
    if isinstance(kernel, UnloadedKernel):
        return kernel.identity
    parts = [type(part).__name__ for part in (kernel, *kernel.submodules)]
    return {"parts": parts, "values": [np.asarray(p).tolist() for p in kernel.parameters]}


def _as_numbers(values: Any, name: str) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {name} must be real numbers, NaN where missing ({error})."
        ) from error
