from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from gpflow.kernels import RBF

import mogpcpd
from mogpcpd.engine.model import Likelihood, OpenSegment
from mogpcpd.engine.paper import Paper
from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, Dirac
from mogpcpd.models.gaussian.samples import SampleModel
from mogpcpd.models.gaussian.whitening import whitening_for
from tests.mogpcpd.graphs import ops_without_gpu_kernel
from tests.mogpcpd.models.oracle import segment_of, table_of

WINDOW = 512
OPTIONS = {"nu_1": 1.03, "nu_2": 1.05, "k_max": 3, "t_ini": 15}


def plain_algorithm(samples, *, nu_1, nu_2, k_max, t_ini):
    """Algorithm 1 with the Dirac kernel. Yields (t, c̃, c_t, effective interval, declared)."""
    least, start, previous, k = samples.shape[1] + 1, 0, 0, 0
    for t in range(len(samples)):
        start = max(start, t + 1 - WINDOW)
        if t - start < t_ini:
            continue
        seen, first = samples[: t + 1], max(previous, start + least)
        candidate = plain_search(seen, start, first, t + 1 - least)
        before, after = (
            modified_distance(side, seen[start:])
            for side in (seen[start : candidate + 1], seen[candidate + 1 :])
        )
        k += before > nu_1 and after > nu_2 and candidate == previous
        yield t, start, candidate, t + 1 - first, k > k_max
        if k > k_max:
            start, k = candidate, 0
        previous = candidate


def plain_search(seen, start, first, last):
    floor = least_covariance(seen[start:])

    @cache
    def metric(split):
        return sum(average_likelihood(side, floor) for side in (seen[start:split], seen[split:]))

    tried, low, high = [first], first, last + 1
    while high - low > 1:
        third = max((high - low) // 3, 1)
        left, right = low + third, high - third
        tried += [left, right]
        low, high = (left, high) if metric(left) < metric(right) else (low, right)
    return max(tried, key=metric)


def least_covariance(window):
    return np.diag(1e-6 * window.var(0))


def covariance(rows):
    centred = rows - rows.mean(0)
    return centred.T @ centred / len(rows)


def average_likelihood(rows, floor):
    return -(np.linalg.slogdet(2 * np.pi * (covariance(rows) + floor))[1] + rows.shape[1]) / 2


def modified_distance(rows, window):
    centred = rows - window.mean(0)
    precision = np.linalg.inv(covariance(window) + least_covariance(window))
    distance = np.sqrt(np.sum(centred @ precision * centred))
    return distance ** (2 / len(rows))


def regimes(n_channels, seed=0):
    """Longer than a page, so that the page turns."""
    levels, spreads = np.repeat([[0, 6, 6, -3, 2, 0], [1, 1, 5, 1, 0.2, 1]], 140, axis=1)[..., None]
    return levels + spreads * np.random.default_rng(seed).normal(size=(840, n_channels))


@pytest.mark.parametrize(("n_channels", "seed"), [(1, 0), (2, 1)])
def test_every_step_is_that_of_the_plain_algorithm(n_channels, seed):
    samples = regimes(n_channels, seed)
    t, start, candidate, effective, declared = np.array(list(plain_algorithm(samples, **OPTIONS))).T
    result = mogpcpd.detect(samples, method="paper", kernel=Dirac(), trace=True, **OPTIONS)
    expected = list(zip(candidate[declared > 0], t[declared > 0], strict=True))
    assert len(expected) > 4
    assert [(change.index, change.declared_index) for change in result.changes] == expected
    np.testing.assert_array_equal(result.trace["interval"][t], t + 1 - start)
    np.testing.assert_array_equal(result.trace["effective_interval"][t], effective)
    evaluations = result.trace["evaluations"]
    np.testing.assert_array_equal(np.flatnonzero(evaluations), t)
    assert (evaluations[t] <= 1 + 2 * np.ceil(np.log(effective) / np.log(1.5))).all()


def test_the_papers_example_has_one_peak_and_the_search_finds_it():
    """A mean of 0 and then 1 from 50 on, with the family N(mean, 0.001^2)."""
    samples = (np.arange(101) >= 50) + 0.1 * np.random.default_rng(0).normal(size=101)

    def log_likelihood(segment, starts, stops):
        runs = [samples[start:stop] for start, stop in zip(starts, stops, strict=True)]
        averages = [-(run.var() / 0.001**2 + np.log(2 * np.pi * 0.001**2)) / 2 for run in runs]
        count = tf.cast(stops - starts, tf.float64)
        return Likelihood(count * averages, None, count)

    method = Paper(SimpleNamespace(log_likelihood=log_likelihood))
    metric = method.location_metric(OpenSegment(None, 0, None), tf.range(1, 101), 101).numpy()
    assert 1 + metric.argmax() == 50
    # Proposition 1 claims a steady slope only away from the ends.
    np.testing.assert_array_equal(np.sign(np.diff(metric[34:65])), np.repeat([1, -1], 15))
    best = method.locate(OpenSegment(None, 0, None), *tf.unstack([1, 100, 101]))
    assert best.split == 50
    assert best.evaluations < 30

    # The Dirac model learns the variance too, and peaks at the same place.
    model = SampleModel(n_channels=1, whitening=whitening_for(None))
    segment = segment_of(model, table_of(model, samples[:, None]))
    assert Paper(model).locate(segment, *tf.unstack([10, 91, 101])).split == 50


@pytest.mark.parametrize(
    ("make", "n_channels", "n_rows"),
    [(Dirac, 1, 840), (RBF, 1, 200), (lambda: LMC([RBF()]), 2, 200)],
)
def test_chunks_change_nothing_and_every_op_could_run_on_a_gpu(make, n_channels, n_rows):
    samples = regimes(n_channels)[:n_rows]
    samples[np.random.default_rng(1).random(samples.shape) < 0.02] = np.nan
    whole = mogpcpd.detect(samples, method="paper", kernel=make(), **OPTIONS).changes
    assert len(whole) > 2
    assert all(change.score > OPTIONS["nu_1"] for change in whole)

    detector = mogpcpd.Detector(method="paper", kernel=make(), **OPTIONS)
    chunks = np.split(samples, [1, 2, 9, 100, 767, 769])
    assert [change for chunk in chunks for change in detector.update(chunk)] == whole
    assert ops_without_gpu_kernel(detector._run.search.stream.graph) == []
