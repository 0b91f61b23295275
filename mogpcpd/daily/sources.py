"""The recordings of a summary of motion: whose each is, and its timeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from mogpcpd.burden.files import FOR_MOTION
from mogpcpd.data.calendars import seconds_since
from mogpcpd.data.errors import InputError

from .results import is_motion_result, read_result_timeline
from .reviews import is_motion_review, read_review_timeline
from .segment_tables import is_segment_table, read_table_timeline
from .timeline import Timeline

if TYPE_CHECKING:
    from mogpcpd.activity.names import Activities

# In seconds. A device's clock drifts, so files that follow each other may seem to overlap.
MOST_OVERLAP = 60


@dataclass(frozen=True)
class Source:
    name: str
    person: str
    timeline: Timeline


def is_motion(path: Path) -> bool:
    return is_motion_result(path) or is_motion_review(path) or is_segment_table(path)


def check_motion(paths: Sequence[Path], *, to_name: bool) -> None:
    """Refuse now what would stop the summary after an hour of reading the other files."""
    for path in paths:
        if not is_motion(path):
            raise InputError(f"{path} holds no segments of motion, or is damaged. {FOR_MOTION}")
        if to_name and not (is_motion_result(path) or is_motion_review(path)):
            raise InputError(
                f"{path} is a table, and --activities needs the samples. Give a result file "
                "(--format hdf5), or give --activities to `detect --segments` and not here."
            )


def read_timeline(path: Path, activities: "Activities | None", zone: tzinfo | None) -> Timeline:
    if is_motion_result(path):
        return read_result_timeline(path, activities, zone)
    if is_motion_review(path):
        return read_review_timeline(path, activities, zone)
    return read_table_timeline(path, zone)


def check_overlaps(sources: Sequence[Source]) -> None:
    """Two recordings of one person at one time would give a day of 48 hours."""
    for one, other in combinations(sources, 2):
        first, second = one.timeline.clock.start, other.timeline.clock.start
        if one.person != other.person or not (first and second):
            continue
        own, later = one.timeline.spans, other.timeline.spans + seconds_since(first, second)
        overlap = min(own.max(), later.max()) - max(own.min(), later.min())
        if overlap > MOST_OVERLAP:
            raise InputError(
                f"{one.name} and {other.name} are both taken as {one.person}'s, and overlap by "
                f"{timedelta(seconds=round(overlap))}, which would count twice. Tell people apart "
                "with --patient, or cut one with `detect --start` or `--stop`."
            )
