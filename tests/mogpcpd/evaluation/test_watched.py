"""Scores against labels that speak for a part of the recording."""

import pytest

from mogpcpd.data import Label
from mogpcpd.data.labels import LabelFile
from mogpcpd.evaluation.files import compare

WATCHED = ((0, 1000), (1020, 1800))


def events(*spans, **about):
    labels = tuple(Label(onset, end - onset, "sz") for onset, end in spans)
    return LabelFile(labels=labels, kind="events", **{"span": (0, 3600)} | about)


def compared(found, truth):
    return compare(found, truth, margin=None, length=None, only=None)


def counts(score):
    return score.true, score.hits, score.false


@pytest.mark.parametrize("span", [(0, 3600), None])
def test_a_detection_in_unwatched_time_is_not_false(span):
    found = events((100, 130), (500, 520), (999.996, 1020.004), (2500, 2530), span=span)
    outcome = compared(found, events((100, 130), watched=WATCHED, span=span))
    assert counts(outcome.events.event) == (1, 1, 1)
    assert outcome.events.event.false_per_day == pytest.approx(86400 / 1780)
    assert counts(outcome.events.sample) == (30, 30, 21)
    assert (counts(outcome.changes), outcome.changes.unjudged) == ((2, 2, 2), 4)
    assert outcome.changes.watched == 1780 - 30
    (note,) = outcome.notes
    assert "1,780 s that were watched" in note


def test_a_detection_that_is_partly_watched_is_false_for_that_part():
    score = compared(events((1790, 1830)), events(watched=WATCHED)).events
    assert (score.event.false, score.sample.false) == (1, 10)


def test_a_detection_just_outside_the_watched_time_still_hits():
    outcome = compared(events((1802, 1830)), events((1770, 1800), watched=WATCHED))
    assert counts(outcome.events.event) == (1, 1, 0)


def test_a_label_in_unwatched_time_is_not_missed():
    outcome = compared(events((100, 130)), events((100, 130), (2500, 2530), watched=WATCHED))
    assert (outcome.events.event.true, outcome.changes.true) == (1, 2)


def test_a_change_just_inside_the_watched_time_counts():
    cuts = Label(100, 0, "change"), Label(200, 0, "change")
    truth = LabelFile(labels=cuts, kind="changes", span=(0, 900), watched=((99.9, 200.1),))
    assert counts(compared(LabelFile(labels=cuts, kind="changes"), truth).changes) == (2, 2, 0)


def test_with_nothing_watched_nothing_is_judged():
    outcome = compared(events((100, 130)), events(watched=()))
    assert (outcome.events.event.false, outcome.events.event.seconds) == (0, 0)
    assert (outcome.changes.false, outcome.changes.watched) == (0, 0)


def test_labels_that_cover_the_recording_to_within_rounding_score_as_ever():
    found = events((100, 130), (3590, 3600))
    covered = compared(found, events((110, 140), watched=((0.01, 3599.5),)))
    assert repr(covered) == repr(compared(found, events((110, 140))))
