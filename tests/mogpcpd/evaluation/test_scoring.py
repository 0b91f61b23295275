import json
import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from mogpcpd import InputError
from mogpcpd.data import Label
from mogpcpd.data.labels import find_labels, read_labels
from mogpcpd.evaluation.changes import covering, match, pool_changes, score_changes
from mogpcpd.evaluation.events import pool_events, score_events
from mogpcpd.evaluation.truth import find_truth


def counts(score):
    return score.true, score.hits, score.false, score.unjudged


def test_the_figures_of_a_worked_example():
    score = score_changes(
        [98, 101, 300, 605],
        [100, 600, 1200],
        margin=5,
        duration=1800,
        declared=[104, 109, 310, 612],
    )
    assert counts(score) == (3, 2, 2, 0)
    assert (score.tpr, score.ppv, score.fdr, score.f1) == (2 / 3, 0.5, 0.5, 4 / 7)
    assert (score.delays, score.delay, score.false_per_hour) == ((4, 12), 8, 4)


def test_what_is_undefined_is_nan():
    figures = score_changes([], [], margin=1).figures()
    assert [name for name, value in figures.items() if not math.isnan(value)] == [
        "true",
        "hits",
        "false",
        "unjudged",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_matching_finds_as_many_pairs_as_an_optimal_assignment(seed):
    random = np.random.default_rng(seed)
    firsts, times = random.uniform(0, 40, 9), np.sort(random.uniform(0, 40, 11))
    lasts = firsts + random.exponential(3, 9) * random.integers(2, size=9)
    near = (firsts[:, None] - 2 <= times) & (times <= lasts[:, None] + 2)
    pairs = match(list(zip(firsts, lasts, strict=True)), list(times), 2)
    assert len(pairs) == near[linear_sum_assignment(near, maximize=True)].sum()


@pytest.mark.parametrize("seed", range(10))
def test_covering_equals_its_definition_on_sets(seed):
    random = np.random.default_rng(seed)
    true, found = (np.sort(random.choice(99, n, replace=False) + 1) for n in (4, seed))
    theirs, ours = ([set(s) for s in np.split(np.arange(100), cuts)] for cuts in (true, found))
    expected = sum(len(a) * max(len(a & b) / len(a | b) for b in ours) for a in theirs) / 100
    assert covering(true, found, 0, 100) == pytest.approx(expected)


def test_the_gap_between_two_activities_is_one_change():
    labels = [
        Label(5, 15, "walk;1F"),
        Label(12, 0, "walk;turn"),
        Label(21, 9, "walk;2F"),
        Label(32, 8, "jog"),
        Label(60, 30, "stay"),
    ]
    # 4 and 95 lie outside the labels, 55 in a long gap, and 20 between two labels of one activity.
    found = [4, 20, 33.9, 45, 55, 95]
    score = score_changes(found, labels, margin=2, duration=100, activities=True)
    assert counts(score) == (2, 2, 1, 3)
    assert score.watched == 100 - 7 - 24 - 12


def test_a_change_within_a_seizure_is_not_false():
    score = score_changes([50, 101, 120, 161], [Label(100, 60, "sz")], margin=5, duration=3660)
    assert (*counts(score), score.false_per_hour) == (2, 2, 1, 1, 1)


def test_the_ends_of_the_stretch_are_no_changes():
    labels = [Label(0, 30, "W"), Label(30, 30, "W"), Label(60, 40, "N1")]
    assert counts(score_changes([60], labels, margin=1, duration=100)) == (1, 1, 0, 0)
    part = score_changes([10, 60], [10, 60, 90], margin=1, start=50, duration=20)
    assert counts(part) == (1, 1, 0, 0)


def test_pooling_adds_counts_and_time():
    one = score_changes([10, 50], [10], margin=1, duration=900)
    other = score_changes([], [30], margin=1, duration=2700)
    both = pool_changes([one, other])
    assert (*counts(both), both.false_per_hour) == (2, 1, 1, 0, 1)


@pytest.mark.parametrize("margin", [-1, math.nan, math.inf])
def test_a_margin_is_a_length(margin):
    with pytest.raises(InputError, match="margin"):
        score_changes([], [], margin=margin)


def test_real_hasc_labels_give_the_corpus_its_windows(shared):
    cases = json.loads((shared / "corpus/cases.json").read_text())
    case = next(case for case in cases if case["suite"] == "hasc-long")
    labels = read_labels(find_labels(shared / "corpus" / case["file"]))
    truth = find_truth(labels, margin=2, span=(0, case["duration"]), activities=True)
    windows = np.array(truth.transitions) + np.array([-2, 2])
    np.testing.assert_allclose(windows, case["changes"], atol=0.011)


@pytest.mark.parametrize("seed", range(8))
def test_szcore_scores_equal_timescoring_on_masks(seed):
    random = np.random.default_rng(seed)
    masks, spans = np.zeros((2, 3600), bool), ([], [])
    for mask, own in zip(masks, spans, strict=True):
        # In no order, overlapping, and at times past the end.
        for onset, duration in zip(
            *random.integers([[0], [1]], [[3600], [400]], (2, 5)), strict=True
        ):
            mask[onset : onset + duration] = True
            own.append(Label(float(onset), float(duration), "sz"))
    score = score_events(spans[1], spans[0], duration=3600)
    pair = [Annotation(mask, 1) for mask in masks]
    for ours, theirs in ((score.event, EventScoring(*pair)), (score.sample, SampleScoring(*pair))):
        assert (ours.sensitivity, ours.precision, ours.f1, ours.false_per_day) == pytest.approx(
            (theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate)
        )


def test_event_scores_of_a_part_and_their_pool():
    events, labels = [Label(100, 10, ""), Label(1075, 10, "")], [Label(1100, 50, "sz")]
    part = score_events(events, labels, start=1000, duration=600)
    assert (part.event.hits, part.event.false, part.sample.hits) == (1, 0, 0)
    whole = score_events(events, labels, duration=85_800)
    assert pool_events([part, whole]).event.false_per_day == 1
