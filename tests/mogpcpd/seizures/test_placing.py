import numpy as np
import pytest

from mogpcpd.seizures.placing import REACH, best_split, place_end, place_onset


def every_split(rows, first, last, zeros):
    rows = np.vstack([np.zeros((zeros, rows.shape[1])), rows])
    sides = [np.split(rows, [zeros + split]) for split in range(first, last + 1)]
    return first + np.argmin([sum(len(s) * s.var(0).sum() for s in pair) for pair in sides])


@pytest.mark.parametrize("zeros", [0, 16])
def test_the_search_agrees_with_trying_every_split(zeros):
    random = np.random.default_rng(0)
    for _ in range(40):
        size = random.integers(12, REACH + 1)
        step = np.arange(size)[:, None] >= random.integers(2, size - 4)
        rows = random.normal(2 * step, 0.4, (size, 6))
        assert best_split(rows, 1, size - 4, zeros) == every_split(rows, 1, size - 4, zeros)


def rises(*levels):
    """Of two channels, 20 s at each level of the six bands."""
    return np.repeat(np.broadcast_to(np.array(levels)[:, None], (len(levels), 2, 6)), 20, axis=0)


def test_a_growing_seizure_begins_at_its_first_step():
    assert place_onset(rises([0] * 6, [2.0] * 6, [7.0] * 6), 4) == 20


def test_an_earlier_rhythm_in_another_band_is_no_onset():
    assert place_onset(rises([0] * 6, [0, 0, 0, 3, 0, 0], [0, 0, 4.0, 1, 0, 0]), 4) == 40


def test_a_seizure_that_fills_the_rows_begins_with_them():
    assert place_onset(rises([3.0] * 6), 4) == 0


def test_an_end_is_searched_for_within_its_limits():
    assert [place_end(rises([3.0] * 6, [1] * 6), 4, last) for last in (30, 15)] == [20, 15]
