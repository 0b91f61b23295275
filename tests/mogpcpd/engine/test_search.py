import numpy as np
import pytest

from mogpcpd.engine.acceptance import Views, accepted_evidence, agreement, by_parts
from mogpcpd.engine.runtime import tf
from mogpcpd.engine.search import bracket, ternary_search

FIRST, LAST = 5, 120


@tf.function(autograph=False)
def search(scores, saved):
    def score(splits):
        return tf.gather(scores, splits)

    best = bracket(score, saved, tf.constant(FIRST), tf.constant(LAST), 64)
    return ternary_search(score, best, tf.constant(-np.inf, tf.float64))


def test_a_single_peak_is_found_wherever_it_lies_with_few_evaluations():
    for peak in range(FIRST, LAST + 1):
        scores = -(np.abs(np.arange(130.0) - peak) ** 0.7)
        best = search(tf.constant(scores), tf.constant(0))
        assert (int(best.split), int(best.evaluations) < 35) == (peak, True)


def test_the_saved_candidate_keeps_a_narrow_peak_that_no_probe_meets():
    scores = np.arange(130.0)
    scores[33] = 500
    assert int(search(tf.constant(scores), tf.constant(33)).split) == 33
    assert int(search(tf.constant(scores), tf.constant(0)).split) == LAST


def test_agreement_is_the_lower_share_and_skips_missing_and_later_rows():
    leanings = tf.constant([-1, -1, -1, np.nan, 1, 1, 1, -1, 9, 9], tf.float64)
    assert float(agreement(leanings, 4, 4)) == pytest.approx(0.75)


def test_a_burst_fails_however_large_it_is():
    leanings = np.zeros(20)
    leanings[10:13] = 1e6
    assert float(agreement(tf.constant(leanings), 10, 10)) == pytest.approx(0.3)


def test_each_row_takes_the_mean_of_its_quarter():
    leanings = tf.constant([1, 3, 0, np.nan, 5, 5, 2, 4, 7, 8, 9, 6], tf.float64)
    wanted = [2, 2, 0, np.nan, 5, 5, 3, 3, 7, 8, 9, 6]
    np.testing.assert_array_equal(by_parts(leanings, 8, 4), wanted)


@pytest.mark.parametrize(("strictness", "wanted"), [(1.0, 4 + 2), (0.0, 9 + 2)])
def test_families_add_and_the_best_view_that_stands_counts(strictness, wanted):
    step, ragged = [-1.0] * 3 + [1.0] * 3, [-1.0] * 4 + [1.0] * 2
    evidence = tf.constant([[9, 4], [2, -1]], tf.float64)
    views = Views(evidence, tf.constant([[ragged, step], [step, step]], tf.float64), strictness)
    assert float(accepted_evidence(views, 3, 3, tf.constant(0.9, tf.float64))) == wanted
