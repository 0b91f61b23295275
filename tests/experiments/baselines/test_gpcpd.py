import numpy as np
import pytest

from experiments.baselines import BOCPD, GPCPD
from experiments.baselines.gpcpd import MEMORY, GaussianProcess, innovations, lagged, learn_kernel
from experiments.baselines.run_lengths import Slots, follow_runs
from experiments.baselines.unknown_scale import MEAN_VARIANCE
from experiments.simulation.gaussian_series import draw

from .oracles import enumerate_segmentations, posterior_of_starts, student_evidence


def dense_kernel(length):
    distance = np.subtract.outer(np.arange(length), np.arange(length))
    return 0.9 * np.exp(-(distance**2) / (2 * 2.0**2)) + 0.1 * np.eye(length) + MEAN_VARIANCE


def test_equals_dense_processes_over_all_segmentations():
    values, scales = np.random.default_rng(0).normal(size=(9, 2)), np.array([0.5, 3.0])

    def log_evidence(start, stop):
        kernel, columns = dense_kernel(stop - start), values[start:stop].T
        return [sum(map(student_evidence, columns, [kernel] * 2, scales))]

    shape = (1, 1, Slots.count(9))
    runs = follow_runs(GaussianProcess(values, shape, 2.0, 0.1, scales), shape, [np.log(0.3)], 9)
    posterior, _ = enumerate_segmentations(9, 0.3, log_evidence)
    assert posterior_of_starts(runs, 9) == pytest.approx(posterior, rel=1e-7)


def test_a_long_run_predicts_from_its_latest_samples():
    values = np.random.default_rng(1).normal(size=(100, 1))
    kernel = dense_kernel(MEMORY + 1)
    weights = np.linalg.solve(kernel[:-1, :-1], kernel[:-1, -1])
    filters, variances = innovations(2.0, 0.1)
    error = values[-1] - weights @ values[-1 - MEMORY : -1]
    assert lagged(values)[-1] @ filters[MEMORY] == pytest.approx(error)
    assert variances[MEMORY] == pytest.approx(kernel[-1, -1] - weights @ kernel[:-1, -1])


def test_learns_its_kernel_in_spite_of_a_change():
    values = 2 * draw(np.random.default_rng(2), 400, lengthscale=3, noise=0.1)
    values[200:] += 6
    lengthscale, noise_share, scale = learn_kernel(values)
    assert (lengthscale, noise_share) == (3, 0.01)
    assert scale == pytest.approx([4], rel=0.3)


def test_a_smooth_process_is_no_change_as_it_is_to_bocpd():
    values = draw(np.random.default_rng(3), 400, lengthscale=8, noise=0.1)
    assert GPCPD().detect(values) == []
    assert len(BOCPD().detect(values)) > 5
