from collections import Counter

import numpy as np
import pytest

from mogpcpd.data import Label
from mogpcpd.evaluation.names import pool_names, score_names


@pytest.mark.parametrize("seed", range(5))
def test_the_times_are_those_counted_second_by_second(seed):
    random = np.random.default_rng(seed)
    cuts = np.sort(random.choice(100, 9, replace=False))
    found = [
        Label(a, n, random.choice([*"abc"])) for a, n in zip(cuts, np.diff(cuts), strict=False)
    ]
    lengths = random.choice(40, 6, replace=False)
    truth = [Label(random.integers(90), n, random.choice(["a", "b;tag", ""])) for n in lengths]

    def name_at(labels, moment):
        own = [x for x in labels if x.text and x.onset < moment < x.onset + x.duration]
        return min(own, key=lambda x: x.duration).text[0] if own else None

    pairs = [(name_at(truth, moment), name_at(found, moment)) for moment in np.arange(150) + 0.5]
    assert score_names(found, truth).times == Counter(filter(all, pairs))


def test_recordings_pool_by_their_time_and_unknown_is_wrong():
    one = score_names([Label(0, 6, "walk"), Label(6, 2, "unknown")], [Label(0, 8, "walk")])
    other = score_names([Label(0, 9, "yoga")], [Label(1, 2, "sit")])
    assert pool_names([one, other]).figures() == {
        "accuracy": 0.6,
        "unknown": 0.2,
        "labelled": 10,
        "confusion": {
            "sit": {"sit": 0, "walk": 0, "yoga": 2, "unknown": 0},
            "walk": {"sit": 0, "walk": 6, "yoga": 0, "unknown": 2},
        },
    }
