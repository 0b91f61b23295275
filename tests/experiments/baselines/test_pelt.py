from itertools import combinations, pairwise

import numpy as np

from experiments.baselines import PELT


def test_finds_the_cheapest_segmentation():
    values = np.random.default_rng(0).normal(size=(18, 2)) + np.repeat([0, 3, 1], 6)[:, None]
    scaled = values / values.std(axis=0)

    def cost(cuts):
        pieces = [scaled[start:stop] for start, stop in pairwise([0, *cuts, 18])]
        if min(map(len, pieces)) < 3:
            return np.inf
        return sum(len(piece) * piece.var(axis=0).mean() for piece in pieces) + 1.5 * len(cuts)

    every = (cuts for count in range(5) for cuts in combinations(range(3, 16), count))
    found = PELT(penalty=1.5).detect(values)
    assert tuple(change.start for change in found) == min(every, key=cost) != ()


def test_the_rbf_kernel_sees_a_change_of_variance():
    values = np.random.default_rng(1).normal(size=400) * np.repeat([1, 5], 200)
    (change,) = PELT(kernel="rbf", penalty=5).detect(values)
    assert abs(change.start - 200) <= 5
