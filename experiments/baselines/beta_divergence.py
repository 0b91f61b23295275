"""The two uses of the beta divergence in RBOCPDMS: in scores, and in parameter posteriors.

The model is y = W'x + noise of precision tau in each of d channels, and the belief about it is
tau ~ Gamma(a, b) and W | tau ~ Normal(M, S / tau). A sample enters through its leverage x'Sx and
its squared error |y - M'x|^2. Every array holds one value for each hypothesis.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln

STEPS = 3


class Update(NamedTuple):
    """The new belief: S^-1 + weight xx', M + gain Sx (y - M'x)', and Gamma(shape, rate)."""

    weight: np.ndarray
    gain: np.ndarray
    shape: np.ndarray
    rate: np.ndarray


def student_log_density(
    squared_error: np.ndarray, freedom: np.ndarray, variance: np.ndarray, channels: int
) -> np.ndarray:
    """The multivariate Student-t whose scale matrix is `variance` times the identity."""
    power = (freedom + channels) / 2
    spread = freedom * variance
    normalizer = gammaln(power) - gammaln(freedom / 2) - channels / 2 * np.log(np.pi * spread)
    return normalizer - power * np.log1p(squared_error / spread)


def student_log_power_integral(
    freedom: np.ndarray, variance: np.ndarray, channels: int, beta: np.ndarray
) -> np.ndarray:
    """The log of the integral of that density to the power 1 + beta."""
    raised = freedom + beta * (freedom + channels)
    return (
        (1 + beta) * (gammaln((freedom + channels) / 2) - gammaln(freedom / 2))
        - gammaln((raised + channels) / 2)
        + gammaln(raised / 2)
        - beta * channels / 2 * np.log(np.pi * freedom * variance)
    )


def robust_score(
    squared_error: np.ndarray,
    freedom: np.ndarray,
    variance: np.ndarray,
    channels: int,
    beta: np.ndarray,
) -> np.ndarray:
    """f^beta / beta - integral / (1 + beta), shifted so that it tends to log f with beta."""
    log_density = student_log_density(squared_error, freedom, variance, channels)
    log_integral = student_log_power_integral(freedom, variance, channels, beta)
    return np.expm1(beta * log_density) / beta - np.expm1(log_integral) / (1 + beta)


def robust_update(
    leverage: np.ndarray,
    squared_error: np.ndarray,
    shape: np.ndarray,
    rate: np.ndarray,
    channels: int,
    beta: np.ndarray,
    *,
    steps: int = STEPS,
) -> Update:
    """The normal-inverse-gamma belief nearest to the beta posterior after one more sample.

    It maximizes G - KL(new, old), where G = reward - cost is the closed-form expectation of the
    sample's beta score. Each step solves the conditions for a maximum with G's derivatives held
    at the last step's values. As beta tends to 0, the first step gives Bayes' rule.
    """
    half = beta * channels / 2
    cost_share = (1 + beta) ** (-channels / 2 - 1) * beta
    a, b = shape, rate
    # Starting from the old belief would dismiss any sample that a vague prior did not foresee.
    weight = pull = np.ones_like(leverage)
    for _ in range(steps):
        widening = 1 + beta * leverage / (1 + weight * leverage)
        misfit = beta * squared_error / ((1 + pull * leverage) ** 2 * 2 * b * widening)
        log_misfit, share = np.log1p(misfit), (a + half) * misfit / (1 + misfit)
        moment = np.exp(gammaln(a + half) - gammaln(a) - half * np.log(2 * np.pi * b))
        # Reward, cost and their difference are all times beta.
        reward = moment * np.exp(-channels / 2 * np.log(widening) - (a + half) * log_misfit)
        net = reward - moment * cost_share
        pull = reward * (a + half) / (a * (1 + misfit) * widening)
        # The score is not concave, so far samples widen the belief: at most twofold, here.
        weight = np.maximum(reward / widening * (1 - 2 * share / channels), -0.5 / leverage)
        gain = pull / (1 + pull * leverage)
        precision = (shape + channels / 2 * net) / (rate + gain * squared_error / 2)
        slope = net * (a * (digamma(a + half) - digamma(a)) - half)
        slope += reward * (share - a * log_misfit)
        a = np.maximum(shape + slope / (beta * _excess_trigamma(a)), shape / 2)
        b = a / precision
    return Update(weight, gain, a, b)


def _excess_trigamma(a: np.ndarray) -> np.ndarray:
    """a trigamma(a) - 1, by the asymptotic series at a + 2: SciPy's is ten times slower."""
    inverse = 1 / (a + 2)
    tail = inverse * (1 + inverse * (1 / 2 + inverse * (1 / 6 - inverse**2 / 30)))
    return 1 / a + a / (a + 1) ** 2 + a * tail - 1
