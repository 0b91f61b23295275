import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from experiments.baselines import RBOCPDMS
from experiments.baselines.beta_divergence import robust_score, robust_update
from experiments.baselines.rbocpdms import RobustAutoregressions
from experiments.baselines.run_lengths import Slots, follow_runs, trace_back
from experiments.baselines.unknown_scale import MEAN_VARIANCE
from experiments.simulation.gaussian_series import simulate_series

from .oracles import enumerate_segmentations, posterior_of_starts, student_evidence


def autoregressions(values, shape, orders, beta):
    return RobustAutoregressions(
        values, shape, prefix=15, orders=orders, run_betas=[beta], parameter_betas=[beta]
    )


def test_without_robustness_it_equals_the_enumeration_of_models_and_segmentations():
    values = np.random.default_rng(0).normal(size=(9, 2)) + 9 * (np.arange(9) > 4)[:, None]
    padded = np.vstack([np.zeros((2, 2)), values])

    shape = (3, 1, Slots.count(9))
    predictor = autoregressions(values, shape, (0, 1, 2), 1e-8)

    def log_evidence(start, stop):
        signal, evidence = np.full((stop - start, stop - start), MEAN_VARIANCE), []
        for lag, model in zip((1, 2, None), predictor.models, strict=True):
            both = np.kron(signal + model.scale * np.eye(stop - start), np.eye(2))
            evidence.append(student_evidence(values[start:stop].ravel(), both))
            if lag:
                past = padded[start + 2 - lag : stop + 2 - lag]
                signal = signal + past @ past.T / 2
        return evidence

    runs = follow_runs(predictor, shape, [np.log(0.3)], 9)
    posterior, cuts = enumerate_segmentations(9, 0.3, log_evidence)
    assert posterior_of_starts(runs, 9) == pytest.approx(posterior, rel=1e-3)
    assert [change.start for change in trace_back(runs.last_cut[:, 0])] == cuts == [5]


@pytest.mark.parametrize("channels", [1, 3])
def test_the_robust_score_agrees_with_quadrature(channels):
    beta, student = 0.3, stats.multivariate_t(shape=2.5 * np.eye(channels), df=5)
    sphere = 2 * np.pi ** (channels / 2) / special.gamma(channels / 2)

    def density(radius):
        return student.pdf(radius * np.eye(channels)[0])

    integral, _ = integrate.quad(
        lambda radius: sphere * radius ** (channels - 1) * density(radius) ** (1 + beta), 0, np.inf
    )
    expected = (density(3) ** beta - 1) / beta - (integral - 1) / (1 + beta)
    assert robust_score(9.0, 5.0, 2.5, channels, beta) == pytest.approx(expected)


@pytest.mark.parametrize("sample", [0.5, 3.0, 12.0])
def test_an_update_maximizes_the_variational_bound_found_by_quadrature(sample):
    beta, leverage, shape, rate = 0.1, 0.2, 15.0, 12.0
    nodes, node_weights = np.polynomial.hermite_e.hermegauss(30)
    precisions = np.linspace(0.01, 5, 200)[:, None]

    def log_belief(means, centre, spread, a, b):
        normal = np.log(precisions / spread) / 2 - precisions * (means - centre) ** 2 / (2 * spread)
        return normal + special.xlogy(a, b * precisions) - b * precisions - special.gammaln(a)

    def loss(point):
        centre, spread, a, b = point[0], *np.exp(point[1:])
        means = centre + nodes * np.sqrt(spread / precisions)
        weights = node_weights * precisions ** (a - 1) * np.exp(-b * precisions)
        power = np.exp(-beta * precisions * (sample - means) ** 2 / 2)
        score = (precisions / (2 * np.pi)) ** (beta / 2) * (power / beta - (1 + beta) ** -1.5)
        old, new = (
            log_belief(means, 0, leverage, shape, rate),
            log_belief(means, centre, spread, a, b),
        )
        return np.average(new - old - score, weights=weights)

    best = optimize.minimize(loss, [0, *np.log([leverage, shape, rate])]).x
    given = [np.array(value) for value in (leverage, sample**2, shape, rate)]
    for options, tolerance in (({"steps": 40}, 1e-3), ({}, 0.15 if sample > 5 else 1e-3)):
        new = robust_update(*given, 1, beta, **options)
        assert new.gain * leverage * sample == pytest.approx(best[0], abs=tolerance)
        others = [leverage / (1 + new.weight * leverage), new.shape, new.rate]
        assert others == pytest.approx(np.exp(best[1:]), rel=tolerance)


def test_outliers_do_not_move_the_parameters():
    values = np.random.default_rng(1).normal(size=(300, 1))
    values[20::20] = 40

    def learn(beta):
        predictor = autoregressions(values, (1, 1, 1), (0,), beta)
        for time in range(len(values)):
            predictor.observe(time)
        return predictor.models[0].means.item(), (predictor.rates / predictor.shapes).item()

    assert learn(0.05) == pytest.approx((0, 1), abs=0.25)
    assert learn(1e-8)[1] > 50


def test_outliers_cause_no_change_only_with_both_kinds_of_robustness():
    values = np.random.default_rng(2).normal(size=400) + 5 * (np.arange(400) >= 300)
    values[[150, 151, 220]] = 40
    both, runs_only, parameters_only = (
        [change.start for change in found]
        for found in RBOCPDMS.sweep(
            [
                RBOCPDMS(penalty=3),
                RBOCPDMS(penalty=3, parameter_beta=1e-8),
                RBOCPDMS(penalty=3, run_beta=1e-8),
            ],
            values,
        )
    )
    assert both == [300]
    assert runs_only != [300]
    assert 150 in parameters_only


def test_finds_steps_in_a_smooth_signal_whose_noise_is_far_below_its_variance():
    samples, changes = simulate_series("mean", seed=0, length=500)
    found = RBOCPDMS(hazard=0.1, penalty=5, run_beta=1e-4).detect(samples, prefix=300)
    assert set(changes) <= {change.start for change in found}
    assert len(found) <= 2 * len(changes)


def test_selects_the_model_that_made_the_samples():
    noise = np.random.default_rng(3).normal(size=(200, 1))
    for order, values in enumerate([noise, np.cumsum(noise, axis=0)]):
        shape = (2, 1, Slots.count())
        runs = follow_runs(autoregressions(values, shape, (0, 1), 0.05), shape, [-10], 200)
        assert np.exp(runs.log_posterior[order]).sum() > 0.8
