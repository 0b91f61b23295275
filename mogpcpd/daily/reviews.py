"""A timeline from a review file, whose recording is read again."""

from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

from mogpcpd.activity.pieces import segment_names
from mogpcpd.activity.reviewed import result_of, standing_names
from mogpcpd.data.errors import InputError
from mogpcpd.data.regime_names import is_regime
from mogpcpd.data.reviews.document import is_review, read_review
from mogpcpd.data.reviews.entries import entries_of
from mogpcpd.data.reviews.subject import reopen

from .results import timeline_of
from .timeline import Timeline

if TYPE_CHECKING:
    from mogpcpd.activity.names import Activities


def is_motion_review(path: Path) -> bool:
    return is_review(path) and read_review(path).preset == "motion"


def read_review_timeline(
    path: Path, activities: "Activities | None", zone: tzinfo | None
) -> Timeline:
    """The `activities` name what the reader has not."""
    review = read_review(path)
    if not (bouts := entries_of(review)):
        raise InputError(f"{path} has no bouts yet. Let `mogpcpd review` finish its analysis.")
    if review.recording.rate is None:
        raise InputError(f"{path} does not count seconds, so it has no days. Review with --rate.")
    with reopen(path, review) as recording:
        result, names = result_of(recording, review.preset, bouts), standing_names(bouts)
        if activities:
            proposed = zip(bouts, segment_names(result, activities), strict=True)
            names = [bout.name if bout.verdict else name for bout, name in proposed]
        timeline = timeline_of(result, names, zone, are_regimes=all(map(is_regime, names)))
    if undecided := sum(not bout.verdict for bout in bouts):
        note = f"{undecided:,} of {len(bouts):,} bouts are undecided, and count as proposed."
        return replace(timeline, notes=(*timeline.notes, note))
    return timeline
