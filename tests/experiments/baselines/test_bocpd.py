import numpy as np
import pytest

from experiments.baselines import BOCPD
from experiments.baselines.bocpd import NormalInverseGamma
from experiments.baselines.run_lengths import Slots, declare, follow_runs, trace_back
from experiments.baselines.unknown_scale import MEAN_VARIANCE

from .oracles import enumerate_segmentations, posterior_of_starts, student_evidence


def follow(values, log_hazard, slots):
    shape = (1, 1, slots)
    return follow_runs(NormalInverseGamma(values, shape), shape, [log_hazard], len(values))


def test_equals_the_enumeration_of_all_segmentations():
    values = np.random.default_rng(0).normal(size=(10, 2)) + 6 * (np.arange(10) % 7 > 3)[:, None]

    def log_evidence(start, stop):
        covariance = np.eye(stop - start) + MEAN_VARIANCE
        return [sum(student_evidence(column, covariance) for column in values[start:stop].T)]

    posterior, cuts = enumerate_segmentations(10, 0.2, log_evidence)
    runs = follow(values, np.log(0.2), Slots.count(10))
    assert posterior_of_starts(runs, 10) == pytest.approx(posterior, rel=1e-8)
    assert [change.start for change in trace_back(runs.last_cut[:, 0])] == cuts == [4, 7]


def test_pruning_changes_no_detection():
    random = np.random.default_rng(1)
    values = random.normal(np.repeat([0, 3, 3, -1, 2], 80), np.repeat([1, 1, 5, 1, 1], 80))[:, None]
    pruned, exact = (
        [change.start for change in declare(follow(values, -8, slots).likeliest[:, 0], 10)]
        for slots in (Slots.count(), Slots.count(400))
    )
    assert exact == pytest.approx([80, 160, 240, 320], abs=3)
    assert pruned == pytest.approx(exact, abs=1)


def test_new_runs_survive_pruning_at_a_tiny_hazard():
    values = np.random.default_rng(2).normal(np.repeat([0, 8, 16], [2000, 300, 300]))
    assert [change.start for change in BOCPD(penalty=200).detect(values)] == [2000, 2300]


def test_a_run_is_declared_once_and_only_when_old_enough():
    likeliest = np.array([0, 0, 0, 0, 4, 0, 6, 6, 6, 7, 7, 6])
    assert declare(likeliest, wait=2) == [(6, 8)]
    assert declare(likeliest, wait=0) == [(4, 4), (6, 6), (7, 9)]
