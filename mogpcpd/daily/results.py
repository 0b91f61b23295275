"""A timeline from a result file, whose recording is read again."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import h5py
import numpy as np

from mogpcpd.activity.gravity import error_at_rest, find_gravity
from mogpcpd.activity.minutes import Minutes, read_minutes
from mogpcpd.activity.pieces import cut_up, segment_names
from mogpcpd.activity.wear import WINDOW, non_wear, spans_off, wear_columns
from mogpcpd.data.clocks.wall import WallClock
from mogpcpd.data.errors import InputError
from mogpcpd.result import Result, segment_edges
from mogpcpd.storage.provenance import Absent
from mogpcpd.storage.result_file import read_result

from .timeline import Timeline

if TYPE_CHECKING:
    from mogpcpd.activity.names import Activities

# In g. GGIR takes a calibration as good if it leaves less error than this.
CALIBRATED = 0.01


def is_motion_result(path: Path) -> bool:
    if path.is_file() and h5py.is_hdf5(path):
        with suppress(InputError):
            saved = read_result(path)
            return saved.events is None and saved.settings.preset == "motion"
    return False


def read_result_timeline(
    path: Path, activities: "Activities | None", zone: tzinfo | None
) -> Timeline:
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        result = Result.load(path)
    if isinstance(result.recording, Absent):
        source = result.recording.path or "which was not in a file"
        raise InputError(
            f"Cannot read the recording of {path}, {source}, or it is no longer the same. Put it "
            "back or beside the result, or give the table that `detect --segments` wrote."
        )
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=2)
    if result.recording.rate is None or result.inputs is not None:
        raise InputError(f"{path} does not count seconds, so it has no days. Detect with --rate.")
    names = segment_names(result, activities)
    return timeline_of(result, names, zone, are_regimes=activities is None)


def timeline_of(
    result: Result, names: Sequence[str], zone: tzinfo | None, *, are_regimes: bool = False
) -> Timeline:
    """Its segments are cut at every full hour and where non-wear begins or ends."""
    recording, rate = result.recording, result.recording.rate or 1.0
    clock, edges = WallClock.of(recording, zone), segment_edges(result)
    with recording:
        minutes = read_minutes(recording, result.span)
    hours = clock.stretches("hour", edges[0] / rate, edges[-1] / rate)
    cuts = np.array([hour.start * rate for hour in hours])
    if (off := non_wear(minutes)) is not None:
        cuts = np.append(cuts, spans_off(minutes, off, edges))
    pieces, segments = cut_up(edges, cuts)
    columns, unknown = wear_columns(minutes, pieces), np.full(len(pieces), np.nan)
    too_short = len(minutes.mean) < WINDOW
    return Timeline(
        clock=clock,
        spans=pieces / rate,
        names=[names[segment] for segment in segments],
        are_regimes=are_regimes,
        worn=columns["worn"],
        non_wear=columns.get("non_wear", np.zeros(len(pieces)) if too_short else unknown),
        enmo=columns.get("enmo_mg", unknown),
        notes=_sensor_notes(minutes),
    )


def _sensor_notes(minutes: Minutes) -> tuple[str, ...]:
    gravity = find_gravity(minutes)
    if gravity is None:
        return (
            "Gravity does not show in three axes, so there is no ENMO, and non-wear counts as "
            "wear. Give samples in g, with gravity.",
        )
    if gravity.unit is None:
        return (f"These are raw counts, about {gravity.size:.3g} to one g. ENMO needs them in g.",)
    notes = []
    if gravity.unit != minutes.unit:
        notes.append(f"By the size of gravity, the samples are in {gravity.unit}.")
    if (error := error_at_rest(minutes, gravity)) and error > CALIBRATED:
        notes.append(f"At rest the sensor is {1000 * error:.0f} mg off one g, which biases ENMO.")
    return tuple(notes)
