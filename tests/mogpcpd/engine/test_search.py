import numpy as np

from mogpcpd.engine.runtime import tf
from mogpcpd.engine.search import bracket, ternary_search

FIRST, LAST = 5, 120


@tf.function(autograph=False)
def search(scores, saved):
    def score(splits):
        return tf.gather(scores, splits)

    best = bracket(score, saved, tf.constant(FIRST), tf.constant(LAST), 64)
    return ternary_search(score, best)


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
