from itertools import product

import numpy as np
import pytest

from mogpcpd.seizures.ridges import LENGTH, STEP_COST, ridge_heights, tallest_ridge


def test_the_tallest_ridge_is_the_best_of_all_paths():
    heights = np.random.default_rng(0).uniform(-5, 15, (LENGTH + 2, 2, 3))
    paths = np.array(list(product(range(3), repeat=LENGTH)))
    steps = np.abs(np.diff(paths))
    allowed, costs = steps.max(axis=1) <= 1, STEP_COST * steps.sum(axis=1)
    for (first, trace), height in np.ndenumerate(ridge_heights(heights)):
        totals = heights[first + np.arange(LENGTH), trace, paths].sum(axis=1) - costs
        assert height == pytest.approx(totals[allowed].max() / LENGTH)


def test_a_ridge_is_traced_without_its_ends_in_noise():
    heights = np.zeros((LENGTH, 10))
    heights[[2, 3, 4, 5, 6], [7, 7, 6, 5, 5]] = 12
    frames, bins = tallest_ridge(heights)
    assert (frames.tolist(), bins.tolist()) == ([2, 3, 4, 5, 6], [7, 7, 6, 5, 5])
