import numpy as np
import pytest

from experiments.baselines import newma


@pytest.mark.parametrize(
    ("window", "fast", "slow", "frequencies"),
    [(20, 0.087171, 0.021905, 21), (100, 0.016103, 0.005530, 534)],
)
def test_rates_equal_the_check_values(window, fast, slow, frequencies):
    assert newma.forgetting_rates(window) == pytest.approx((fast, slow), abs=5e-7)
    assert newma.count_frequencies(window) == frequencies


def test_equals_a_plain_loop():
    values = np.random.default_rng(0).normal(size=(2 * newma.CHUNK + 9, 2))
    frequencies = newma.draw_frequencies(values[:100], 21, seed=0)
    features = np.exp(1j * values @ frequencies.T) / np.sqrt(21)
    fast, slow = newma.forgetting_rates(20)
    recent = old = features[:100].mean(axis=0)
    was_above, squared, alarms = False, [], []
    for time, feature in enumerate(features):
        recent, old = recent + fast * (feature - recent), old + slow * (feature - old)
        squared.append(np.linalg.norm(recent - old) ** 2)
        weights = (1 - slow) ** np.arange(time, -1, -1)
        mean = np.average(squared, weights=weights)
        variance = np.average((squared - mean) ** 2, weights=weights)
        above = time > 0 and squared[-1] > mean + 1.645 * np.sqrt(variance)
        alarms += [time] * bool(above and not was_above)
        was_above = above
    statistic = newma.squared_distances(values, frequencies, 20, 100)
    assert statistic == pytest.approx(squared)
    assert newma.rising_edges(statistic, slow, 1.645).tolist() == alarms != []


def test_the_statistic_tends_to_the_kernel_discrepancy():
    values = np.array([[0.0]] * 2 + [[1.0]] * 10)
    fast, slow = newma.forgetting_rates(20)
    frequencies = newma.draw_frequencies(np.array([[0.0], [2.0]]), 20_000, seed=0)
    kernel = np.exp(-1 / (2 * 2.0**2))
    exact = ((1 - slow) ** 10 - (1 - fast) ** 10) ** 2 * (2 - 2 * kernel)
    assert newma.squared_distances(values, frequencies, 20, 2)[-1] == pytest.approx(exact, rel=0.03)
